package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ExposureFromDeaths returns exposures for the oldest single ages, which have deaths but no population.
//
// deaths runs over single ages up to an open one, and exposure over the first of them, at least five.
// Everyone alive at an old age dies at that age or a higher one. So the deaths above an age give its
// population, once they are scaled for the growth from one cohort to the next (Bennett and Horiuchi,
// 1981). That growth is taken to be what gives the five highest known ages their exposure. ok is
// false if no human growth rate does.
func ExposureFromDeaths(deaths, exposure []float64) (all []float64, ok bool) {
	const (
		anchorAges      = 5
		bisections      = 60
		lowest, highest = -0.05, 0.12 // growth rates
	)
	known := len(exposure)
	if known < anchorAges || len(deaths) <= known || floats.HasNaN(deaths) {
		return nil, false
	}
	observed := floats.Sum(exposure[known-anchorAges:])
	excess := func(growth float64) float64 {
		return floats.Sum(stableExposure(deaths[known-anchorAges:], growth)[:anchorAges]) - observed
	}
	low, high := lowest, highest
	if !(excess(low) < 0 && excess(high) > 0) {
		return nil, false
	}
	for range bisections {
		if middle := (low + high) / 2; excess(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return slices.Concat(exposure, stableExposure(deaths[known:], low)), true
}

// stableExposure returns the person-years at each single age of a population that grows at one rate
// and has the given deaths.
func stableExposure(deaths []float64, growth float64) []float64 {
	const openExpectancy = 2 // years, about that of centenarians
	last := len(deaths) - 1
	exposure := make([]float64, len(deaths))
	reaching := deaths[last] * math.Exp(growth*openExpectancy) // those who reach the age in a year
	exposure[last] = reaching * openExpectancy
	for i := last - 1; i >= 0; i-- {
		younger := reaching*math.Exp(growth) + deaths[i]*math.Exp(growth/2)
		exposure[i] = (younger + reaching) / 2
		reaching = younger
	}
	return exposure
}
