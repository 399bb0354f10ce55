package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/internal/kernel"
)

// The HMD's rule: the curve is fitted from age 80, and replaces the rates from the first age with
// at most 100 deaths, or else from 95.
const (
	fitFrom     = 80
	replaceFrom = 95
	fewDeaths   = 100
	// An observed rate fades in over this many further deaths, so that one more makes no jump.
	fadeDeaths = 5
	// A fit needs this many closed single ages, and this many deaths in them.
	minFitAges   = 5
	minFitDeaths = 5
)

// oldSingleAges returns the range of the closed ages from 80 on. It reports false unless they are
// all single, enough to fit, and each younger age has a rate.
func (d *draft) oldSingleAges() (first, end int, ok bool) {
	first, _ = slices.BinarySearch(d.Age, fitFrom)
	end = len(d.Age) - 1
	if end-first < minFitAges || d.Age[end]-d.Age[first] != float64(end-first) || d.End > d.Age[end]+1 {
		return 0, 0, false
	}
	if d.End != 0 {
		end++
	}
	unusable := func(m float64) bool { return math.IsNaN(m) || math.IsInf(m, 0) }
	return first, end, !slices.ContainsFunc(d.Mx[:first], unusable)
}

// An oldAgeFit is the Kannisto curve of a draft, with the part that it has in each rate.
type oldAgeFit struct {
	kannisto
	first            int       // the first age that it was fitted to
	cells            []cell    // what it was fitted to, from that age on
	deaths, exposure []float64 // at all ages; for rates alone, implied ones
	observed         []float64 // at all ages, the weight of the observed rate, from 0 to 1
}

// fitOldAges replaces the rates of old single ages by a Kannisto curve, and reports whether it could.
func (d *draft) fitOldAges() bool {
	first, end, ok := d.oldSingleAges()
	if !ok {
		return false
	}
	w := len(d.Age) - 1
	if d.Age[w] >= kernel.ClosingAge {
		end = w + 1 // so few live there that the group counts as a single age
	}
	f := oldAgeFit{first: first, deaths: d.Deaths, exposure: d.Exposure}
	if d.Exposure == nil {
		f.deaths, f.exposure = impliedCounts(d.Age, d.Mx)
	}
	if d.counted && floats.Sum(f.deaths[first:end]) < minFitDeaths {
		return false
	}
	f.observed = d.observedWeights(&f)
	f.cells = singleAges(d.Age[first:end], f.deaths[first:end], f.exposure[first:end])
	wideOpen := d.End == 0 && d.Age[w] <= replaceFrom && d.Exposure != nil && d.Exposure[w] > 0
	if wideOpen && min(f.observed[w-1], f.observed[w]) < 1 {
		ok = d.fitWithOpenGroup(&f)
	} else {
		f.kannisto, ok = fitKannisto(f.cells)
	}
	if !ok {
		return false
	}
	d.openIsObserved = f.observed[w] == 1
	for i := first; i <= w; i++ {
		weight := f.observed[i]
		switch weight {
		case 1:
		case 0:
			d.Mx[i] = d.fittedRate(f.kannisto, i)
			d.Ax[i] = math.NaN()
		default:
			d.Mx[i] = weight*d.Mx[i] + (1-weight)*d.fittedRate(f.kannisto, i)
		}
	}
	if slices.Min(f.observed) < 1 {
		d.steps = append(d.steps, OldAgesFitted)
	}
	if d.Exposure != nil {
		d.origin.Variance = d.fittedVariance(&f)
	}
	return true
}

// fitWithOpenGroup fits the curve to a wide open group too, whose rate then follows it as the age below
// does. That group has most of the deaths, and without them a few ages would decide the slope.
//
// The group's ages depend on the rates below it, which are erratic. So they are found again from the first fit.
func (d *draft) fitWithOpenGroup(f *oldAgeFit) (ok bool) {
	w := len(d.Age) - 1
	f.observed[w] = min(f.observed[w], f.observed[w-1])
	f.cells = append(f.cells, cell{age: d.Age[w], deaths: d.Deaths[w]})
	deaths := slices.Clone(d.Deaths)
	for range 2 {
		f.cells[len(f.cells)-1].exposure = openExposure(d.Age, deaths, d.Exposure)
		f.kannisto, ok = fitKannisto(f.cells)
		if !ok {
			return false
		}
		for i := f.first; i < w; i++ {
			deaths[i] = f.rate(d.Age[i]) * d.Exposure[i]
		}
	}
	return true
}

// fittedRate returns the curve's rate in the draft's interval i. In the open one that is 1/e.
func (d *draft) fittedRate(k kannisto, i int) float64 {
	if i == len(d.Age)-1 && d.End == 0 {
		return 1 / k.expectancy(d.Age[i])
	}
	return k.rate(d.Age[i])
}

// observedWeights returns the weight that each age's observed rate keeps. It never rises with age,
// but an open group from 95 or below holds too many people to be replaced, unless few of them died.
func (d *draft) observedWeights(f *oldAgeFit) []float64 {
	weights := slices.Repeat([]float64{1}, len(d.Age))
	weight := 1.0
	for i := f.first; i < len(weights); i++ {
		deaths := f.deaths[i]
		if d.Fewest != nil {
			deaths = min(deaths, d.Fewest[i])
		}
		weight = min(weight, max(deaths-fewDeaths, 0)/fadeDeaths)
		// Rates alone are spared the age limit, so that smooth ones stay as they are.
		if f.exposure[i] == 0 || d.Exposure != nil && d.Age[i] >= replaceFrom {
			weight = 0
		}
		weights[i] = weight
	}
	w := len(d.Age) - 1
	keepsOpenRate := d.End == 0 && d.Age[w] <= replaceFrom && f.exposure[w] > 0 && d.Mx[w] > 0
	enoughDeaths := !d.counted || d.Deaths[w] >= minFitDeaths
	if keepsOpenRate && enoughDeaths {
		weights[w] = 1
	}
	return weights
}

// fittedVariance returns the variance of a measure after the fit. A death moves its own age's rate
// as far as that is observed, and through the curve's level and slope all rates as far as they are fitted.
func (d *draft) fittedVariance(f *oldAgeFit) func(gradient []float64) float64 {
	n, first := len(d.Age), f.first
	direct := make([]float64, n) // ∂ ln m/∂D at the same age
	// These two start at the first fitted age.
	byCurve := make([][2]float64, n-first)  // ∂ ln m/∂(level, slope)
	perDeath := make([][2]float64, n-first) // ∂(level, slope)/∂D
	variance := slices.Clone(f.deaths)
	const step = 1e-6
	higher, steeper := f.kannisto, f.kannisto
	higher.level += step
	steeper.slope += step
	for i, weight := range f.observed {
		if weight > 0 && d.Mx[i] > 0 {
			direct[i] = weight / (f.exposure[i] * d.Mx[i])
		}
		if weight < 1 {
			fitted := d.fittedRate(f.kannisto, i)
			scale := (1 - weight) / (step * d.Mx[i])
			byCurve[i-first][0] = scale * (d.fittedRate(higher, i) - fitted)
			byCurve[i-first][1] = scale * (d.fittedRate(steeper, i) - fitted)
			variance[i] = f.exposure[i] * d.Mx[i] // what was expected, as a count of 0 is not certain
		}
	}
	for i, c := range f.cells {
		_, score := f.expected(c)
		perDeath[i] = [2]float64{floats.Dot(f.covariance[0][:], score[:]), floats.Dot(f.covariance[1][:], score[:])}
	}
	return func(gradient []float64) (sum float64) {
		var byLevel, bySlope float64
		for i, g := range gradient[:first] {
			if g != 0 { // a measure over some ages has 0 at all the others
				effect := g * direct[i]
				sum += effect * effect * variance[i]
			}
		}
		for i, g := range gradient[first:] {
			byLevel += g * byCurve[i][0]
			bySlope += g * byCurve[i][1]
		}
		for i, g := range gradient[first:] {
			effect := g*direct[first+i] + byLevel*perDeath[i][0] + bySlope*perDeath[i][1]
			sum += effect * effect * variance[first+i]
		}
		return sum
	}
}
