package measures

import (
	"errors"
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// ErrTooFewDeaths says that no open interval can be formed, however many ages are pooled.
var ErrTooFewDeaths = errors.New("too few deaths for a life table")

// FromRates builds a table from death rates. The table ends below the first rate that is
// NaN, and at a positive rate, so it may be shorter than age. Where ax is nil or NaN, the
// rules of [SetAx] apply.
func FromRates(age, mx, ax []float64, sex string) (Table, error) {
	if ax == nil {
		ax = missing(len(age))
	}
	if err := checkAges(age, mx, ax); err != nil {
		return Table{}, err
	}
	n := slices.IndexFunc(mx, math.IsNaN)
	if n < 0 {
		n = len(mx)
	}
	for n > 0 && mx[n-1] == 0 {
		n--
	}
	if n == 0 {
		return Table{}, ErrTooFewDeaths
	}
	t := Table{Age: age[:n], Mx: slices.Clone(mx[:n]), Ax: make([]float64, n), Sex: sex}
	SetAx(t)
	for i, a := range ax[:n-1] {
		if a*mx[i] < 1 {
			t.Ax[i] = a
		}
	}
	return t, t.Validate()
}

// minOpenDeaths keeps the open interval's life expectancy from resting on a death or two.
const minOpenDeaths = 5

// FromCounts builds a table from deaths and person-years of exposure. It pools the top
// ages until every closed interval has exposure and the open one has five deaths, so the
// table may be shorter than age. Each age needs a finite count and exposure of 0 or more.
// See [FromRates] for ax.
func FromCounts(age, deaths, exposure, ax []float64, sex string) (Table, error) {
	if ax == nil {
		ax = missing(len(age))
	}
	if err := checkAges(age, deaths, exposure, ax); err != nil {
		return Table{}, err
	}
	if !allCounts(deaths) || !allCounts(exposure) {
		return Table{}, errors.New("deaths and exposures must be finite numbers of 0 or more")
	}
	highest := slices.Index(exposure, 0)
	if highest < 0 {
		highest = len(age) - 1
	}
	var openDeaths, openExposure float64
	for w := len(age) - 1; w >= 0; w-- {
		openDeaths += deaths[w]
		openExposure += exposure[w]
		// Fractional deaths that add up to five on paper may fall short in binary.
		if w > highest || openDeaths < minOpenDeaths-1e-9 || openExposure == 0 {
			continue
		}
		mx := make([]float64, w+1)
		for i := range w {
			mx[i] = deaths[i] / exposure[i]
		}
		mx[w] = openDeaths / openExposure
		return FromRates(age[:w+1], mx, ax[:w+1], sex)
	}
	return Table{}, ErrTooFewDeaths
}

// SetAx fills t.Ax from t.Mx: Andreev and Kingkade's rule at age 0, Coale and Demeny's at
// 1-4, the middle of other single years and Greville's formula for other groups. Where that
// would leave the interval or put q at 1 or above, the hazard is constant in the interval.
// It panics unless t has one or more ages, each with a place in Mx and in Ax.
func SetAx(t Table) {
	t.mustHaveShape()
	w := len(t.Age) - 1
	for i := range w {
		t.Ax[i] = kernel.RuleAx(t.plain(), i)
	}
	t.Ax[w] = 1 / t.Mx[w]
}

// allCounts reports whether all values are finite and not negative.
func allCounts(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) })
}

// missing returns n times NaN.
func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
