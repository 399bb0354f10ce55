package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// dropUnobservedTop drops the oldest groups if they tell nothing of their rate: deaths without
// exposure, or no positive rate. The group below them is then closed. Single ages that the Kannisto
// curve will cover are left to it.
func (d *draft) dropUnobservedTop() {
	if _, _, ok := d.oldSingleAges(); ok {
		return
	}
	n := len(d.Age)
	if d.counted {
		for n > 0 && d.Exposure[n-1] == 0 {
			n--
		}
		if floats.Sum(d.Deaths[n:]) == 0 {
			return // nobody is that old
		}
	} else if table, err := measures.FromRates(d.Age, d.Mx, nil, d.Sex); err == nil {
		n = len(table.Age)
	}
	if n > 0 && n < len(d.Age) {
		d.End = d.Age[n]
		d.keep(n)
	}
}

// poolTop makes one group of the oldest, as far as [measures.FromCounts] or [measures.FromRates] do.
// That leaves the last group with a rate that a table can rest on.
func (d *draft) poolTop() error {
	table, err := measures.FromRates(d.Age, d.Mx, nil, d.Sex)
	if d.counted {
		table, err = measures.FromCounts(d.Age, d.Deaths, d.Exposure, nil, d.Sex)
	}
	if err != nil {
		return err
	}
	w := len(table.Age) - 1
	if w < len(d.Age)-1 {
		d.steps = append(d.steps, TopPooled)
		d.Ax[w] = math.NaN()
		if d.counted {
			d.Deaths[w] = floats.Sum(d.Deaths[w:])
			d.Exposure[w] = floats.Sum(d.Exposure[w:])
		}
		d.keep(w + 1)
	}
	d.Mx = table.Mx
	if deaths := slices.Clone(d.Deaths); deaths != nil {
		d.origin.Variance = func(gradient []float64) float64 { return observedVariance(gradient, deaths) }
	}
	return nil
}

// extend adds an open interval above a closed last group. Nobody was observed in it.
func (d *draft) extend() {
	for _, column := range d.columns() {
		if *column != nil {
			*column = append(*column, 0)
		}
	}
	w := len(d.Age) - 1
	d.Age[w] = d.End
	openRate := func(last float64) float64 { return 1 / kernel.Extrapolate(d.End, d.End-d.Age[w-1], last) }
	d.Mx[w] = openRate(d.Mx[w-1])
	d.origin.Open = &measures.OpenGroup{}
	d.steps = append(d.steps, Extended)
	if observed := d.origin.Variance; observed != nil {
		const step = 1e-6
		byLast := (openRate(d.Mx[w-1]*(1+step))/d.Mx[w] - 1) / step
		d.origin.Variance = func(gradient []float64) float64 {
			gradient[w-1] += gradient[w] * byLast
			return observed(gradient[:w])
		}
	}
}

// adjustOpenGroup replaces the observed open rate by that of the life table, and passes the variance
// back to the rates that it follows from.
func (d *draft) adjustOpenGroup() {
	w := len(d.Age) - 1
	if w == 0 || d.Age[w] >= kernel.ClosingAge || !kernel.Closable(d.Mx[w]) {
		return
	}
	if d.Exposure[w-1] == 0 || d.Exposure[w] == 0 {
		return
	}
	d.origin.Open = &measures.OpenGroup{Rate: d.Mx[w], ExposureRatio: d.Exposure[w] / d.Exposure[w-1]}
	group := kernel.FitOpenGroup(d.Age, d.Mx, d.Exposure)
	d.Mx[w] = group.Rate
	d.steps = append(d.steps, OpenAdjusted)
	observed, elasticities := d.origin.Variance, group.Elasticities()
	d.origin.Variance = func(gradient []float64) float64 {
		open := gradient[w]
		gradient[w] = 0
		for back, elasticity := range elasticities {
			gradient[w-back] += open * elasticity
		}
		return observed(gradient)
	}
}

// openExposure spreads the exposure of the last of some groups, which is open, over single ages up to 110+.
func openExposure(age, deaths, exposure []float64) []float64 {
	// Half a death and one person more keep a count of 0 from standing for a rate of 0, or for none.
	mx, people := make([]float64, len(age)), make([]float64, len(age))
	for g := range age {
		people[g] = exposure[g] + 1
		mx[g] = (deaths[g] + 0.5) / people[g]
	}
	single := kernel.FitOpenGroup(age, mx, people).Ages()
	floats.Scale(exposure[len(age)-1]/floats.Sum(single), single)
	return single
}
