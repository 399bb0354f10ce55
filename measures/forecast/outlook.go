package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/forecast/internal/leaders"
	"lifespan/measures/forecast/internal/trend"
	"lifespan/measures/internal/spline"
)

// An outlook is the guided mortality forecast of one sex.
type outlook struct {
	*problem
	counts       trend.Counts
	start, slope []float64   // the logits in the jump-off year, which are sound, and their yearly change
	ceiling      []float64   // the highest logits that automatic targets may bring
	projected    [][]float64 // the plain rates of each year after the jump-off
	paths        map[string]path
	// leaders is what was known of them at the jump-off, if anything. common is their slope at the problem's
	// ages, and nil unless the forecast fades into it.
	leaders *leaders.Column
	common  []float64
	// caughtUp is the first year in which the gap between the sexes had to be kept within its bounds, or 0.
	caughtUp int
}

// The guided method stays this far inside the rules.
const (
	lowestTopRate = 0.33
	// floorSlope is the yearly rise of the lowest logits that lead up to that rate.
	floorSlope = 0.15
	// With automatic targets no rate rises by more than highestRise, nor all by more than commonRise.
	highestRise, commonRise = 1.08, 1.05
)

// newOutlook fits the level and slope of a problem's rates.
func newOutlook(p *problem) (*outlook, error) {
	o := &outlook{problem: p, paths: map[string]path{}}
	basis := spline.New(len(p.data.Events[0]), p.Smoothing.KnotSpacing, p.ownFirst)
	o.counts = trend.Counts{Deaths: p.data.Events, Exposure: p.data.Exposure, Basis: basis}
	o.leaders = leaders.At(p.data.FirstYear + p.jumpOff)
	if o.leaders != nil && p.Reference == Leaders {
		o.common = o.leaders.Slope[p.data.FirstAge:]
	}
	level, slope, err := o.fit()
	if err != nil {
		return nil, err
	}
	o.slope = slope
	o.startFrom(level)
	return o, nil
}

// fit returns the logits in the jump-off year, and their yearly change.
func (o *outlook) fit() (level, slope []float64, err error) {
	if o.common == nil {
		if level, slope, err = o.counts.Fit(o.jumpOff, o.Smoothing.AgeLambda); err == nil {
			level, err = o.counts.Level(o.jumpOff, level, slope)
		}
		return level, slope, err
	}
	if level, slope, err = o.counts.FitNear(o.jumpOff, o.Smoothing.AgeLambda, o.common); err == nil {
		level, err = o.counts.OwnLevel(o.jumpOff, level, slope)
	}
	return level, slope, err
}

// startFrom makes some logits sound, and takes them as those of the jump-off year.
func (o *outlook) startFrom(logits []float64) {
	o.start = logitsOf(soundRates(logits, nil))
	o.ceiling = o.raised(highestRise)
}

// raised returns the logits of the latest year that is known, with the odds of each rate multiplied by a
// factor. That is the jump-off, or the last of the shock years after it once they are projected.
func (o *outlook) raised(factor float64) []float64 {
	logits := slices.Clone(o.start)
	if o.skipped() > 0 && o.projected != nil {
		logits = logitsOf(o.projected[o.skipped()-1])
	}
	floats.AddConst(math.Log(factor), logits)
	return logits
}

// settle takes the projected rates as the plain forecast.
func (o *outlook) settle() {
	o.paths[Plain] = path{rates: o.projected[o.skipped():], met: true}
	o.ceiling = o.raised(highestRise)
}

func logitsOf(rates []float64) []float64 {
	logits := make([]float64, len(rates))
	for i, m := range rates {
		logits[i] = trend.Logit(m)
	}
	return logits
}

var topFloor = trend.Logit(lowestTopRate)

// floorAt returns the lowest logit that an age may have, given its distance from OpenAge.
func floorAt(yearsToTop int) float64 { return topFloor - floorSlope*float64(yearsToTop) }

// soundMortality turns logits up to OpenAge into rates that keep the rules: none below the floor
// that leads to lowestTopRate, none above the ceiling if there is one, and from risingFrom none below
// that of a younger age. Its results are those of departure.realize.
func soundMortality(logits, ceiling []float64) (rates []float64, follows []int, slope []float64) {
	n := len(logits)
	rates, follows, slope = make([]float64, n), make([]int, n), make([]float64, n)
	below := math.Inf(-1) // the logit of the age before
	for i, logit := range logits {
		yearsToTop := n - 1 - i
		follows[i] = i
		if floor := floorAt(yearsToTop); logit < floor {
			logit, follows[i] = floor, -1
		}
		if ceiling != nil && logit > ceiling[i] {
			logit, follows[i] = ceiling[i], -1
		}
		if OpenAge-yearsToTop > risingFrom && logit < below {
			logit, follows[i] = below, follows[i-1]
		}
		below = logit
		rates[i] = trend.Rate(min(logit, 20)) // so that the rate's own logit is finite
		slope[i] = 1 - rates[i]
	}
	return rates, follows, slope
}

// soundRates returns only the rates of soundMortality.
func soundRates(logits, ceiling []float64) []float64 {
	rates, _, _ := soundMortality(logits, ceiling)
	return rates
}

// What becomes of a slope in each year.
const (
	// convergence is the part of its distance from the mean of both sexes' slopes that stays.
	convergence = 0.9
	// persistence is the part of its weight that stays, where the rest goes to a common trend.
	persistence = 0.85
	// No population has kept up a faster fall than lastingFall at most ages for decades. Of a
	// slope's excess over it, the part fading stays.
	lastingFall, fading = -0.025, 0.9
)

// project continues the start by its slopes, which move toward the mean of both sexes' slopes. With a common
// trend they also fade into that, and without one the fastest falls slow down. No rate rises.
func (o *outlook) project(bothSexes []float64) {
	logits := slices.Clone(o.start)
	ownSex, excess, ownTrend := 1.0, 1.0, 1.0
	for range o.skipped() + o.horizon() {
		ownSex *= convergence
		excess *= fading
		ownTrend *= persistence
		for i := range logits {
			slope := min(bothSexes[i]+ownSex*(o.slope[i]-bothSexes[i]), 0)
			if o.common == nil {
				logits[i] += max(slope, lastingFall) + excess*min(slope-lastingFall, 0)
			} else {
				logits[i] += ownTrend*slope + (1-ownTrend)*min(o.common[i], 0)
			}
		}
		o.projected = append(o.projected, soundRates(logits, nil))
	}
}

// family returns the schedules around a year's rates that meet targets. Life expectancy moves all
// logits alike, but for the oldest, and the inequality measure tilts them about age 80.
func (o *outlook) family(rates, ceiling []float64) departure {
	const (
		halfMovedAge, fadeYears = 105, 5 // The move fades out around this age.
		pivotAge, tiltYears     = 80, 40 // A tilt of 1 moves the logit by 1 at tiltYears from the pivot.
	)
	level, tilt := make([]float64, len(rates)), make([]float64, len(rates))
	for i := range rates {
		age := float64(o.data.FirstAge + i)
		level[i] = 1 / (1 + math.Exp((age-halfMovedAge)/fadeYears))
		tilt[i] = level[i] * (age - pivotAge) / tiltYears
	}
	return departure{
		base: logitsOf(rates), directions: [][]float64{level, tilt}, reach: []float64{2.5, 1},
		realize: func(logits []float64) ([]float64, []int, []float64) { return soundMortality(logits, ceiling) },
	}
}

// steer moves some years' rates to life expectancies that were not given, as far as the ceiling
// allows. It makes each age's progress since the start slower or faster, and moves all a little.
func (o *outlook) steer(rates [][]float64, ex []float64) [][]float64 {
	targets := unknown(len(o.measures), len(ex))
	targets[0] = ex
	return o.follow(targets, func(t int) departure {
		d := o.family(rates[t], o.ceiling)
		for i, logit := range d.base {
			d.directions[0][i] = max(o.start[i]-logit, 0) + 0.15*d.directions[0][i]
		}
		d.reach[0] = 5
		return d
	}).rates
}

// lifeExpectancies returns that of each year's rates.
func (o *outlook) lifeExpectancies(rates [][]float64) []float64 { return o.values(rates)[0] }

// constrain meets the caller's targets from a base, and reports whether there are any that it could meet.
func (o *outlook) constrain(base [][]float64) (given bool) {
	o.paths[Constrained] = o.toGiven(base, func(t int) departure { return o.family(base[t], nil) })
	return o.paths[Constrained].met && slices.ContainsFunc(o.given(), anyKnown)
}

// around makes a scenario of given targets: life expectancy is moved by z times se, and the other
// given targets stay.
func (o *outlook) around(z float64, se []float64) path {
	constrained := o.paths[Constrained]
	targets := slices.Clone(constrained.targets)
	targets[0] = o.shift(targets[0], z, se)
	return o.follow(targets, func(t int) departure { return o.family(constrained.rates[t], nil) })
}

// result smooths the past years, each from the one after it, and joins them to the future. The years
// between the jump-off and the end of the data get the plain forecast: what was to be expected without their shock.
func (o *outlook) result() (*Result, error) {
	past := make([][]float64, o.jumpOff+1)
	past[o.jumpOff] = soundRates(o.start, nil)
	logits := slices.Clone(o.start)
	for t := o.jumpOff - 1; t >= 0; t-- {
		floats.Sub(logits, o.slope)
		var err error
		logits, err = o.counts.Level(t, logits, o.slope)
		if err != nil {
			return nil, err
		}
		for _, logit := range logits {
			past[t] = append(past[t], trend.Rate(logit))
		}
	}
	r := o.guidedResult(slices.Concat(past, o.projected[:o.skipped()]), o.paths)
	var se [][]float64
	for m := range o.measures {
		se = append(se, o.uncertainty(m))
	}
	o.addIntervals(r, se)
	o.caution(r)
	return r, nil
}
