package panels

import (
	"math"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/transform"
)

type countsTable struct {
	keyed
	Age, Width                      outputs.IntColumn
	Cause                           outputs.TextColumn
	Deaths, Exposure, Share, Weight outputs.FloatColumn
}

// counts fills the table counts, for the years that have a life table.
func (w *Worker) counts(s *series) {
	t := &w.tables.counts
	if !t.wanted {
		return
	}
	all := transform.CountsOf(s.Deaths)
	for i := range s.years {
		y := &s.years[i]
		compareYear := func(c transform.Counts, year int) int { return c.Year - year }
		at, found := slices.BinarySearchFunc(all, y.Year, compareYear)
		if found && all[at].LastYear == y.LastYear {
			t.fill(s.Key, all[at], y.Weights[:min(len(y.Weights), 1)]) // beside counts only the first weight is used
		} else if y.Exposure != nil || y.Shares != nil || y.Weights != nil {
			t.fill(s.Key, withoutDeaths(y), y.Weights)
		}
	}
}

// withoutDeaths returns what is known of a table whose deaths are not: its exposures and its causes' shares, if any.
func withoutDeaths(y *measured) transform.Counts {
	unknownDeaths := slices.Repeat([]float64{math.NaN()}, len(y.Age))
	c := transform.Counts{Year: y.Year, Age: y.Age, Events: unknownDeaths, Exposure: y.Exposure}
	if c.Exposure == nil {
		c.Exposure = unknownDeaths
	}
	for n, shares := range y.Shares {
		c.Causes = append(c.Causes, parsed.Cause{Name: y.Causes[n], Values: shares})
	}
	return c
}

// fill adds one year's rows. Where the deaths are NaN, the causes hold only shares.
func (t *countsTable) fill(key parsed.Key, c transform.Counts, weights []float64) {
	widths := widthsOf(c.Age)
	if last := len(c.Age) - 1; c.End != 0 {
		widths[last] = c.End - c.Age[last]
	}
	for len(weights) > 0 && len(weights) < len(c.Age) {
		weights = append(slices.Clip(weights), math.NaN())
	}
	add := func(first, end int, cause string, deaths []float64, share float64) {
		t.add(key, c.Year, end-first)
		t.Age.SetEach(c.Age[first:])
		t.Width.SetEach(widths[first:])
		t.Exposure.SetEach(c.Exposure[first:])
		t.Cause.Set(cause)
		t.Deaths.SetEach(deaths[first:])
		t.Share.Set(share)
		if len(weights) == 0 {
			t.Weight.Set(math.NaN())
		} else {
			t.Weight.SetEach(weights[first:])
		}
	}
	if c.Causes == nil {
		add(0, len(c.Age), "", c.Events, math.NaN())
		return
	}
	for i := range c.Age {
		sum := 0.0
		for _, cause := range c.Causes {
			sum += cause.Values[i]
		}
		for _, cause := range c.Causes {
			deaths, share := cause.Values, 0.0
			if math.IsNaN(c.Events[i]) {
				deaths = c.Events
			}
			if sum > 0 {
				share = cause.Values[i] / sum
			}
			add(i, i+1, cause.Name, deaths, share)
		}
		add(i, i+1, "", c.Events, math.NaN())
	}
}
