package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// An Origin says how a table follows from the counts or rates that it was estimated from. Standard
// errors need it to follow what was done to the rates, and decompositions to tell a change in
// mortality from a change in the estimate.
type Origin struct {
	// Open is what the table's open rate follows from, or nil if that rate was taken as it is.
	Open *OpenGroup
	// Variance returns the sampling variance of a measure f from m·∂f/∂m at each of the table's
	// ages, which it may overwrite. It is nil if the number of deaths is not known.
	Variance func(gradient []float64) float64
	// Observed holds the rates from the table's first age on, as they were before a curve took the
	// place of the oldest, or is nil. The modal age goes by them, as that curve would decide it.
	Observed []float64

	// Layout is the input's age groups, without any at the top that told nothing.
	Layout Layout
	// Mx and Exposure are the input's numbers in those groups. A rate may be NaN, and either slice
	// may be nil if it is not known.
	Mx, Exposure []float64
	// Redo estimates the table as it would be if its counts had come in a coarser layout. It is nil
	// if the counts are not known.
	Redo func(coarser Layout) (Table, error)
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
// is younger and its rate lower. TableRate allows for that growth, which it reads off ExposureRatio.
// With nothing observed, the rates rise from the last one as they usually do at that age.
//
// Package estimate reads the growth off up to 30 closed years instead, as one group may be a
// cohort of unusual size. Prefer it where those years are known.
func (g OpenGroup) TableRate(openAge, width, lastRate float64) float64 {
	if !(width > 0) || !allCounts([]float64{openAge, width, lastRate, g.Rate, g.ExposureRatio}) {
		return math.NaN()
	}
	switch {
	case g.Rate == 0:
		return 1 / kernel.Extrapolate(openAge, width, lastRate)
	case openAge >= kernel.ClosingAge || !kernel.Closable(g.Rate) || g.ExposureRatio == 0:
		return g.Rate
	}
	age, mx, exposure := []float64{openAge - width, openAge}, []float64{lastRate, g.Rate}, []float64{1, g.ExposureRatio}
	return kernel.FitOpenGroup(age, mx, exposure).Rate
}
