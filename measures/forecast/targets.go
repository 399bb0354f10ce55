package forecast

import (
	"maps"
	"math"
	"slices"
)

// A projection is a time-series forecast, on the scale that the measure is modelled on.
type projection struct{ mean, se []float64 }

// after returns the projection without its first n years.
func (p projection) after(n int) projection { return projection{p.mean[n:], p.se[n:]} }

// scale brings a value of the m-th measure to the scale that it is modelled on, and unscale back.
func (k kind) scale(m int, value float64) float64 {
	if k.onLog[m] {
		return math.Log(value)
	}
	return value
}

func (k kind) unscale(m int, value float64) float64 {
	if k.onLog[m] {
		return math.Exp(value)
	}
	return value
}

func anyKnown(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
}

// join fills the years that have no given target of the m-th measure from an automatic path, which
// is on the measure's scale. Rates cannot jump, so the years before the given ones close the gap
// between the two evenly, and those after keep it.
func (k kind) join(m int, given, automatic []float64) []float64 {
	path := slices.Clone(given)
	first := slices.IndexFunc(given, func(v float64) bool { return !math.IsNaN(v) })
	gap := 0.0
	for t := range path {
		switch {
		case !math.IsNaN(given[t]):
			gap = k.scale(m, given[t]) - automatic[t]
			continue
		case t < first:
			gap = (k.scale(m, given[first]) - automatic[first]) * float64(t+1) / float64(first+1)
		}
		path[t] = k.unscale(m, automatic[t]+gap)
	}
	return path
}

// shift moves a path of the first measure by z times each year's standard error, on its scale.
func (k kind) shift(path []float64, z float64, se []float64) []float64 {
	shifted := make([]float64, len(path))
	for t, value := range path {
		shifted[t] = k.unscale(0, k.scale(0, value)+z*se[t])
	}
	return shifted
}

// yearlyChanges returns the changes of the m-th measure, on its scale, between consecutive years of its history.
func (p *problem) yearlyChanges(m int) (changes []float64) {
	for t, value := range p.history[m][1:] {
		if change := p.scale(m, value) - p.scale(m, p.history[m][t]); !math.IsNaN(change) {
			changes = append(changes, change)
		}
	}
	return changes
}

// interpolate returns the values of a run of years, linear between the given ones and NaN outside.
func interpolate(given map[int]float64, first, count int) []float64 {
	years := slices.Sorted(maps.Keys(given))
	values := unknown(1, count)[0]
	for t := range values {
		i, exact := slices.BinarySearch(years, first+t)
		switch {
		case exact:
			values[t] = given[years[i]]
		case i > 0 && i < len(years):
			a := years[i-1]
			b := years[i]
			values[t] = given[a] + (given[b]-given[a])*float64(first+t-a)/float64(b-a)
		}
	}
	return values
}

// randomWalk projects a random walk with drift from a history that may have gaps.
func randomWalk(history []float64, horizon int) projection {
	var known []int
	for t, v := range history {
		if !math.IsNaN(v) {
			known = append(known, t)
		}
	}
	both := unknown(2, horizon)
	p := projection{both[0], both[1]}
	if len(known) < 3 {
		return p
	}
	first := known[0]
	last := known[len(known)-1]
	drift := (history[last] - history[first]) / float64(last-first)
	variance := 0.0
	for i, t := range known[1:] {
		years := float64(t - known[i])
		surprise := history[t] - history[known[i]] - drift*years
		variance += surprise * surprise / years / float64(len(known)-1)
	}
	for t := range horizon {
		ahead := float64(len(history) + t - last)
		p.mean[t] = history[last] + drift*ahead
		p.se[t] = math.Sqrt(variance * ahead)
	}
	return p
}
