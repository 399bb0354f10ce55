package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// MaxAID returns the largest AID that is possible with a given mean lifespan when nobody
// outlives omega. It is NaN unless omega is above the mean.
func MaxAID(mean, omega float64) float64 { return kernel.MaxAID(mean, omega) }

// A Standing is what decides a table's GiniNorm at any maximal lifespan.
type Standing struct {
	Origin float64 // the age that lifespans are counted from
	Mean   float64 // the mean lifespan, so counted
	Gini   float64
}

// Standing returns the standing of values that start at an age and were computed with o.
func (o Options) Standing(v *Values, age float64) Standing {
	if o.Achieved {
		return Standing{Mean: age + v[Ex], Gini: v[Gini]}
	}
	return Standing{Origin: age, Mean: v[Ex], Gini: v[Gini]}
}

// GiniNorm returns the normalized Gini if the maximal lifespan is omega.
func (s Standing) GiniNorm(omega float64) float64 {
	return s.Gini * s.Mean / MaxAID(s.Mean, omega-s.Origin)
}

// Crossing returns the maximal lifespan, from omega up, at which two standings with the same
// origin swap rank on GiniNorm (Permanyer and Shi 2022). It is NaN if there is none.
func Crossing(a, b Standing, omega float64) float64 {
	at := a.Origin + (b.Mean*a.Gini-a.Mean*b.Gini)/(a.Gini-b.Gini)
	if !(at >= omega && at-a.Origin > max(a.Mean, b.Mean)) || math.IsInf(at, 0) {
		return math.NaN()
	}
	return at
}
