package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// guidedMortality forecasts one of a population's sexes by the guided method. problems holds it, and
// any others that are known.
func guidedMortality(sex string, problems map[string]*problem) (*Result, error) {
	own, err := newOutlook(problems[sex])
	if err != nil {
		return nil, err
	}
	outlooks := map[string]*outlook{sex: own}
	var notes []string
	for _, other := range []string{measures.Female, measures.Male} {
		p := problems[other]
		if other == sex || p == nil {
			continue
		}
		if !p.endsLike(own.problem) {
			notes = append(notes,
				"it is forecast without the other sexes, as their data start at another age or end in another year")
			break
		}
		outlooks[other], _ = newOutlook(p) // its own forecast reports a failure
	}
	women, men := outlooks[measures.Female], outlooks[measures.Male]
	if women == nil || men == nil {
		own.project(own.slope)
		finish([]*outlook{own}, nil)
	} else {
		together(women, men)
		if own != women && own != men {
			own.mix(women, men)
		}
	}
	r, err := own.result()
	if err == nil {
		r.Notes = append(notes, r.Notes...)
	}
	return r, err
}

// endsLike reports whether two problems start at the same age, and have the same jump-off and horizon.
func (p *problem) endsLike(other *problem) bool {
	return p.data.FirstAge == other.data.FirstAge && p.horizon() == other.horizon() && p.skipped() == other.skipped()
}

// A sexGap bounds the years by which women outlive men, in each of some years.
type sexGap struct{ least, most []float64 }

// newSexGap returns the bounds in the years after the jump-off. If the gap starts outside the rules,
// they make room for it, and take that room back as the slopes converge.
func newSexGap(start float64, years int) (g sexGap) {
	const least, most = leastSexGap + 0.25, mostSexGap - 0.25
	below, above := min(start-least, 0), max(start-most, 0)
	for range years {
		below *= convergence
		above *= convergence
		g.least = append(g.least, least+below)
		g.most = append(g.most, most+above)
	}
	return g
}

// together projects women and men toward the mean of their slopes. If the gap between them would
// leave its bounds, the sex that falls behind catches up.
func together(women, men *outlook) {
	common := floats.AddTo(make([]float64, len(women.slope)), women.slope, men.slope)
	floats.Scale(0.5, common)
	women.project(common)
	men.project(common)
	start := women.startingExpectancy(women.start) - men.startingExpectancy(men.start)
	gap := newSexGap(start, len(women.projected))
	f, m := women.lifeExpectancies(women.projected), men.lifeExpectancies(men.projected)
	women.catchUp(raisedTo(f, m, 1, gap.least))
	men.catchUp(raisedTo(m, f, -1, gap.most))
	finish([]*outlook{women, men}, &sexGap{gap.least[women.skipped():], gap.most[women.skipped():]})
}

// catchUp moves the projected rates to some life expectancies, in the years for which those are not NaN.
func (o *outlook) catchUp(ex []float64) {
	o.projected = o.steer(o.projected, ex)
	if t := slices.IndexFunc(ex, func(e float64) bool { return !math.IsNaN(e) }); t >= 0 {
		o.caughtUp = o.data.FirstYear + o.jumpOff + 1 + t
	}
}

// raisedTo returns other + sign·gap for the years in which own is below that, and NaN for the rest.
func raisedTo(own, other []float64, sign float64, gap []float64) []float64 {
	wanted := unknown(1, len(own))[0]
	for t := range own {
		if bound := other[t] + sign*gap[t]; own[t] < bound {
			wanted[t] = bound
		}
	}
	return wanted
}

// startingExpectancy returns the life expectancy under one year's logits, once they are made sound.
func (o *outlook) startingExpectancy(logits []float64) float64 {
	return o.lifeExpectancies([][]float64{soundRates(logits, nil)})[0]
}

// finish makes the variants of one projected sex, or of women and men with the gap between them.
// A sex whose targets cannot be met gets automatic scenarios all the same, for the total's sake.
func finish(outlooks []*outlook, gap *sexGap) {
	given, se := make([]bool, len(outlooks)), make([][]float64, len(outlooks))
	for s, o := range outlooks {
		o.settle()
		given[s] = o.constrain(o.paths[Plain].rates)
		se[s] = o.uncertainty(0)
	}
	if !outlooks[0].Scenarios {
		return
	}
	keepsGap := gap != nil && !slices.Contains(given, true)
	for name, z := range map[string]float64{Low: -z80, High: z80} {
		ex := make([][]float64, len(outlooks))
		for s, o := range outlooks {
			ex[s] = o.shift(o.lifeExpectancies(o.paths[Plain].rates), z, se[s])
			lowest := o.startingExpectancy(o.raised(commonRise))
			for t := range ex[s] {
				ex[s][t] = max(ex[s][t], lowest)
			}
		}
		if keepsGap {
			gap.narrow(ex[0], ex[1], z)
		}
		for s, o := range outlooks {
			if given[s] {
				o.paths[name] = o.around(z, se[s])
			} else {
				o.paths[name] = path{rates: o.steer(o.paths[Plain].rates, ex[s]), met: true}
			}
			// The women may have met the floor of the rates, and the men must then stay below what they reached.
			if isWomen := s == 0; keepsGap && isWomen && name == High && o.common != nil {
				gap.narrow(o.lifeExpectancies(o.paths[name].rates), ex[1], z)
			}
		}
	}
}

// narrow brings a scenario's gap within bounds, by taking back part of the move of whichever sex went
// too far. z is negative for the low scenario.
func (g sexGap) narrow(women, men []float64, z float64) {
	for t := range women {
		if z < 0 {
			men[t] = max(men[t], women[t]-g.most[t])
			women[t] = max(women[t], men[t]+g.least[t])
		} else {
			women[t] = min(women[t], men[t]+g.most[t])
			men[t] = min(men[t], women[t]-g.least[t])
		}
	}
}

// mix makes o the total of women and men: each of its rates is theirs, weighted by who is alive at that age.
func (o *outlook) mix(women, men *outlook) {
	f, m := soundRates(women.start, nil), soundRates(men.start, nil)
	surplus := womenBeyondSurvival(women.data.Exposure[women.jumpOff], men.data.Exposure[men.jumpOff], f, m)
	o.startFrom(logitsOf(mixed(f, m, surplus)))
	both := func(f, m [][]float64, ceiling []float64) (rates [][]float64) {
		for t := range f {
			rates = append(rates, soundRates(logitsOf(mixed(f[t], m[t], surplus)), ceiling))
		}
		return rates
	}
	o.projected = both(women.projected, men.projected, o.ceiling)
	o.settle()

	ceiling := o.ceiling
	if slices.ContainsFunc(slices.Concat(women.given(), men.given()), anyKnown) {
		ceiling = nil
	}
	variant := func(name string) [][]float64 { return both(women.future(name), men.future(name), ceiling) }
	central := variant(Constrained)
	given := o.constrain(central)
	if !o.Scenarios {
		return
	}
	for _, name := range []string{Low, High} {
		o.paths[name] = path{rates: variant(name), met: true}
		if given { // The total's own targets move by as much as the sexes' scenarios move it.
			moves := o.lifeExpectancies(o.paths[name].rates)
			floats.Sub(moves, o.lifeExpectancies(central))
			o.paths[name] = o.around(1, moves)
		}
	}
}

// future returns a variant's future rates. The plain ones stand in for constrained ones that miss their targets.
func (o *outlook) future(name string) [][]float64 {
	if name == Constrained && !o.paths[name].met {
		name = Plain
	}
	return o.paths[name].rates
}

// survivalRatios returns women's survival to each age over men's.
func survivalRatios(women, men []float64) []float64 {
	ratios, logRatio := make([]float64, len(women)), 0.0
	for i := range ratios {
		ratios[i] = math.Exp(logRatio + (men[i]-women[i])/2)
		logRatio += men[i] - women[i]
	}
	return ratios
}

// womenBeyondSurvival returns the factor by which women outnumber men at each age beyond what
// their rates explain. It holds the sex ratio at birth, wars and migration, and is smoothed over age.
func womenBeyondSurvival(womenExposure, menExposure, women, men []float64) []float64 {
	const window = 4 // years of age
	ratios, factors := survivalRatios(women, men), make([]float64, len(women))
	for i := range factors {
		// One person on each side makes the factor 1 where there is nobody.
		observed, explained := 1.0, 1.0
		for j := max(i-3*window, 0); j < min(i+3*window+1, len(factors)); j++ {
			if distance := float64(j-i) / window; womenExposure[j]+menExposure[j] > 0 {
				weight := math.Exp(-distance * distance / 2)
				observed += weight * womenExposure[j]
				explained += weight * menExposure[j] * ratios[j]
			}
		}
		factors[i] = observed / explained
	}
	return factors
}

// mixed returns the rates of both sexes together.
func mixed(women, men, surplus []float64) []float64 {
	rates := survivalRatios(women, men)
	for i, ratio := range rates {
		womenPerMan := ratio * surplus[i]
		rates[i] = (womenPerMan*women[i] + men[i]) / (womenPerMan + 1)
	}
	return rates
}
