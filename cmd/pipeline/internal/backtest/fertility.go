package backtest

import (
	"math"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// Fertility returns the back-test of tfr, mab and vab.
func Fertility() Test {
	return Test{
		Kind: "fertility", Starts: []int{1985, 1990, 1999, 2005},
		Methods: []string{lastValue, forecast.Plain, forecast.Constrained},
		Columns: []string{forecast.TFR, forecast.MAB, forecast.VAB}, Intervals: 1,
		Applies: func(s *transform.Series) bool { return s.Births.NumRows() > 0 },
		score:   scoreFertility,
	}
}

// scoreFertility forecasts a series' fertility, and scores each later single year that is known and is no shock.
func scoreFertility(design *study.Design, s *transform.Series) (outcomes []Outcome, err error) {
	data, err := design.ForecastData(s.Births)
	if err != nil {
		return nil, err
	}
	r, err := forecast.Fertility(data, design.ForecastOptions(s.Key))
	if err != nil {
		return nil, err
	}
	v, err := constrained(r)
	if err != nil {
		return nil, err
	}
	fitted, plain := len(data.Events), r.Variant(forecast.Plain)
	for _, c := range transform.CountsOf(s.Births) {
		t := c.Year - data.FirstYear
		if t < fitted || t >= len(v.Rates) || c.LastYear != c.Year || design.IsShock(c.Year) {
			continue
		}
		truth := forecast.FertilityMeasures(c.Age, c.Events, c.Exposure)
		o := Outcome{Errors: map[string][]float64{}, Ahead: t - fitted + 1}
		o.Covered = []float64{covered(v, 0, t, truth[forecast.TFR])}
		for m, name := range r.Measures {
			byMethod := map[string]float64{
				lastValue:            r.Observed[m][fitted-1],
				forecast.Plain:       plain.Values[m][t],
				forecast.Constrained: v.Values[m][t],
			}
			for method, got := range byMethod {
				o.Errors[method] = append(o.Errors[method], math.Abs(got-truth[name]))
			}
		}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}
