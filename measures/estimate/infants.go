package estimate

import (
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// SplitFirstGroup divides q5, the probability of dying before age 5, into that at age 0 and that at
// ages 1-4. Both are NaN unless q5 is from 0 to 1.
//
// The infants' share of those deaths is 0.84 where few die, and falls to 0.61. Its logit is a
// parabola in q5, fitted by least squares to the HMD's female and male tables with over 100 such
// deaths, and held from its lowest point on. The median error of the share is 0.034.
func SplitFirstGroup(q5 float64) (infant, child float64) {
	if !(q5 >= 0 && q5 <= 1) {
		return math.NaN(), math.NaN()
	}
	const lowestShareAt = 0.347
	q := min(q5, lowestShareAt)
	share := 1 / (1 + math.Exp(-(1.682 - 7.068*q + 10.176*q*q)))
	infant = share * q5
	return infant, (q5 - infant) / (1 - infant)
}

// splitInfants turns a first group of 0-4 into 0 and 1-4 that together have its rate. A group whose
// a is given stays whole, as that already says when its deaths fall.
func (d *draft) splitInfants() {
	startsWith0To4 := len(d.Age) >= 2 && d.Age[0] == 0 && d.Age[1] == 5
	if !startsWith0To4 || !math.IsNaN(d.Ax[0]) || !(d.Mx[0] < 1) {
		return
	}
	// q5 depends on a, which depends on the split. Each pass gains a digit or more.
	rate := d.Mx[0]
	parts := kernel.Table{Age: []float64{0, 1, 5}, Mx: []float64{rate, rate, 1}, Sex: d.Sex}
	a := 1.0 // of the whole group
	var infantYears, childYears float64
	const passes = 40
	for range passes {
		q5 := kernel.Probability(5, rate, a)
		infant, child := SplitFirstGroup(q5)
		a0, a1 := kernel.RuleAx(parts, 0), kernel.RuleAx(parts, 1)
		parts.Mx[0] = kernel.Rate(1, infant, a0)
		parts.Mx[1] = kernel.Rate(4, child, a1)
		infantYears = 1 - (1-a0)*infant
		childYears = (1 - infant) * (4 - (4-a1)*child)
		if q5 > 0 {
			a = (infant*a0 + (q5-infant)*(1+a1)) / q5
		}
	}
	for _, column := range d.columns() {
		if *column != nil {
			*column = slices.Insert(*column, 0, (*column)[0])
		}
	}
	d.Age[1] = 1
	copy(d.Mx, parts.Mx[:2])
	if d.Exposure != nil {
		d.Exposure[0] *= infantYears / (infantYears + childYears)
		d.Exposure[1] -= d.Exposure[0]
		d.Deaths[0] = d.Mx[0] * d.Exposure[0]
		d.Deaths[1] = max(d.Deaths[1]-d.Deaths[0], 0)
	}
	d.steps = append(d.steps, InfantsSplit)
}
