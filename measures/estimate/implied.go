package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// impliedCounts returns deaths and exposures that could lie behind rates by single age. It lets the
// HMD's rule for counts serve rates alone: erratic rates are replaced from 80, and smooth ones never.
//
// The exposures are those of a stationary population, whose size is read off the rates' roughness.
// A Poisson rate's square root has the variance 1/(4·E) whatever its level. Fourth differences of it
// remove any smooth trend, and have 70 times that variance. Ages with no rate get no exposure.
func impliedCounts(age, mx []float64) (deaths, exposure []float64) {
	const (
		from     = 70   // the roughness is measured from this age
		mostSize = 1e15 // for rates that have none
	)
	first, _ := slices.BinarySearch(age, from)
	n := len(age)
	exposure = make([]float64, n)
	// Survival falls by the highest rate so far, so that a run of zeros does not keep people alive.
	// Each rate counts up to 1, as higher ones are chance.
	alive, hazard := 1.0, 0.0
	for i := first; i < n; i++ {
		if !math.IsNaN(mx[i]) {
			exposure[i] = alive
			hazard = max(hazard, min(mx[i], 1))
		}
		alive *= math.Exp(-hazard)
	}

	fourth := [5]float64{1, -4, 6, -4, 1}
	var roughness, terms float64
	for i := first; i+len(fourth) < n; i++ { // the last age is open, and no part of the curve
		var difference, variance float64
		for j, weight := range fourth {
			difference += weight * math.Sqrt(mx[i+j])
			variance += weight * weight / (4 * exposure[i+j])
		}
		if !math.IsNaN(difference) && age[i+4]-age[i] == 4 {
			roughness += difference * difference / variance
			terms++
		}
	}
	floats.Scale(min(max(terms, 1)/roughness, mostSize), exposure)

	deaths = make([]float64, n)
	for i, e := range exposure {
		if e > 0 {
			deaths[i] = e * mx[i]
		}
	}
	return deaths, exposure
}
