// Package forecast projects age-specific mortality and fertility so that they meet targets for
// summary measures (Camarda and Aburto 2021).
//
// The plain forecast extends a two-dimensional P-spline fit of the log rates. The constrained
// one is the best such fit whose measures equal the targets in every future year. Targets that
// the caller does not give come from an ARIMA model of the measure's past.
package forecast

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/forecast/internal/pspline"
)

// The variants of a forecast. Low and High are scenarios in which the first measure follows the
// ends of its 80% interval; they are not prediction intervals of the rates.
const (
	Plain       = "plain"
	Constrained = "constrained"
	Low         = "low"
	High        = "high"
)

// MinYears is the shortest history that is forecast.
const MinYears = 20

// ErrTooShort says that fewer than MinYears have data.
var ErrTooShort = fmt.Errorf("fewer than %d years of data", MinYears)

// Data are counts by single year of age, in consecutive years.
type Data struct {
	FirstYear, FirstAge int
	// Events (deaths or births) and Exposure are indexed by year, then by age. A cell with no
	// exposure, or with NaN, is left out of the fit.
	Events, Exposure [][]float64
}

// Smoothing holds the years between the knots over age, and the penalties on second
// differences over age and over years.
type Smoothing struct {
	KnotSpacing           float64
	AgeLambda, YearLambda float64
}

// DefaultSmoothing returns the settings of the paper.
func DefaultSmoothing() Smoothing { return Smoothing{KnotSpacing: 5, AgeLambda: 1, YearLambda: 1e5} }

// Options describe one forecast.
type Options struct {
	Until     int       // the last year
	Smoothing Smoothing // the zero value means DefaultSmoothing
	// Targets holds values by measure name and year. Years between two given ones are
	// interpolated; the rest is automatic.
	Targets map[string]map[int]float64
	// Scenarios asks for the variants Low and High too.
	Scenarios bool
}

// A Variant is one set of rates, for the fitted and the future years.
type Variant struct {
	Name  string
	Rates [][]float64 // by year, then by age
	// Values and Targets are indexed by measure, then by year. Targets is NaN where there is none.
	Values, Targets [][]float64
}

// A Result holds the variants that could be made.
type Result struct {
	Measures []string
	// Observed is the history that automatic targets rest on, by measure and fitted year.
	Observed [][]float64
	Variants []Variant
	// Notes tell where another model had to supply the targets; Warnings, why a variant is
	// missing or doubtful.
	Notes, Warnings []string
}

// Variant returns the variant of that name, or nil if it was not made.
func (r *Result) Variant(name string) *Variant {
	for i := range r.Variants {
		if r.Variants[i].Name == name {
			return &r.Variants[i]
		}
	}
	return nil
}

// A kind is what differs between mortality and fertility.
type kind struct {
	measures []string
	onLog    []bool // whether each measure's time series is modelled on its logarithm
	ownFirst bool
	maxRate  float64 // above which a rate is not credible
	// evaluate calls visit for each year and measure in order, with the gradient in the log rates.
	evaluate func(rates [][]float64, visit func(year, measure int, value float64, gradient []float64))
}

// A job is one forecast under way.
type job struct {
	kind
	Result
	data    Data
	surface *pspline.Surface
	plain   []float64
}

func (d Data) check(o Options) error {
	years := 0
	for t, events := range d.Events {
		if len(d.Exposure) != len(d.Events) || len(events) != len(d.Events[0]) || len(d.Exposure[t]) != len(events) || len(events) < 4 {
			return errors.New("events and exposures need the same four or more ages in every year")
		}
		if floats.Min(events) < 0 || floats.Min(d.Exposure[t]) < 0 {
			return fmt.Errorf("expected events and exposures of 0 or more, found a negative one in %d", d.FirstYear+t)
		}
		if slices.ContainsFunc(d.Exposure[t], func(e float64) bool { return e > 0 }) {
			years++
		}
	}
	if years < MinYears {
		return ErrTooShort
	}
	if last := d.FirstYear + len(d.Events) - 1; o.Until <= last {
		return fmt.Errorf("the forecast ends in %d, but the data run to %d", o.Until, last)
	}
	return nil
}

func run(k kind, d Data, observed [][]float64, o Options) (*Result, error) {
	if o.Smoothing == (Smoothing{}) {
		o.Smoothing = DefaultSmoothing()
	}
	if s := o.Smoothing; !(s.KnotSpacing >= 1 && s.AgeLambda > 0 && s.YearLambda > 0) {
		return nil, errors.New("smoothing needs knots at least a year apart and positive penalties")
	}
	firstFuture := d.FirstYear + len(d.Events)
	j := &job{kind: k, data: d, Result: Result{Measures: k.measures, Observed: observed}}
	j.surface = pspline.New(d.Events, d.Exposure, o.Until-firstFuture+1, k.ownFirst, pspline.Settings(o.Smoothing))
	var err error
	j.plain, err = j.surface.Fit()
	if err != nil {
		return nil, err
	}
	j.Variants = append(j.Variants, j.variant(Plain, j.plain, nil))

	paths := newPaths(j, o, firstFuture)
	if j.constrain(Constrained, paths, 0) && o.Scenarios {
		const z80 = 1.2815515655446004
		j.constrain(Low, paths, -z80)
		j.constrain(High, paths, z80)
	}
	return &j.Result, nil
}

// constrain adds the variant whose first measure lies z standard errors from its path.
func (j *job) constrain(name string, paths *paths, z float64) bool {
	targets, automatic := paths.targets(paths.arima, z)
	v, err := j.meet(name, targets)
	if automatic {
		if failure := cmp.Or(err, j.plausible(v)); failure != nil {
			targets, _ = paths.targets(paths.walk, z)
			if walk, walkErr := j.meet(name, targets); walkErr == nil {
				j.Notes = append(j.Notes, fmt.Sprintf("the %s forecast takes its automatic targets from a random walk with drift, since with ARIMA targets %v", name, failure))
				v, err = walk, nil
			}
		}
	}
	if err != nil {
		j.Warnings = append(j.Warnings, fmt.Sprintf("no %s forecast: %v", name, err))
		return false
	}
	if doubt := j.plausible(v); doubt != nil {
		j.Warnings = append(j.Warnings, fmt.Sprintf("the %s forecast meets its targets, but %v", name, doubt))
	}
	j.Variants = append(j.Variants, v)
	return true
}

func (j *job) plausible(v Variant) error {
	for _, rates := range v.Rates[len(j.data.Events):] {
		if floats.Max(rates) > j.maxRate {
			return fmt.Errorf("a rate goes above %g", j.maxRate)
		}
	}
	return nil
}

// meet fits the rates to targets by measure and future year.
func (j *job) meet(name string, targets [][]float64) (Variant, error) {
	for m, path := range targets {
		if floats.HasNaN(path) {
			return Variant{}, fmt.Errorf("%s is known in too few years for automatic targets", j.measures[m])
		}
	}
	coefficients, err := j.surface.Constrain(j.plain, func(rates [][]float64, add func(int, float64, []float64)) {
		j.evaluate(rates, func(year, m int, value float64, gradient []float64) {
			floats.Scale(1/targets[m][year], gradient)
			add(year, value/targets[m][year]-1, gradient)
		})
	})
	v := j.variant(name, coefficients, targets)
	if err != nil {
		return v, fmt.Errorf("%w: %s", err, j.largestMiss(v))
	}
	return v, nil
}

func (j *job) variant(name string, coefficients []float64, targets [][]float64) Variant {
	v := Variant{Name: name, Rates: j.surface.Rates(coefficients, 0)}
	v.Values = unknown(len(j.measures), len(v.Rates))
	v.Targets = unknown(len(j.measures), len(v.Rates))
	j.evaluate(v.Rates, func(year, m int, value float64, _ []float64) { v.Values[m][year] = value })
	for m, path := range targets {
		copy(v.Targets[m][len(j.data.Events):], path)
	}
	return v
}

func (j *job) largestMiss(v Variant) (text string) {
	largest := -1.0
	for m, targets := range v.Targets {
		for t := len(j.data.Events); t < len(targets); t++ {
			if miss := math.Abs(v.Values[m][t]/targets[t] - 1); miss > largest || text == "" {
				largest = miss
				text = fmt.Sprintf("the largest miss is %s in %d, %.6g for a target of %.6g", j.measures[m], j.data.FirstYear+t, v.Values[m][t], targets[t])
			}
		}
	}
	return text
}

// unknown returns a matrix of NaN.
func unknown(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = slices.Repeat([]float64{math.NaN()}, columns)
	}
	return m
}
