package infer

import (
	"cmp"
	"math"
	"slices"

	"lifespan/ingest/parsed"
)

// This file asks whether some numbers can be mortality, and of which kind. Its arithmetic is rough, and
// only tells columns apart. No result is computed from it.

// width returns the width of the interval at a position. The last is taken to be like the one before.
func (c curve) width(i int) float64 {
	i = min(i, len(c.ages)-2)
	return float64(c.ages[i+1].Start - c.ages[i].Start)
}

func (c curve) last() float64 { return c.values[len(c.values)-1] }

// usualRate is the death rate of a population halfway between the healthiest of today and those of 1800.
// Between 75 and 90, every real one is within a factor of 3 of it.
func usualRate(age float64) float64 { return 0.0015 + 0.07*math.Exp(0.088*(age-80)) }

// meanRate returns the mean death rate of the closed intervals in some ages, and that of usualRate. It takes
// the numbers as qx or mx in a unit.
func (c curve) meanRate(quantity parsed.Column, unit, from, to float64) (rate, usual float64) {
	n := 0.0
	for i := range len(c.ages) - 1 {
		middle := float64(c.ages[i].Start) + c.width(i)/2
		if middle < from || middle > to {
			continue
		}
		m := c.values[i] / unit
		if quantity == parsed.Qx {
			m = -math.Log1p(-m) / c.width(i)
		}
		rate, usual, n = rate+m, usual+usualRate(middle), n+1
	}
	return rate / n, usual / n
}

// misfit returns how far the old ages are from usualRate, as the size of a logarithm. It is infinite unless
// the numbers can be mortality: they must be within a factor of 5, and rise steeply with age.
func (c curve) misfit(quantity parsed.Column, unit float64) float64 {
	old, usual := c.meanRate(quantity, unit, 75, 90)
	if math.IsNaN(usual) {
		old, usual = c.meanRate(quantity, unit, 55, 75)
	}
	middle, _ := c.meanRate(quantity, unit, 25, 45)
	distance := math.Abs(math.Log(old / usual))
	isNear, risesSlowly := distance < math.Log(5), middle > old/3
	if !isNear || risesSlowly || quantity == parsed.Qx && slices.Max(c.values) > unit {
		return math.Inf(1)
	}
	return distance
}

// fits reports whether the numbers can be mortality, taken as qx or mx in a unit.
func (c curve) fits(quantity parsed.Column, unit float64) bool {
	return !math.IsInf(c.misfit(quantity, unit), 1)
}

// units are the numbers of people that rates and probabilities are given for.
var units = []float64{1, 100, 1000, 1e4, 1e5}

// unitOf returns the unit in which the numbers are qx or mx, or 0 if there is none. One that the file
// states is taken if it is possible.
func (c curve) unitOf(quantity parsed.Column, stated float64) float64 {
	switch {
	case stated > 0 && c.fits(quantity, stated):
		return stated
	case quantity == parsed.Qx && slices.Contains(units, c.last()) && c.fits(quantity, c.last()):
		// Everyone dies in the last interval, so its qx is the unit itself.
		return c.last()
	}
	byMisfit := func(a, b float64) int { return cmp.Compare(c.misfit(quantity, a), c.misfit(quantity, b)) }
	best := slices.MinFunc(units, byMisfit)
	if !c.fits(quantity, best) {
		return 0
	}
	return best
}

// neverRises reports whether the numbers fall to under two thirds of their first, as survivors do.
func (c curve) neverRises() bool {
	falls := slices.IsSortedFunc(c.values, func(a, b float64) int { return cmp.Compare(b, a) })
	return falls && c.last() < 0.67*c.values[0]
}

// fallsFromRadix reports whether the numbers are survivors of a round number of births, dying as people do.
func (c curve) fallsFromRadix() bool {
	digits := math.Log10(c.values[0])
	isPowerOfTen := math.Abs(digits-math.Round(digits)) < 1e-12
	return isPowerOfTen && c.neverRises() && c.probabilities().fits(parsed.Qx, 1)
}

// probabilities returns the qx of survivors.
func (c curve) probabilities() curve {
	q := curve{c.ages, slices.Repeat([]float64{1}, len(c.values))}
	for i := range len(c.values) - 1 {
		if c.values[i] > 0 {
			q.values[i] = 1 - c.values[i+1]/c.values[i]
		}
	}
	return q
}

// over returns the numbers divided by others, at the ages that both have.
func (c curve) over(by curve) (ratio curve) {
	for i, age := range c.ages {
		if j := slices.Index(by.ages, age); j >= 0 && by.values[j] > 0 {
			ratio.ages, ratio.values = append(ratio.ages, age), append(ratio.values, c.values[i]/by.values[j])
		}
	}
	return ratio
}

// An identity gives what a column of a life table should be in an interval of n years, from the survivors at its
// start and at its end. after is the column's own value in the next interval.
type identity func(n, now, next, after float64) float64

// errorBeside returns the upper quartile of the relative errors of the numbers, taken in a unit, against an
// identity with the survivors l. It is infinite if too few ages can be compared.
func (c curve) errorBeside(l curve, unit float64, expected identity) float64 {
	// Rounding leaves little of the differences among the young and the last few survivors.
	const fromAge, minSurviving = 60, 0.02
	var errors []float64
	for i := range min(len(c.ages), len(l.ages)) - 1 {
		now, next := l.values[i], l.values[i+1]
		if c.ages[i] == l.ages[i] && l.ages[i].Start >= fromAge && next > minSurviving*l.values[0] {
			ratio := c.values[i] / unit / expected(l.width(i), now, next, c.values[i+1])
			errors = append(errors, math.Abs(math.Log(ratio)))
		}
	}
	if len(errors) < 2 {
		return math.Inf(1)
	}
	slices.Sort(errors)
	return errors[len(errors)*3/4]
}

// roleBeside says which column of a life table the numbers are, by the identities between it and the
// survivors l. The name is "" if none holds.
func (c curve) roleBeside(l curve) (name string, unit float64) {
	const maxError = 0.03
	best := maxError
	try := func(candidate string, per float64, expected identity) {
		if e := c.errorBeside(l, per, expected); e < best {
			best, name, unit = e, candidate, per
		}
	}
	for _, per := range units {
		try("qx", per, func(_, now, next, _ float64) float64 { return 1 - next/now })
		try("mx", per, func(n, now, next, _ float64) float64 { return math.Log(now/next) / n })
	}
	try("dx", 1, func(_, now, next, _ float64) float64 { return now - next })
	try("Lx", 1, func(n, now, next, _ float64) float64 { return n * (now + next) / 2 })
	try("ex", 1, func(n, now, next, after float64) float64 { return (n*(now+next)/2 + next*after) / now })
	// Nearly any slow column meets the last identity, so its first value must also be the years that l adds up to.
	if name == "ex" && !(math.Abs(c.values[0]/l.yearsLived()-1) < 0.1) {
		return "", 0
	}
	return name, unit
}

// yearsLived returns the life expectancy that survivors imply, with five years for those of the last age.
func (c curve) yearsLived() float64 {
	years := 5 * c.last()
	for i := range len(c.values) - 1 {
		years += c.width(i) * (c.values[i] + c.values[i+1]) / 2
	}
	return years / c.values[0]
}
