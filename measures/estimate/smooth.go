package estimate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
	"lifespan/measures/internal/spline"
)

const (
	// knotSpacing is the years of age between the knots of a smooth curve.
	knotSpacing = 5
	// minSmoothGroups is the fewest age groups that say enough about the shape of a curve.
	minSmoothGroups = 4
)

// smooth replaces the draft by single ages up to 110+, with the rates of a smooth curve. Age 0 stays
// apart, with its observed rate. Grouped exposures are ungrouped first, by a curve of their own.
func (d *draft) smooth() error {
	if d.Exposure == nil {
		return errors.New("smoothing needs exposures")
	}
	apart := 0
	if len(d.Age) > 1 && d.Age[1] == 1 && d.Exposure[0] > 0 {
		apart = 1
	}
	starts, deaths, exposure := d.groups(apart)
	if len(deaths) < minSmoothGroups || floats.Sum(deaths) < minFitDeaths {
		return measures.ErrTooFewDeaths
	}
	ages := int(kernel.ClosingAge-d.Age[apart]) + 1
	model := spline.Counts{Basis: spline.New(ages, knotSpacing, false), Starts: starts, Events: deaths}
	var err error
	model.Exposure, err = d.ungroupExposure(model, exposure)
	if err != nil {
		return measures.ErrTooFewDeaths
	}
	fit, err := model.Best()
	if err != nil {
		return measures.ErrTooFewDeaths
	}

	first := d.Age[apart]
	d.keep(apart)
	d.Age = append(d.Age, floats.Span(make([]float64, ages), first, kernel.ClosingAge)...)
	d.Mx = append(d.Mx, fit.Rates...)
	d.Ax = append(d.Ax, slices.Repeat([]float64{math.NaN()}, ages)...)
	d.Exposure = append(d.Exposure, model.Exposure...)
	d.Deaths = append(d.Deaths, shareOut(deaths, starts, floats.MulTo(make([]float64, ages), model.Exposure, fit.Rates))...)
	d.Fewest, d.End, d.openIsObserved = nil, 0, false
	infants := d.Deaths[:apart]
	d.origin.Variance = func(gradient []float64) float64 {
		return poissonVariance(gradient[:apart], infants) + fit.Variance(gradient[apart:])
	}
	d.steps = append(d.steps, Smoothed)
	return nil
}

// groups returns the draft's groups from the i-th on, as ranges of the single ages that start there.
// Ages above 110 join that one.
func (d *draft) groups(i int) (starts []int, deaths, exposure []float64) {
	for j := i; j < len(d.Age); j++ {
		if d.Age[j] <= kernel.ClosingAge {
			starts = append(starts, int(d.Age[j]-d.Age[i]))
			deaths = append(deaths, 0)
			exposure = append(exposure, 0)
		}
		if last := len(starts) - 1; last >= 0 {
			deaths[last] += d.Deaths[j]
			exposure[last] += d.Exposure[j]
		}
	}
	end := float64(kernel.ClosingAge + 1)
	if d.End != 0 {
		end = min(end, d.End)
	}
	return append(starts, int(end-d.Age[i])), deaths, exposure
}

// ungroupExposure spreads the exposures of a model's groups over single ages. Closed groups follow a
// smooth curve. That would go on straight through the open group, and leave far too many alive at 100,
// so the open group gets the ages that [measures.OpenGroup] gives it.
func (d *draft) ungroupExposure(model spline.Counts, exposure []float64) ([]float64, error) {
	starts, deaths := model.Starts, model.Events
	weights := slices.Repeat([]float64{1}, len(model.First))
	closed := len(exposure)
	if d.End == 0 {
		closed--
	}
	if ages := starts[closed]; ages > closed {
		curve := spline.Counts{Basis: spline.New(ages, knotSpacing, false), Exposure: weights[:ages], Starts: starts[:closed+1], Events: exposure[:closed]}
		fit, err := curve.Best()
		if err != nil {
			return nil, err
		}
		copy(weights, fit.Rates)
	}
	if w := closed; d.End == 0 && exposure[w] > 0 {
		openAge := float64(kernel.ClosingAge + 1 - len(weights) + starts[w])
		// Half a death keeps a count of 0 from standing for a rate of 0.
		rate := func(g int) float64 { return (deaths[g] + 0.5) / (exposure[g] + 1) }
		copy(weights[starts[w]:], kernel.OpenAges(openAge, float64(starts[w]-starts[w-1]), rate(w-1), rate(w), exposure[w]/(exposure[w-1]+1)))
	}
	return shareOut(exposure, starts, weights), nil
}

// shareOut divides each group's count among its single ages in proportion to their weights. Ages
// beyond the last group get nothing.
func shareOut(counts []float64, starts []int, weights []float64) []float64 {
	single := make([]float64, len(weights))
	for g, count := range counts {
		from, to := starts[g], starts[g+1]
		if total := floats.Sum(weights[from:to]); total > 0 {
			for i := from; i < to; i++ {
				single[i] = count * (weights[i] / total)
			}
		}
	}
	return single
}
