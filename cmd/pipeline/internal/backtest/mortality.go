package backtest

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// Mortality returns the back-test of life expectancy, of the design's inequality measure, and of the log rates
// below age 100.
func Mortality(design *study.Design) Test {
	inequality, _ := measures.Parse(design.Forecast.Measure)
	inequality = cmp.Or(inequality, measures.EDagger)
	return Test{
		Kind: "mortality", Starts: []int{1980, 1990, 1999, 2009},
		Methods: []string{leeCarter, leeMiller, lastValue, forecast.Plain, forecast.Constrained},
		Columns: []string{measures.Ex.String(), inequality.String(), "ln_mx"}, Intervals: 2,
		Applies: func(s *transform.Series) bool { return s.Tables.NumRows() > 0 },
		score: func(d *study.Design, s *transform.Series) ([]Outcome, error) {
			return scoreMortality(d, s, inequality)
		},
	}
}

// scoreMortality forecasts a series' mortality by every method, and scores each later year that is known and is
// no shock.
func scoreMortality(design *study.Design, s *transform.Series, inequality measures.Measure) ([]Outcome, error) {
	data, err := design.ForecastData(study.Deaths(s))
	if err != nil {
		return nil, err
	}
	model := design.Mortality(s)
	r, err := model.Forecast(data, design.ForecastOptions(s.Key))
	if err != nil {
		return nil, err
	}
	v, err := constrained(r)
	if err != nil {
		return nil, err
	}
	fitted := len(data.Events)
	horizon := len(v.Rates) - fitted
	tables, err := yardsticks(model.History, data.FirstYear, fitted, horizon)
	if err != nil {
		return nil, err
	}
	tables[forecast.Plain] = model.Tables(r.Variant(forecast.Plain).Rates[fitted:])
	tables[forecast.Constrained] = model.Tables(v.Rates[fitted:])

	calculator := measures.NewCalculator(design.Options)
	values := func(t measures.Table) (v measures.Values) {
		calculator.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { v = e.Values() })
		return v
	}
	var outcomes []Outcome
	for t := range horizon {
		year := data.FirstYear + fitted + t
		truth, known := model.History[year]
		if !known || design.IsShock(year) || truth.Age[0] != float64(data.FirstAge) {
			continue
		}
		want := values(truth)
		o := Outcome{Errors: map[string][]float64{}, Ahead: t + 1}
		o.Covered = []float64{covered(v, 0, fitted+t, want[measures.Ex]), covered(v, 1, fitted+t, want[inequality])}
		for method, future := range tables {
			got := values(future[t])
			o.Errors[method] = []float64{
				math.Abs(got[measures.Ex] - want[measures.Ex]),
				math.Abs(got[inequality] - want[inequality]),
				logRateError(future[t], truth),
			}
		}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}

// yardsticks forecasts horizon years of life tables from those of the fitted years, by each simple method.
func yardsticks(history map[int]measures.Table, firstYear, fitted, horizon int) (map[string][]measures.Table, error) {
	var past []measures.Table
	for t := range fitted {
		table, known := history[firstYear+t]
		if !known {
			return nil, errors.New("the yardsticks need a life table in every fitted year")
		}
		past = append(past, table)
	}
	tables := map[string][]measures.Table{lastValue: slices.Repeat(past[fitted-1:], horizon)}
	past, err := onLikeAges(past...)
	if err == nil {
		tables[leeCarter], err = forecast.LeeCarter(past, horizon)
	}
	if err == nil {
		tables[leeMiller], err = forecast.LeeMiller(past, horizon)
	}
	return tables, err
}

// onLikeAges merges the tables' intervals into those that they all have.
func onLikeAges(tables ...measures.Table) (merged []measures.Table, err error) {
	ages := slices.Clone(tables[0].Age)
	for _, t := range tables[1:] {
		ages = slices.DeleteFunc(ages, func(x float64) bool { return !slices.Contains(t.Age, x) })
	}
	for _, t := range tables {
		t, err = t.Regroup(ages)
		if err != nil {
			return nil, err
		}
		merged = append(merged, t)
	}
	return merged, nil
}

// logRateError returns the mean absolute error of ln m in the closed intervals below age 100 that
// both tables have, and in which someone died.
func logRateError(got, want measures.Table) float64 {
	both, err := onLikeAges(got, want)
	if err != nil {
		return math.NaN()
	}
	got, want = both[0], both[1]
	var misses []float64
	for i, x := range want.Age[:len(want.Age)-1] {
		if x < 100 && want.Mx[i] > 0 && got.Mx[i] > 0 {
			misses = append(misses, math.Abs(math.Log(got.Mx[i]/want.Mx[i])))
		}
	}
	return stat.Mean(misses, nil)
}
