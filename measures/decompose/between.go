package decompose

import (
	"math"

	"lifespan/measures"
)

// A Group is one subgroup of a mixed cohort.
type Group struct {
	Weight float64 // its size, in any unit
	Mean   float64 // its mean lifespan, on the scale that Values uses
	Values measures.Values
}

// BetweenWithin splits the Variance, Theil or MLD of a mixed cohort into the inequality
// within its groups and that between their means. Both are NaN for other measures, which
// have no exact split, and unless the weights are 0 or more and not all 0.
func BetweenWithin(groups []Group, m measures.Measure) (within, between float64) {
	var total, mean float64
	for _, g := range groups {
		if g.Weight < 0 {
			return math.NaN(), math.NaN()
		}
		total += g.Weight
		mean += g.Weight * g.Mean
	}
	if total == 0 {
		return math.NaN(), math.NaN()
	}
	mean /= total
	for _, g := range groups {
		weight, ratio := g.Weight/total, g.Mean/mean
		var gap float64
		switch m {
		case measures.Variance:
			gap = (g.Mean - mean) * (g.Mean - mean)
		case measures.Theil:
			weight = weight * ratio
			gap = math.Log(ratio)
		case measures.MLD:
			gap = -math.Log(ratio)
		default:
			return math.NaN(), math.NaN()
		}
		within += weight * g.Values[m]
		between += weight * gap
	}
	return within, between
}
