package kernel

import "math"

// The bounds on r, the yearly growth from one cohort of an open group to the next.
const (
	leastGrowth = -0.1
	mostGrowth  = 0.2
)

// growthPerHazard makes r rise with age, by this share of itself for each unit of cumulative hazard
// above the open age. Much of the growth among the old comes from falling mortality, which adds more
// to a cohort the more deaths it has been through. With 0 the group would be a stable population.
const growthPerHazard = 0.5

// An openGroup is a tail with people in it, whose ages are l(x)·exp(−∫r).
type openGroup struct {
	tail
	before float64   // the person-years in the last closed group, for each survivor to the open age
	lived  []float64 // likewise at each age of the tail
	// reach is ∫r from the middle of the last closed group to each age, for an r of 1 at the open age.
	reach []float64
	r     float64
}

// StationaryRate returns 1/e at an open age, from the deaths over exposure observed above it and from
// that exposure over the last closed group's. measures.OpenGroup explains the method.
func StationaryRate(openAge, width, lastRate, observed, exposureRatio float64) float64 {
	if openAge >= ClosingAge || !Closable(observed) {
		return observed
	}
	e, _, _ := fitOpenGroup(openAge, width, lastRate, observed, exposureRatio).expectancy()
	return 1 / e
}

// OpenAges returns numbers in proportion to that group's exposure at each single age up to ClosingAge.
func OpenAges(openAge, width, lastRate, observed, exposureRatio float64) []float64 {
	g := fitOpenGroup(openAge, width, lastRate, observed, exposureRatio)
	for j := range g.lived {
		g.lived[j] *= math.Exp(-g.r * g.reach[j])
	}
	return g.lived
}

func fitOpenGroup(openAge, width, lastRate, observed, exposureRatio float64) *openGroup {
	g := &openGroup{}
	g.anchor(openAge, width, lastRate)
	g.lived, g.reach = make([]float64, len(g.mx)), make([]float64, len(g.mx))
	// Greville's rule, in a form that keeps q below 1. It has the usual slope, so that no other age is involved.
	a := constantHazardAx(width, g.last) + width*width/12*usualSlope(openAge)*math.Exp(-width*g.last)
	g.before = width / max(1-a*g.last, 1e-12)

	// A higher tilt leaves fewer alive, which takes a lower r to keep the exposure. Both raise the
	// group's rate, so there is one root. The secant stands in for the derivative.
	previousTilt, previousMiss, growthPerTilt := math.NaN(), 0.0, 0.0
	newton(usualSlope(openAge), -widestTilt, widestTilt, func(tilt float64) (miss, derivative float64) {
		g.populate(tilt)
		previousGrowth := g.r
		if !math.IsNaN(previousTilt) && tilt != previousTilt { // r starts on the line through its last two values
			g.r = min(max(g.r+growthPerTilt*(tilt-previousTilt), leastGrowth), mostGrowth)
		}
		miss = math.Log(observed / g.grow(exposureRatio))
		if !math.IsNaN(previousTilt) && tilt != previousTilt {
			growthPerTilt = (g.r - previousGrowth) / (tilt - previousTilt)
		}
		if math.Abs(miss) < 3e-14 { // the sums' own rounding, in which a secant has no direction
			return 0, 0
		}
		derivative = (miss - previousMiss) / (tilt - previousTilt)
		if !(derivative < 0) {
			derivative = -6 // about right for 85+
		}
		previousTilt, previousMiss = tilt, miss
		return miss, derivative
	})
	return g
}

// populate draws the tail of a tilt, and fills in lived and reach.
func (g *openGroup) populate(tilt float64) {
	g.draw(tilt)
	alive := 1.0
	var hazard, hazardYears float64 // the cumulative hazard, and its integral over age
	for j, m := range g.mx {
		g.lived[j] = alive / (1 + m/2)
		if j == len(g.mx)-1 {
			g.lived[j] = alive / m
		}
		alive -= m * g.lived[j]
		middle := hazard + m/2
		g.reach[j] = g.first + float64(j) + growthPerHazard*(hazardYears+middle/2)
		hazard += m
		hazardYears += middle
	}
}

// totals returns the group's exposure and deaths for each unit of exposure in the last closed group,
// and the mean reach of its people and of its deaths.
func (g *openGroup) totals() (exposure, deaths, reach, deathsReach float64) {
	for j, lived := range g.lived {
		people := lived * math.Exp(-g.r*g.reach[j])
		exposure += people
		deaths += people * g.mx[j]
		reach += people * g.reach[j]
		deathsReach += people * g.mx[j] * g.reach[j]
	}
	return exposure / g.before, deaths / g.before, reach / exposure, deathsReach / deaths
}

// grow sets the r, within its bounds, that gives the group an exposure, and returns the group's death
// rate then. ln exposure is convex and falls with r, so Newton's method needs no bracket.
func (g *openGroup) grow(want float64) (rate float64) {
	for range 50 {
		exposure, deaths, reach, deathsReach := g.totals()
		before := g.r
		g.r = min(max(g.r+math.Log(exposure/want)/reach, leastGrowth), mostGrowth)
		// The rate follows the last step to first order. The errors of both are near the step's square.
		rate = deaths / exposure * (1 - (g.r-before)*(deathsReach-reach))
		if math.Abs(g.r-before) < 1e-8 {
			break
		}
	}
	return rate
}
