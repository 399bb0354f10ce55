package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// An Origin says how a table follows from the counts or rates that it was estimated from. With it,
// standard errors follow what was done to the rates, and decompositions credit a change in a derived
// number to the rate that caused it.
type Origin struct {
	// Open is what the table's open rate follows from, or nil if that rate was taken as it is.
	Open *OpenGroup
	// Variance returns the sampling variance of a measure f from m·∂f/∂m at each of the table's
	// ages, which it may overwrite. It is nil if the number of deaths is not known.
	Variance func(gradient []float64) float64
	// Observed holds the rates from the table's first age on, as they were before a curve took the place of the oldest, or is nil.
	// The modal age goes by them, as that curve would decide it.
	Observed []float64
}

// An OpenGroup is what was observed above a table's open age. The zero value is nothing at all,
// as where the last age group is closed.
type OpenGroup struct {
	Rate          float64 // deaths over exposure
	ExposureRatio float64 // the exposure over that of the last closed group
}

// TableRate returns the open rate of the life table, 1/e, given the open age and the width and rate
// of the closed group before it. It is NaN unless the width is positive and no argument is negative.
//
// Rate itself is 1/e only in a stationary population. Most real ones have grown, so their open group
// is younger and its rate lower. Here the group gets the ages l(x)·exp(−∫r) under the curve that
// closes a table, with a growth r that rises a little with age. The curve is chosen to give Rate, and
// r, from −0.1 to 0.2 at the open age, to give ExposureRatio.
// With nothing observed, the curve rises from the last rate as it usually does at that age.
func (g OpenGroup) TableRate(openAge, width, lastRate float64) float64 {
	if !(width > 0) || !allCounts([]float64{openAge, width, lastRate, g.Rate, g.ExposureRatio}) {
		return math.NaN()
	}
	if g.Rate == 0 {
		return 1 / kernel.Extrapolate(openAge, width, lastRate)
	}
	return kernel.StationaryRate(openAge, width, lastRate, g.Rate, g.ExposureRatio)
}
