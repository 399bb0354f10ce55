package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The bounds on r, the yearly growth from one cohort of an open group to the next.
const (
	leastGrowth = -0.1
	mostGrowth  = 0.2
)

// growthPerHazard makes r rise with age, by this share of itself for each unit of cumulative hazard
// above the open age. Much of the growth among the old comes from falling mortality, which adds more
// to a cohort the more deaths it has been through. With 0 the group would be a stable population.
const growthPerHazard = 0.95

// An open group's size is compared with that of its base, the closed ages of the baseYears below it.
//
// Where cohorts change smoothly in size, the last closed interval is the best guide to those above it.
// Where they do not, it may be a cohort of unusual size, such as those born in a war. The weight then
// passes to all of the base, falling by a factor of e for every baseReach years from the open age.
// Half of it has passed once the cohorts stray from their trend by the share unevenCohorts.
const (
	baseYears     = 30
	baseReach     = 8
	unevenCohorts = 0.14
)

// An OpenGroup is the people above a table's open age.
//
// Their deaths over exposure are 1/e only in a stationary population. Most real ones have grown, so
// their open group is younger and its rate lower. Here the group has the ages l(x)·exp(−∫r), where l
// follows a tail and r is the growth from one cohort to the next. The tail is chosen to give the
// observed rate, and r to give the observed exposure beside that of the base, the ages just below.
type OpenGroup struct {
	// Rate is the open rate of the life table, 1/e of the tail.
	Rate float64

	tail
	tilt, r float64
	// observed is the group's deaths over exposure, and ratio its exposure over the base's weighted one.
	// With a ratio of 0, r stays as it is.
	observed, ratio float64
	base            []baseInterval
	// lived holds the person-years at each age of the tail, for each survivor to the open age. reach
	// holds ∫r from the open age to the middle of each, for an r of 1 at the open age.
	lived, reach []float64
	shrunk       []float64 // the memory of shrink
}

// A baseInterval is one of the closed intervals that an open group's size is compared with.
type baseInterval struct {
	width, m, a float64
	lived       float64 // its person-years, for each survivor to the open age
	below       float64 // the years from its middle to the open age
	nearness    float64 // falls from 1 with those years
	weight      float64 // of its exposure in the base
}

// FitOpenGroup fits the last of two or more age groups, given their starts, observed rates and
// exposures. The last group and the one before it must have exposure.
func FitOpenGroup(age, mx, exposure []float64) *OpenGroup {
	w := len(age) - 1
	g := newOpenGroup(age, mx)
	g.ratio = exposure[w]
	exposure = exposure[w-len(g.base) : w]
	g.weigh(exposure, 0)
	g.solve()
	uneven := math.Pow(g.strays(exposure)/unevenCohorts, 4)
	g.weigh(exposure, 1/(1+uneven))
	g.Rate = g.solve()
	return g
}

// weigh sets the weights of the base, given its exposures by rising age and the share of the weight that the
// last interval has by itself. The weighted exposure is 1.
func (g *OpenGroup) weigh(exposure []float64, share float64) {
	last := len(exposure) - 1
	var total float64
	for n, b := range g.base {
		total += b.nearness * exposure[last-n]
	}
	for n, b := range g.base {
		g.base[n].weight = (1 - share) * b.nearness / total
	}
	g.base[0].weight += share / exposure[last]
}

// strays returns the root mean square of the logarithm of the base's exposures over the fitted ones.
func (g *OpenGroup) strays(exposure []float64) float64 {
	people, _ := g.basePeople()
	var squares, weights float64
	for n, b := range g.base {
		if observed := exposure[len(exposure)-1-n]; observed > 0 {
			stray := math.Log(observed * people / (b.lived * math.Exp(g.r*b.below)))
			squares += b.nearness * b.width * stray * stray
			weights += b.nearness * b.width
		}
	}
	return math.Sqrt(squares / weights)
}

// GrownOpenGroup returns the table's open rate for an observed one, if r is given and not fitted. width
// and lastRate are those of the last closed interval.
func GrownOpenGroup(openAge, width, lastRate, observed, r float64) float64 {
	g := newOpenGroup([]float64{openAge - width, openAge}, []float64{lastRate, observed})
	g.r = r
	return g.solve()
}

// UsualGroup returns the rate that a group would have if mortality rose as usual, and its exposure over
// that of the interval before it, given r. The group runs from an age to end, or is open if that is 0.
func UsualGroup(age, end, width, lastRate, r float64) (rate, exposureRatio float64) {
	g := newOpenGroup([]float64{age - width, age}, []float64{lastRate, 0})
	g.r = r
	g.populate(usualSlope(age))
	if end != 0 {
		g.lived = g.lived[:min(int(end-age), len(g.lived))]
	}
	exposure, deaths, _, _ := g.totals()
	base, _ := g.basePeople()
	return deaths / exposure, exposure / base
}

// newOpenGroup returns the last of some age groups with its base, before it is fitted.
func newOpenGroup(age, mx []float64) *OpenGroup {
	w := len(age) - 1
	g := &OpenGroup{observed: mx[w], tilt: usualSlope(age[w])}
	g.anchor(age[w], age[w]-age[w-1], mx[w-1])
	g.lived, g.reach, g.shrunk = make([]float64, len(g.mx)), make([]float64, len(g.mx)), make([]float64, len(g.mx))
	g.base = make([]baseInterval, 0, min(w, int(baseYears/(age[w]-age[w-1]))+1))
	leaving := 1.0 // those who leave the interval alive, for each survivor to the open age
	for i := w - 1; i >= 0 && age[i+1] > age[w]-baseYears; i-- {
		b := baseInterval{weight: 1, width: age[i+1] - age[i], m: min(mx[i], 1-1e-12)}
		b.below = age[w] - (age[i]+age[i+1])/2
		// This is Greville's rule with the usual slope, in a form that keeps q below 1.
		b.a = constantHazardAx(b.width, b.m) + b.width*b.width/12*usualSlope(age[w])*math.Exp(-b.width*b.m)
		b.lived = leaving * b.width / max(1-b.a*b.m, 1e-12)
		b.nearness = math.Exp(-b.below / baseReach)
		leaving += b.m * b.lived
		g.base = append(g.base, b)
	}
	return g
}

// Ages returns numbers in proportion to the group's exposure at each single age up to ClosingAge.
func (g *OpenGroup) Ages() []float64 {
	return floats.MulTo(make([]float64, len(g.lived)), g.lived, g.shrink())
}

// shrink returns exp(−∫r) at each age of the tail. Taking these apart from the sums that use them
// lets the processor work on several at once.
func (g *OpenGroup) shrink() []float64 {
	shrunk := g.shrunk[:len(g.lived)]
	for j := range shrunk {
		shrunk[j] = math.Exp(-g.r * g.reach[j])
	}
	return shrunk
}

// Elasticities returns ∂ ln Rate/∂ ln m for the rates that it follows from, oldest first: the
// observed open rate, and then each interval of the base. The group is of no more use afterwards.
func (g *OpenGroup) Elasticities() []float64 {
	by := func(value *float64) float64 {
		const step = 1e-6
		kept := *value
		*value *= 1 - step
		rate := g.solve()
		*value = kept
		return (1 - rate/g.Rate) / step
	}
	elasticities := append(make([]float64, 0, 1+len(g.base)), by(&g.observed))
	// A higher rate in the base takes more people there for each who reaches the open age. That
	// has the same effect as a higher observed ratio.
	byRatio := by(&g.ratio)
	people, _ := g.basePeople()
	younger := 1.0 // the share of the base's people who are below the interval
	for _, b := range g.base {
		own := b.weight * b.lived * math.Exp(g.r*b.below) / people
		younger -= own
		ofLived := b.a * b.m / max(1-b.a*b.m, 1e-12)
		ofEntering := ofLived + 1 - 1/(1+(b.width-b.a)*b.m)
		elasticities = append(elasticities, byRatio*(own*ofLived+younger*ofEntering))
	}
	elasticities[1] += by(&g.last)
	return elasticities
}

// solve finds the tilt and the r that give the observed rate and ratio, and returns 1/e of that tail.
// It starts from the ones that the group has.
//
// A higher tilt leaves fewer alive, which takes a lower r to keep the exposure. Both raise the
// group's rate, so there is one root. The secant stands in for the derivative.
func (g *OpenGroup) solve() float64 {
	previousTilt, previousMiss := math.NaN(), 0.0
	g.tilt = newton(g.tilt, -widestTilt, widestTilt, func(tilt float64) (miss, derivative float64) {
		g.populate(tilt)
		miss = math.Log(g.observed / g.grow())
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
	e, _, _ := g.expectancy()
	return 1 / e
}

// populate draws the tail of a tilt, and fills in lived and reach.
func (g *OpenGroup) populate(tilt float64) {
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
		g.reach[j] = float64(j) + 0.5 + growthPerHazard*(hazardYears+middle/2)
		hazard += m
		hazardYears += middle
	}
}

// basePeople returns the base's exposure for each who reaches the open age, and how many years below
// that age its people are on average.
func (g *OpenGroup) basePeople() (exposure, below float64) {
	for _, b := range g.base {
		people := b.weight * b.lived * math.Exp(g.r*b.below)
		exposure += people
		below += people * b.below
	}
	return exposure, below / exposure
}

// totals returns the group's exposure and deaths for each who reaches the open age, and the mean
// reach of its people and of its deaths.
func (g *OpenGroup) totals() (exposure, deaths, reach, deathsReach float64) {
	for j, shrunk := range g.shrink() {
		people := g.lived[j] * shrunk
		exposure += people
		deaths += people * g.mx[j]
		reach += people * g.reach[j]
		deathsReach += people * g.mx[j] * g.reach[j]
	}
	return exposure, deaths, reach / exposure, deathsReach / deaths
}

// grow sets the r, within its bounds, that gives the observed ratio, and returns the group's death
// rate then. The logarithm of the ratio is nearly a line in r, so Newton's method needs no bracket.
func (g *OpenGroup) grow() (rate float64) {
	const maxSteps, settled = 50, 1e-8
	for range maxSteps {
		exposure, deaths, reach, deathsReach := g.totals()
		if g.ratio == 0 {
			return deaths / exposure
		}
		base, below := g.basePeople()
		before := g.r
		g.r = min(max(g.r+math.Log(exposure/base/g.ratio)/(reach+below), leastGrowth), mostGrowth)
		// The rate follows the last step to first order. The errors of both are near the step's square.
		rate = deaths / exposure * (1 - (g.r-before)*(deathsReach-reach))
		if math.Abs(g.r-before) < settled {
			break
		}
	}
	return rate
}
