package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
)

// A printed life table says the same thing in several columns: q follows from m, from l, and from d
// with l. This file checks them against each other, and picks the most exact.

// A version is the death probabilities that one column gives.
type version struct {
	column parsed.Column
	qx     []float64 // of each closed interval; NaN where the column does not say
	// slack returns how far each may be from the true one, by rounding or for want of a.
	slack func() []float64
}

// versions returns the versions of q that a table's columns give, the most trusted first: qx, mx, lx and dx.
func (d *draft) versions(t *parsed.Table) (list []version) {
	closed := len(t.Age) - 1
	add := func(c parsed.Column, q func(i int) float64, slack func(i int, q float64, halfSteps []float64) float64) {
		if allMissing(t.Values[c]) {
			return
		}
		v := version{column: c, qx: make([]float64, closed)}
		for i := range v.qx {
			v.qx[i] = q(i)
		}
		v.slack = func() []float64 {
			all, halfSteps := make([]float64, closed), roundingOf(t.Values[c])
			for i, q := range v.qx {
				all[i] = slack(i, q, halfSteps)
			}
			return all
		}
		list = append(list, v)
	}
	lx, rates := t.Values[parsed.Lx], d.printedRates(t)
	add(parsed.Qx, func(i int) float64 { return t.Values[parsed.Qx][i] },
		func(i int, _ float64, half []float64) float64 { return half[i] })
	add(parsed.Mx, rates.Probability, func(i int, q float64, half []float64) float64 {
		// An error in a moves q by that share of the interval, times q².
		const errorOfRuleAx, errorOfPrintedAx = 0.1, 0.01
		rounding := half[i] * (t.Age[i+1] - t.Age[i])
		if math.IsNaN(at(t, parsed.Ax, i)) {
			return rounding + errorOfRuleAx*q*q
		}
		return rounding + errorOfPrintedAx*q*q
	})
	add(parsed.Lx, func(i int) float64 { return 1 - lx[i+1]/lx[i] },
		func(i int, _ float64, half []float64) float64 { return (half[i] + half[i+1]) / lx[i] })
	if !allMissing(lx) && t.Values[parsed.Dx] != nil {
		ofSurvivors := roundingOf(lx)
		add(parsed.Dx, func(i int) float64 { return t.Values[parsed.Dx][i] / lx[i] },
			func(i int, q float64, half []float64) float64 { return (half[i] + q*ofSurvivors[i]) / lx[i] })
	}
	return list
}

// printedRates returns a table's rates with their a, as printed or else by the rules. It need not be a
// valid life table, and is empty if there are no rates.
func (d *draft) printedRates(t *parsed.Table) measures.Table {
	rates := measures.Table{Age: t.Age, Mx: t.Values[parsed.Mx], Ax: t.Values[parsed.Ax], Sex: d.Sex}
	if rates.Mx == nil || rates.Ax != nil && firstMissing(rates.Ax) < 0 {
		return rates
	}
	rates.Ax = make([]float64, len(t.Age))
	measures.SetAx(rates)
	for i, a := range t.Values[parsed.Ax] {
		if !math.IsNaN(a) {
			rates.Ax[i] = a
		}
	}
	return rates
}

// A column takes the place of a more trusted one where its slack is moreExact times smaller, if that
// is worth leastGain years of life expectancy in all.
const (
	moreExact = 4
	leastGain = 0.01
)

// mostExact returns the q of a table's closed intervals from the columns that give them best. It
// returns nil if the most trusted column serves at every age, and warns of one that contradicts it.
func (d *draft) mostExact(t *parsed.Table) []float64 {
	versions := d.versions(t)
	if len(versions) == 0 {
		return nil
	}
	first := versions[0]
	qx, weights := slices.Clone(first.qx), yearsAtStake(t.Age, first.qx)
	var firstSlack, bestSlack []float64
	for _, other := range versions[1:] {
		if apart, _ := yearsApart(first.qx, other.qx, weights, nil); apart < printSlack {
			continue // it makes no difference which is used
		}
		if firstSlack == nil {
			firstSlack = first.slack()
			bestSlack = slices.Clone(firstSlack)
		}
		slack := other.slack()
		bothSlacks := floats.AddTo(slices.Clone(slack), slack, firstSlack)
		if apart, i := yearsApart(first.qx, other.qx, weights, bothSlacks); apart > printSlack {
			d.firstOf("contradiction "+other.column.String(), t, i,
				"the columns %s and %s disagree by about %.2f years of life expectancy, most at age %g, "+
					"where they give a qx of %.4g and %.4g; "+
					"%[1]s is used, so check that each holds what its name says, in other years too",
				first.column, other.column, apart, t.Age[i], first.qx[i], other.qx[i])
			continue
		}
		for i, q := range other.qx {
			usable := q >= 0 && q < 1 && first.qx[i] < 1
			if usable && moreExact*slack[i] < bestSlack[i] {
				qx[i], bestSlack[i] = q, slack[i]
			}
		}
	}
	if gain, _ := yearsApart(first.qx, qx, weights, nil); gain < leastGain {
		d.checkDigits(t, first, weights)
		return nil
	}
	d.checkDigits(t, version{first.column, qx, func() []float64 { return bestSlack }}, weights)
	d.once("the more exact column used", parsed.Note, t, first.column.String()+
		" has few digits, so the probabilities of dying are taken from the other columns where those have more")
	return qx
}

// yearsAtStake returns about how many years of life expectancy hang on each closed interval's q: the
// years lived from its middle on, by those who reach it.
func yearsAtStake(age, qx []float64) []float64 {
	const openYears = 5 // a rough life expectancy of the oldest
	survive := func(i int) float64 {
		if qx[i] <= 1 {
			return 1 - qx[i]
		}
		return 0
	}
	years, above := make([]float64, len(qx)), float64(openYears)
	for i := range slices.Backward(qx) {
		half := (age[i+1] - age[i]) / 2
		years[i] = half + above
		above = half + survive(i)*years[i]
	}
	alive := 1.0
	for i := range years {
		years[i] *= alive
		alive *= survive(i)
	}
	return years
}

// yearsApart returns the years of life expectancy in which two versions differ, beyond any slack, and
// the interval that adds most to them.
func yearsApart(a, b, weights, slack []float64) (years float64, worst int) {
	most := 0.0
	for i, weight := range weights {
		gap := math.Abs(a[i] - b[i])
		if slack != nil {
			gap -= slack[i]
		}
		if gap > 0 && !math.IsInf(gap, 0) {
			years += gap * weight
			if gap*weight > most {
				most, worst = gap*weight, i
			}
		}
	}
	return years, worst
}

// checkDigits warns of a column that is rounded so far that it has lost the deaths of the young. Other
// errors of rounding cancel, and so do those of survivors.
func (d *draft) checkDigits(t *parsed.Table, v version, weights []float64) {
	const tooMany = 0.1 // years
	first := slices.Index(v.qx, 0)
	if v.column == parsed.Lx || first < 0 {
		return
	}
	lost := 0.0
	for i, slack := range v.slack() {
		if v.qx[i] == 0 {
			lost += weights[i] * slack / 2
		}
	}
	if lost > tooMany {
		d.firstOf("few digits", t, first,
			"%s has so few decimals that it is 0 at age %g, "+
				"and life expectancy may be too high by as much as %.1f years; give more digits, or add lx",
			v.column, t.Age[first], lost)
	}
}

// lastDigit returns the unit of the last decimal place that a column is printed with.
func lastDigit(values []float64) float64 {
	const finestScale, binaryNoise = 1e9, 1e-4
	scale := 1.0
	for _, v := range values {
		for scale < finestScale && math.Abs(v*scale-math.Round(v*scale)) > binaryNoise {
			scale *= 10
		}
	}
	return 1 / scale
}

// roundingOf returns the most by which each of a column's values may have been rounded, whether that
// was to a number of decimals or of significant digits.
func roundingOf(values []float64) []float64 {
	step := lastDigit(values)
	leading := func(v float64) float64 { return math.Pow10(int(math.Floor(math.Log10(v)))) }
	mantissas := make([]float64, len(values))
	for i, v := range values {
		if v > 0 {
			mantissas[i] = v / leading(v)
		}
	}
	halfSteps, relative := make([]float64, len(values)), lastDigit(mantissas)
	for i, v := range values {
		halfSteps[i] = step / 2
		if v > 0 {
			halfSteps[i] = max(step, relative*leading(v)) / 2
		}
	}
	return halfSteps
}

// axInYears turns a column of a that holds shares of each interval, as Chiang's tables do, into years.
// Shares are known by never passing 1, which a in years would do in some group of several years below old age.
func (d *draft) axInYears(t *parsed.Table) {
	ax, last := t.Values[parsed.Ax], len(t.Age)-1
	if ax == nil || slices.ContainsFunc(ax[:last], func(a float64) bool { return a > 1 }) {
		return
	}
	areShares := false
	for i, a := range ax[:last] {
		// A wide group from birth may well have less than a year.
		wideGroup := t.Age[i+1]-t.Age[i] > 2 && t.Age[i] > 1 && t.Age[i] < oldAge
		areShares = areShares || a > 0 && wideGroup
	}
	if !areShares {
		return
	}
	ax = slices.Clone(ax)
	for i := range last {
		ax[i] *= t.Age[i+1] - t.Age[i]
	}
	switch {
	case ax[last] > 1: // It is in years already.
	case t.End != 0:
		ax[last] *= t.End - t.Age[last]
	default:
		ax[last] = math.NaN() // an open interval has no width to be a share of
	}
	t.Values[parsed.Ax] = ax
	d.once("ax read as a share of its interval", parsed.Note, t,
		"ax is 1 or less in every group of several years, so it is read as a share of the interval")
}
