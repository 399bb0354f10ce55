package forecast

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/internal/spline"
)

// The guided method's automatic fertility. A drift in tfr does harm, since its swings are mostly of timing.
const (
	// usualTFR is about the middle of the HFD since 1985.
	// Of ln tfr's distance from it, the part tfrMemory stays each year.
	usualTFR, tfrMemory = 1.6, 0.97
	// mab and vab go on by their mean change in the last slopeYears, of which these parts stay each year.
	slopeYears             = 5
	mabDamping, vabDamping = 0.95, 0.8
)

// guidedFertility forecasts fertility by the guided method.
func (p *problem) guidedFertility() (*Result, error) {
	past := p.smoothBirths()
	start := past[p.jumpOff]
	if start == nil || math.IsNaN(p.history[0][p.jumpOff]) {
		return nil, errors.New("the last year's births do not determine the rates")
	}
	projected := p.follow(p.automaticFertility(), func(int) departure { return p.tilts(start, start) }).rates
	plain := projected[p.skipped():]
	family := func(t int) departure { return p.tilts(plain[t], start) }
	paths := map[string]path{Plain: {rates: plain, met: true}, Constrained: p.toGiven(plain, family)}
	se := p.fertilityUncertainty()
	if p.Scenarios {
		for name, z := range map[string]float64{Low: -z80, High: z80} {
			targets := slices.Clone(paths[Constrained].targets)
			targets[0] = p.shift(targets[0], z, se)
			paths[name] = p.follow(targets, family)
		}
	}
	r := p.guidedResult(slices.Concat(bridge(past), projected[:p.skipped()]), paths)
	p.addIntervals(r, [][]float64{se})
	p.cautionOfFertility(r)
	return r, nil
}

// smoothBirths returns a smooth schedule for each year up to the jump-off, or nil for one without data.
func (p *problem) smoothBirths() [][]float64 {
	ages := len(p.data.Events[0])
	// Fertility changes over half as many years of age as mortality does.
	model := spline.Counts{Basis: spline.New(ages, max(p.Smoothing.KnotSpacing/2, 1), false)}
	for i := range ages + 1 {
		model.Starts = append(model.Starts, i)
	}
	past := make([][]float64, p.jumpOff+1)
	var previous []float64
	for t := range past {
		model.Events, model.Exposure = slices.Clone(p.data.Events[t]), slices.Clone(p.data.Exposure[t])
		for i := range ages {
			if !(model.Exposure[i] > 0) || math.IsNaN(model.Events[i]) {
				model.Events[i], model.Exposure[i] = 0, 0
			}
		}
		if floats.Sum(model.Events) == 0 {
			continue
		}
		if fit, err := model.Fit(p.Smoothing.AgeLambda, previous); err == nil {
			past[t], previous = fit.Rates, fit.Coefficients
		}
	}
	return past
}

// bridge fills the years that have no schedule from the nearest on both sides, evenly in the log rates.
// The last year must have one.
func bridge(rates [][]float64) [][]float64 {
	for t := range rates {
		if rates[t] != nil {
			continue
		}
		ahead := slices.IndexFunc(rates[t:], func(r []float64) bool { return r != nil })
		rates[t] = slices.Clone(rates[t+ahead])
		for i := 0; t > 0 && i < len(rates[t]); i++ {
			rates[t][i] = rates[t-1][i] * math.Pow(rates[t][i]/rates[t-1][i], 1/float64(ahead+1))
		}
	}
	return rates
}

// automaticFertility returns tfr, mab and vab in each year after the jump-off.
func (p *problem) automaticFertility() [][]float64 {
	targets := unknown(len(p.measures), p.skipped()+p.horizon())
	for m, name := range p.measures {
		history := p.history[m][:p.jumpOff+1]
		value := history[p.jumpOff]
		// The slope is from the last year with data that is slopeYears or more back.
		var slope float64
		for t := p.jumpOff - slopeYears; t >= 0; t-- {
			if !math.IsNaN(history[t]) {
				slope = (value - history[t]) / float64(p.jumpOff-t)
				break
			}
		}
		for t := range targets[m] {
			switch name {
			case TFR:
				value = usualTFR * math.Pow(value/usualTFR, tfrMemory)
			case MAB:
				slope *= mabDamping
				value += slope
			case VAB:
				slope *= vabDamping
				value += slope
			}
			targets[m][t] = value
		}
	}
	return targets
}

// tilts returns the schedules around a year's rates that meet targets. In the log rates, tfr moves
// the level, mab the slope and vab the bend. The last two flatten out far from the mean age, so that the
// rare ages move no more than their neighbours. Those ages also stay below rareBirths, unless they start above it.
func (p *problem) tilts(rates, start []float64) departure {
	const (
		width       = 12  // years from the mean age, over which the slope acts
		highestRate = 0.7 // the Hutterites reached 0.55
	)
	values, _ := fertilityMeasures(p.data.FirstAge, rates)
	d := departure{base: make([]float64, len(rates)), directions: unknown(3, len(rates)), reach: []float64{3, 4, 4}}
	ceiling := slices.Repeat([]float64{highestRate}, len(rates))
	for i, rate := range rates {
		u := math.Tanh((float64(p.data.FirstAge+i) + 0.5 - values[1]) / width)
		d.base[i] = math.Log(rate)
		d.directions[0][i], d.directions[1][i], d.directions[2][i] = 1, u, u*u
		if isRareAge(p.data.FirstAge + i) {
			ceiling[i] = max(0.9*rareBirths, start[i])
		}
	}
	d.realize = func(logs []float64) (rates []float64, follows []int, slope []float64) {
		for i, x := range logs {
			rate, source := math.Exp(x), i
			if rate > ceiling[i] {
				rate, source = ceiling[i], -1
			}
			rates = append(rates, rate)
			follows = append(follows, source)
			slope = append(slope, 1)
		}
		return rates, follows, slope
	}
	return d
}
