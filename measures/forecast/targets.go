package forecast

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/forecast/internal/arima"
)

// paths makes the targets of a forecast.
type paths struct {
	given       [][]float64 // by measure and future year; NaN where automatic
	onLog       []bool
	arima, walk []projection // by measure
}

// A projection is a time-series forecast, on the scale that the measure is modelled on.
type projection struct{ mean, se []float64 }

func newPaths(j *job, o Options, firstFuture int) *paths {
	horizon := o.Until - firstFuture + 1
	p := &paths{onLog: j.onLog}
	for m, name := range j.measures {
		p.given = append(p.given, interpolate(o.Targets[name], firstFuture, horizon))
		history := slices.Clone(j.Observed[m])
		for t := range history {
			history[t] = p.scale(m, history[t])
		}
		walk := randomWalk(history, horizon)
		best := walk
		// ARIMA needs every year. Its interval also serves the scenarios of a given first measure.
		if needed := floats.HasNaN(p.given[m]) || m == 0 && o.Scenarios; needed && !floats.HasNaN(history) {
			best.mean, best.se = arima.Auto(history).Forecast(horizon)
		}
		p.arima = append(p.arima, best)
		p.walk = append(p.walk, walk)
	}
	return p
}

func (p *paths) scale(m int, value float64) float64 {
	if p.onLog[m] {
		return math.Log(value)
	}
	return value
}

func (p *paths) unscale(m int, value float64) float64 {
	if p.onLog[m] {
		return math.Exp(value)
	}
	return value
}

// targets returns the targets by measure and future year, with the first measure moved by z
// standard errors, and whether any of them is automatic.
func (p *paths) targets(projections []projection, z float64) (targets [][]float64, automatic bool) {
	for m, given := range p.given {
		path := slices.Clone(given)
		mean := projections[m].mean
		// Automatic years join on to the given ones, as rates cannot jump: those before close
		// the gap evenly, and those after keep it.
		first := slices.IndexFunc(given, func(v float64) bool { return !math.IsNaN(v) })
		gap := 0.0
		for t := range path {
			switch {
			case !math.IsNaN(given[t]):
				gap = p.scale(m, given[t]) - mean[t]
				continue
			case t < first:
				gap = (p.scale(m, given[first]) - mean[first]) * float64(t+1) / float64(first+1)
			}
			path[t] = p.unscale(m, mean[t]+gap)
			automatic = true
		}
		if m == 0 && z != 0 {
			for t := range path {
				path[t] = p.unscale(m, p.scale(m, path[t])+z*projections[m].se[t])
			}
		}
		targets = append(targets, path)
	}
	return targets, automatic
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
