// Package forecast projects age-specific mortality and fertility so that they meet targets for
// summary measures.
//
// A plain forecast comes from the data alone. The constrained one departs from it as little as it
// can, so that its measures equal the targets in every future year. There are two methods. [Guided]
// knows what a schedule of rates looks like, and is the one to publish. [Paper] is that of Camarda
// and Aburto (2021), which does not. docs/forecasts.md sets out both.
package forecast

import (
	"fmt"
)

// The variants of a forecast. Low and High are scenarios in which the first measure follows the
// ends of its 80% interval; they are not prediction intervals of the rates.
const (
	Plain       = "plain"
	Constrained = "constrained"
	Low         = "low"
	High        = "high"
)

// The methods.
const (
	// Guided continues recent trends within the shape that human rates have, for the sexes together.
	Guided = "guided"
	// Paper extends a two-dimensional P-spline, with automatic targets from ARIMA models. Its result has
	// a warning for each rule of a sound schedule that it breaks.
	Paper = "paper"
)

// The references: what a guided forecast's own trend fades into.
const (
	// Leaders is the long-run trend of the longest-lived countries of the Human Mortality Database, as it was
	// known at the start of the forecast. The intervals then also rest on how such forecasts have fared.
	Leaders = "leaders"
	// NoReference continues a series' own trend for ever.
	NoReference = "none"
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
// differences over age and over years. Only the method Paper has the last.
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
	// Method is Guided or Paper. Empty means Paper, which was once the only one.
	Method string
	// Reference is Leaders or NoReference. Empty means NoReference. The method Paper has none.
	Reference string
	// Shock, if set, says which years are left out of the fit and of the history of automatic targets.
	Shock func(year int) bool
	// Free names measures, other than the first, that are reported but held to no target.
	Free []string
}

// A Variant is one set of rates, for the fitted and the future years.
type Variant struct {
	Name  string
	Rates [][]float64 // by year, then by age
	// Values and Targets are indexed by measure, then by year. Targets is NaN where there is none.
	Values, Targets [][]float64
	// Low and High are the ends of each value's 80% interval, indexed alike. They are NaN in the fitted years, for
	// mab and vab, and in the variants Low and High.
	Low, High [][]float64
}

// A Result holds the variants that could be made.
type Result struct {
	Measures  []string
	FirstYear int // of the fitted years
	// Held lists those of the measures that take targets.
	Held []string
	// Observed holds the measures of the data, by measure and fitted year, shock years included.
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
