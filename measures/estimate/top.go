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
		d.origin.Variance = func(gradient []float64) float64 { return poissonVariance(gradient, deaths) }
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
	d.Age[len(d.Age)-1] = d.End
	d.deriveOpenRate(measures.OpenGroup{})
	d.steps = append(d.steps, Extended)
}

// adjustOpenGroup replaces the observed open rate by that of the life table.
func (d *draft) adjustOpenGroup() {
	w := len(d.Age) - 1
	if w == 0 || d.Age[w] >= kernel.ClosingAge || d.Exposure[w-1] == 0 || d.Exposure[w] == 0 {
		return
	}
	d.deriveOpenRate(measures.OpenGroup{Rate: d.Mx[w], ExposureRatio: d.Exposure[w] / d.Exposure[w-1]})
	d.steps = append(d.steps, OpenAdjusted)
}

// deriveOpenRate sets the open rate from a group and the last closed rate, and passes the variance
// back to those two.
func (d *draft) deriveOpenRate(group measures.OpenGroup) {
	w := len(d.Age) - 1
	age, width, last := d.Age[w], d.Age[w]-d.Age[w-1], d.Mx[w-1]
	open := group.TableRate(age, width, last)
	d.Mx[w] = open
	d.origin.Open = &group
	observed := d.origin.Variance
	if observed == nil {
		return
	}
	// The elasticities of the open rate, by moving each of the two a little.
	const step = 1e-6
	raised := measures.OpenGroup{Rate: group.Rate * (1 + step), ExposureRatio: group.ExposureRatio}
	byLast := (group.TableRate(age, width, last*(1+step))/open - 1) / step
	byGroup := (raised.TableRate(age, width, last)/open - 1) / step
	d.origin.Variance = func(gradient []float64) float64 {
		gradient[w-1] += gradient[w] * byLast
		gradient[w] *= byGroup
		if group.Rate == 0 {
			return observed(gradient[:w])
		}
		return observed(gradient)
	}
}
