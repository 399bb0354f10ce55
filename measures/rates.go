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
		t.Ax[i] = ruleAx(t, i)
	}
	t.Ax[w] = 1 / t.Mx[w]
}

// ruleAx returns the a of the closed interval i, by the rules that SetAx describes.
func ruleAx(t Table, i int) float64 {
	x := t.Age[i]
	n := t.Age[i+1] - t.Age[i]
	m := t.Mx[i]
	var a float64
	switch {
	case x == 0 && n == 1:
		a = infantAx(m, t.Sex)
	case n == 1:
		a = 0.5
	case x == 1 && n == 4 && i == 1 && t.Age[0] == 0:
		a = childAx(t.Mx[0], t.Sex)
	default:
		a = n/2 - n*n/12*(m-logSlope(t, i))
	}
	switch {
	case a > 0 && a < n && a*m < 1:
		return a
	case n*m < 1e-6: // the formula below tends to this, but loses its digits on the way
		return n / 2
	}
	return 1/m - n/math.Expm1(n*m)
}

// infantAx is a at age 0 by Andreev and Kingkade (2015), as the HMD has it: three lines in the
// infant rate.
func infantAx(m0 float64, sex string) float64 {
	female, male := 0.31411, 0.29915
	if m0 < 0.01724 {
		female = 0.14903 - 2.05527*m0
	} else if m0 < 0.06891 {
		female = 0.04667 + 3.88089*m0
	}
	if m0 < 0.0230 {
		male = 0.14929 - 1.99545*m0
	} else if m0 < 0.08307 {
		male = 0.02832 + 3.26021*m0
	}
	return kernel.BySex(sex, female, male)
}

// childAx is a at ages 1-4 by Coale and Demeny, from the infant rate.
func childAx(m0 float64, sex string) float64 {
	if m0 < 0.107 {
		return kernel.BySex(sex, 1.522-1.518*m0, 1.651-2.816*m0)
	}
	return kernel.BySex(sex, 1.361, 1.352)
}

// logSlope is the slope of ln m between the middles of the groups on either side of i.
// The first and the last closed group borrow it from their neighbour.
func logSlope(t Table, i int) float64 {
	const usual = 0.095 // Greville's own value, for where no slope can be had
	closed := len(t.Age) - 1
	i = min(max(i, 1), closed-2)
	if i < 1 || !(t.Mx[i-1] > 0 && t.Mx[i+1] > 0) {
		return usual
	}
	apart := (t.Age[i+1] + t.Age[i+2] - t.Age[i-1] - t.Age[i]) / 2
	return math.Log(t.Mx[i+1]/t.Mx[i-1]) / apart
}

// allCounts reports whether all values are finite and not negative.
func allCounts(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) })
}

// missing returns n times NaN.
func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
