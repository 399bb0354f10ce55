package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The 80% intervals. Each measure's error is taken as normal on the scale that it is modelled on, which is
// the logarithm for all but life expectancy.

// z80 is the number of standard errors from the middle of an 80% interval to its end.
const z80 = 1.2815515655446004

// A spread says how the variance of a forecast's error grows with the years ahead, h:
//
//	v + (least² + (lag·G)²)·h + (drift·h)²
//
// v is the noise in the series' own past. G is the years by which its life expectancy lags behind the
// leaders', as the populations far behind have had crises and recoveries.
type spread struct{ least, lag, drift float64 }

// spreads holds that of each measure of mortality. They were fitted to the errors of forecasts of the HMD
// from 1980, 1990, 1999 and 2009.
var spreads = map[string]spread{
	"ex":      {least: 0.07, lag: 0.09, drift: 0.054},
	"edagger": {least: 0.0056, lag: 0.0016, drift: 0.0014},
	"gini":    {least: 0.0068, lag: 0.003, drift: 0.0014},
	"sd":      {least: 0.0072, lag: 0.0016},
}

// A variation is how a measure has varied from year to year.
type variation struct {
	// noise is the variance that the next year undoes, from chance in the number of deaths and from hard
	// winters. surprise is that of the yearly changes which last.
	noise, surprise float64
	changes         int
}

// variationOf returns the past variation of the m-th measure, on its scale.
func (o *outlook) variationOf(m int) variation {
	changes := o.yearlyChanges(m)
	p := variation{noise: o.chanceVariance(m), changes: len(changes)}
	if len(changes) > 2 {
		// Noise of variance v gives each change and the next a covariance of −v.
		p.noise = max(p.noise, -stat.Covariance(changes[1:], changes[:len(changes)-1], nil))
		p.surprise = max(stat.Variance(changes, nil)-2*p.noise, 0)
	}
	return p
}

// chanceVariance returns the Poisson variance of the m-th measure in the jump-off year, on its scale.
func (o *outlook) chanceVariance(m int) (variance float64) {
	rates := soundRates(o.start, nil)
	o.evaluate([][]float64{rates}, func(_, measure int, value float64, gradient []float64) {
		if measure != m {
			return
		}
		for i, exposure := range o.data.Exposure[o.jumpOff] {
			if exposure > 0 {
				variance += gradient[i] * gradient[i] / (rates[i] * exposure)
			}
		}
		if o.onLog[m] {
			variance /= value * value
		}
	})
	return variance
}

// uncertainty returns the standard error of the m-th measure in each future year, on its scale.
func (o *outlook) uncertainty(m int) []float64 {
	if m == 0 && o.common == nil {
		return o.randomWalkErrors()
	}
	noise, growth := o.variationOf(m).noise, spreads[o.measures[m]]
	if m == 0 && o.data.FirstAge > 0 {
		growth.least, growth.drift = growth.least*o.responseOfEx(), growth.drift*o.responseOfEx()
	}
	yearly := growth.least*growth.least + math.Pow(growth.lag*o.lag(), 2)
	floor := o.firstStep(m) / z80
	se := make([]float64, o.horizon())
	for t := range se {
		h := float64(o.skipped() + 1 + t)
		drift := growth.drift * h
		se[t] = math.Sqrt(noise + yearly*h + drift*drift)
		if floor > se[t] {
			se[t] = floor
		}
	}
	return se
}

// firstStep returns how far an interval of the m-th measure must reach for its first year to hold the last
// normal one, with a tenth to spare. Over a year, or over a short shock, no change at all is a likely outcome.
func (o *outlook) firstStep(m int) float64 {
	const shortShock = 3 // years
	first := o.projected[min(o.skipped(), shortShock):][:1]
	return 1.1 * math.Abs(o.scale(m, o.values(first)[m][0])-o.scale(m, o.history[m][o.jumpOff]))
}

// responseOfEx returns how much life expectancy at the first age answers to a change in all rates, as a share
// of the ten years or so by which that at birth does. That response is the table's edagger.
func (o *outlook) responseOfEx() (share float64) {
	o.evaluate(o.projected[:1], func(_, measure int, _ float64, gradient []float64) {
		if measure == 0 {
			share = min(-floats.Sum(gradient)/10, 1)
		}
	})
	return share
}

// randomWalkErrors returns the standard errors of a life expectancy that keeps its own trend. They are those of
// a random walk whose drift was estimated from n yearly changes, with the variance v + s²·(h + h²/n).
func (o *outlook) randomWalkErrors() []float64 {
	// However smooth the past has been, the future is given yearly surprises of 0.2 years.
	const leastSurprise = 0.2 * 0.2
	p, se := o.variationOf(0), make([]float64, o.horizon())
	for t := range se {
		h, n := float64(o.skipped()+1+t), float64(max(p.changes, 2))
		se[t] = math.Sqrt(max(p.surprise, leastSurprise)*(h+h*h/n) + p.noise)
	}
	return se
}

// lag returns the years by which life expectancy at the start is below the leaders', or 0.
func (o *outlook) lag() float64 {
	if o.leaders == nil {
		return 0
	}
	return max(o.leaders.Expectancy(o.sex, o.data.FirstAge)-o.startingExpectancy(o.start), 0)
}

// fertilityUncertainty returns the standard error of ln tfr in each future year.
//
// With a reference, it is what the HFD's forecasts show: it nears 0.2 within some fifteen years. Chance in the
// number of births adds to that twice, for the start and for the outcome. Without a reference, each
// year's surprise is as large as the past yearly changes, and fades by tfrMemory.
func (p *problem) fertilityUncertainty() []float64 {
	const limit, timeScale = 0.2, 6
	var yearly, variance, births float64
	for _, born := range p.data.Events[p.jumpOff] {
		if born > 0 {
			births += born
		}
	}
	if changes := p.yearlyChanges(0); len(changes) >= 2 {
		yearly = stat.Variance(changes, nil)
	}
	se := make([]float64, p.skipped()+p.horizon())
	for t := range se {
		variance = variance*tfrMemory*tfrMemory + yearly
		se[t] = math.Sqrt(variance)
		if p.Reference == Leaders {
			se[t] = math.Hypot(limit*-math.Expm1(-float64(t+1)/timeScale), math.Sqrt(2/births))
		}
	}
	return se[p.skipped():]
}

// addIntervals gives the variants Plain and Constrained their intervals, from the standard errors by
// measure and future year. A measure whose errors are nil has none.
func (p *problem) addIntervals(r *Result, se [][]float64) {
	for i := range r.Variants {
		v := &r.Variants[i]
		v.Low, v.High = unknown(len(p.measures), len(v.Rates)), unknown(len(p.measures), len(v.Rates))
		for m := 0; m < len(se) && (v.Name == Plain || v.Name == Constrained); m++ {
			for t, size := range se[m] {
				year := p.fitted() + t
				v.Low[m][year] = p.unscale(m, p.scale(m, v.Values[m][year])-z80*size)
				v.High[m][year] = p.unscale(m, p.scale(m, v.Values[m][year])+z80*size)
			}
		}
	}
}
