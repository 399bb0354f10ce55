// Package backtest forecasts years that are known, and measures the errors beside those of simple yardsticks.
package backtest

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// Settings are the back-test's own, which the user's override.
var Settings = []string{"forecast.enabled=true", "forecast.until=2019", "input.sexes=female,male"}

// UsualPopulations are the HMD's that a back-test takes unless the settings name some: 16 with long, calm series.
var UsualPopulations = []string{"AUS", "AUT", "BEL", "CAN", "CHE", "DNK", "ESP", "FIN", "FRATNP", "GBR_NP", "ITA", "JPN", "NLD", "NOR", "SWE", "USA"}

// The yardsticks, beside the variants plain and constrained.
const (
	leeCarter = "lee_carter"
	leeMiller = "lee_miller"
	lastValue = "last_value"
)

// A Test is a back-test of mortality or of fertility.
type Test struct {
	Kind string
	// Starts are the last years that are fitted, unless the user gives others.
	Starts []int
	// Methods are what is compared, and Columns what each is compared on.
	Methods, Columns []string
	// Applies reports whether a series has such data.
	Applies func(*transform.Series) bool
	// score forecasts a series under a design, and returns the outcome of each year that is known.
	score func(*study.Design, *transform.Series) ([]Outcome, error)
}

// An Outcome is how the forecasts of one series fared in one year.
type Outcome struct {
	// Errors holds the absolute errors by method, each with a value for each of the Test's columns.
	Errors map[string][]float64
	// Covered is 1 if the first measure fell between low and high, 0 if not, and NaN without scenarios.
	Covered float64
}

// Run fits a series up to the year start, and scores the years from there to until.
func (t Test) Run(design *study.Design, s *transform.Series, start, until int) ([]Outcome, error) {
	settings, d := *design.Settings, *design
	settings.Forecast.Fit.Last, settings.Forecast.Until = start, until
	d.Settings = &settings
	outcomes, err := t.score(&d, s)
	if err == nil && outcomes == nil {
		err = errors.New("its data end there")
	}
	return outcomes, err
}

// constrained returns a result's variant of that name, or why it has none.
func constrained(r *forecast.Result) (*forecast.Variant, error) {
	if v := r.Variant(forecast.Constrained); v != nil {
		return v, nil
	}
	return nil, errors.New(strings.Join(r.Warnings, "; "))
}

// covered returns Outcome.Covered for the t-th year of a result.
func covered(r *forecast.Result, t int, observed float64) float64 {
	low, high := r.Variant(forecast.Low), r.Variant(forecast.High)
	switch {
	case low == nil || high == nil:
		return math.NaN()
	case low.Values[0][t] <= observed && observed <= high.Values[0][t]:
		return 1
	}
	return 0
}

// Mean returns the mean of the outcomes' errors by method and column, and the share that was covered.
func Mean(outcomes []Outcome) Outcome {
	mean := Outcome{Errors: map[string][]float64{}}
	known := func(value func(Outcome) float64) float64 {
		var values []float64
		for _, o := range outcomes {
			values = append(values, value(o))
		}
		return stat.Mean(slices.DeleteFunc(values, math.IsNaN), nil)
	}
	for method, columns := range outcomes[0].Errors {
		for c := range columns {
			mean.Errors[method] = append(mean.Errors[method], known(func(o Outcome) float64 { return o.Errors[method][c] }))
		}
	}
	mean.Covered = known(func(o Outcome) float64 { return o.Covered })
	return mean
}
