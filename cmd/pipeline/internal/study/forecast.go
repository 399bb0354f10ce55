package study

import (
	"errors"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/floats"

	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// ErrNotSingle says that a series cannot be forecast for want of detail.
var ErrNotSingle = errors.New("a forecast needs counts and exposures by single year of age and of time; " +
	"life_tables.smooth = true ungroups ages")

// Deaths returns the counts that a series' mortality is forecast from: the ungrouped ones, if it has those.
func Deaths(s *transform.Series) arrow.Record {
	if s.Ungrouped != nil {
		return s.Ungrouped
	}
	return s.Deaths
}

// ForecastData returns a record's counts in the years to be fitted. All years get the same ages, by pooling the
// oldest into the earliest open group that any has.
func (d *Design) ForecastData(record arrow.Record) (data forecast.Data, err error) {
	all := transform.CountsOf(record)
	counts := slices.DeleteFunc(slices.Clone(all), func(c transform.Counts) bool {
		return !d.Forecast.Fit.Contains(c.Year)
	})
	if len(all) == 0 {
		return data, ErrNotSingle
	} else if len(counts) == 0 {
		return data, forecast.ErrTooShort
	}
	first := counts[0]
	ages := len(counts[0].Age)
	for _, c := range counts {
		n := len(c.Age)
		ages = min(ages, n)
		hasSingleAges := c.Age[n-1]-c.Age[0] == float64(n-1)
		if c.LastYear != c.Year || c.Age[0] != first.Age[0] || !hasSingleAges {
			return data, ErrNotSingle
		}
	}
	data.FirstYear = first.Year
	data.FirstAge = int(first.Age[0])
	pooled := func(values []float64) []float64 {
		return append(slices.Clone(values[:ages-1]), floats.Sum(values[ages-1:]))
	}
	for _, c := range counts {
		for data.FirstYear+len(data.Events) < c.Year { // a year without data has no weight
			data.Events = append(data.Events, make([]float64, ages))
			data.Exposure = append(data.Exposure, make([]float64, ages))
		}
		data.Events = append(data.Events, pooled(c.Events))
		data.Exposure = append(data.Exposure, pooled(c.Exposure))
	}
	return data, nil
}

// Mortality describes a series' mortality forecast. Its targets continue the series' own life tables.
func (d *Design) Mortality(s *transform.Series) forecast.Mortality {
	m := forecast.Mortality{
		Sex: s.Sex, Inequality: measures.Ex, Options: d.Options, History: map[int]measures.Table{},
		OtherSexes: map[string]forecast.Series{},
	}
	if inequality, held := measures.Parse(d.Forecast.Measure); held {
		m.Inequality = inequality
	}
	for _, other := range s.OtherSexes {
		if data, err := d.ForecastData(Deaths(other)); err == nil {
			m.OtherSexes[other.Sex] = forecast.Series{Data: data, Targets: d.ForecastOptions(other.Key).Targets}
		}
	}
	for _, y := range s.Years() {
		if y.Year == y.LastYear {
			m.History[y.Year] = y.Table
		}
	}
	return m
}

// ForecastOptions returns the options of a series' forecast. The user's targets are for whole populations.
func (d *Design) ForecastOptions(key parsed.Key) forecast.Options {
	f := d.Forecast
	o := forecast.Options{
		Method: f.Method, Reference: f.Reference, Shock: d.IsShock, Until: f.Until, Scenarios: f.Scenarios,
		Targets:   map[string]map[int]float64{},
		Smoothing: forecast.Smoothing{KnotSpacing: f.KnotSpacing, AgeLambda: f.LambdaAge, YearLambda: f.LambdaYear},
	}
	if !f.HoldMAB {
		o.Free = append(o.Free, forecast.MAB)
	}
	if !f.HoldVAB {
		o.Free = append(o.Free, forecast.VAB)
	}
	for _, t := range d.Targets {
		if key.Subgroup == parsed.All && t.Sex == key.Sex && strings.EqualFold(t.Population, key.Population) {
			if o.Targets[t.Measure] == nil {
				o.Targets[t.Measure] = map[int]float64{}
			}
			o.Targets[t.Measure][t.Year] = t.Value
		}
	}
	return o
}

// IsShock reports whether a year is one of forecast.shock_years.
func (d *Design) IsShock(year int) bool { return anyContains(d.ShockYears, year) }

func anyContains(spans []configs.Years, year int) bool {
	return slices.ContainsFunc(spans, func(span configs.Years) bool { return span.Contains(year) })
}
