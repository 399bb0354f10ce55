// Package backtest forecasts years that are known, and measures the errors beside those of simple yardsticks.
package backtest

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// Settings are the defaults of a back-test. The user's settings override them.
var Settings = []string{"forecast.enabled=true", "forecast.until=2019", "input.sexes=female,male"}

// UsualPopulations are the 16 HMD populations with long, calm series. A back-test takes them unless the settings
// name others.
var UsualPopulations = []string{
	"AUS", "AUT", "BEL", "CAN", "CHE", "DNK", "ESP", "FIN",
	"FRATNP", "GBR_NP", "ITA", "JPN", "NLD", "NOR", "SWE", "USA",
}

// The yardsticks are the simple methods that the variants plain and constrained are compared with.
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
	// Intervals says how many of the Columns, from the first, have a prediction interval.
	Intervals int
	// Applies reports whether a series has the data that the test needs.
	Applies func(*transform.Series) bool
	// score forecasts a series under a design, and returns the outcome of each year that is known.
	score func(*study.Design, *transform.Series) ([]Outcome, error)
}

// An Outcome is how the forecasts of one series fared in one year.
type Outcome struct {
	// Errors holds the absolute errors by method, each with a value for each of the Test's columns.
	Errors map[string][]float64
	// Covered has a value for each of the Test's intervals: 1 if the constrained forecast's interval held the
	// observed value, 0 if not, and NaN if it has no interval.
	Covered []float64
	// Ahead is the number of years since the start.
	Ahead int
}

// Run fits a series up to the year start, and scores the years from there to until. If the settings
// leave too few years before the start, the fit begins earlier.
func (t Test) Run(design *study.Design, s *transform.Series, start, until int) ([]Outcome, error) {
	settings, d := *design.Settings, *design
	settings.Forecast.Fit.Last, settings.Forecast.Until = start, until
	settings.Forecast.Fit.First = min(settings.Forecast.Fit.First, start+1-forecast.MinYears)
	d.Settings = &settings
	outcomes, err := t.score(&d, s)
	if err == nil && outcomes == nil {
		err = errors.New("its data end there")
	}
	return outcomes, err
}

// constrained returns a result's constrained variant, or an error that says why it has none.
func constrained(r *forecast.Result) (*forecast.Variant, error) {
	if v := r.Variant(forecast.Constrained); v != nil {
		return v, nil
	}
	return nil, errors.New(strings.Join(r.Warnings, "; "))
}

// covered returns 1 if the interval of a variant's m-th measure in its t-th year holds a value, and 0 if not.
// It is NaN if there is no such interval.
func covered(v *forecast.Variant, m, t int, observed float64) float64 {
	switch {
	case m >= len(v.Low) || math.IsNaN(v.Low[m][t]):
		return math.NaN()
	case v.Low[m][t] <= observed && observed <= v.High[m][t]:
		return 1
	}
	return 0
}

// Mean returns the mean of the outcomes' errors by method and column, and the share that was covered. It leaves
// NaN out, and needs at least one outcome.
func Mean(outcomes []Outcome) Outcome {
	mean := Outcome{Errors: map[string][]float64{}}
	meanOf := func(value func(Outcome) float64) float64 {
		var values []float64
		for _, o := range outcomes {
			values = append(values, value(o))
		}
		return stat.Mean(slices.DeleteFunc(values, math.IsNaN), nil)
	}
	for method, columns := range outcomes[0].Errors {
		for c := range columns {
			meanError := meanOf(func(o Outcome) float64 { return o.Errors[method][c] })
			mean.Errors[method] = append(mean.Errors[method], meanError)
		}
	}
	for c := range outcomes[0].Covered {
		mean.Covered = append(mean.Covered, meanOf(func(o Outcome) float64 { return o.Covered[c] }))
	}
	return mean
}

// A Trial is the forecast of one series from one start.
type Trial struct {
	Series   parsed.Key
	Start    int
	Outcomes []Outcome
}

// Trials are all the trials of one Test.
type Trials []Trial

// Scores are the mean outcomes from each start, with the numbers of series and of years behind them.
type Scores struct {
	Starts        []int
	Means         []Outcome
	Series, Years int
}

// Score returns the scores from first to last years ahead.
func (trials Trials) Score(first, last int) (s Scores) {
	byStart, series := map[int][]Outcome{}, map[parsed.Key]bool{}
	for _, trial := range trials {
		for _, o := range trial.Outcomes {
			if first <= o.Ahead && o.Ahead <= last {
				byStart[trial.Start] = append(byStart[trial.Start], o)
				series[trial.Series] = true
				s.Years++
			}
		}
	}
	s.Starts, s.Series = slices.Sorted(maps.Keys(byStart)), len(series)
	for _, start := range s.Starts {
		s.Means = append(s.Means, Mean(byStart[start]))
	}
	return s
}
