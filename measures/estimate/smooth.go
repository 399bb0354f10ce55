package estimate

import (
	"cmp"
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
	// From the age risesFrom, the logit of a smooth rate rises by at least leastRise a year. That is a
	// fifth of the usual rise, and keeps chance in a small population from bending the curve down.
	risesFrom = 70
	leastRise = 0.02
)

// smooth replaces the draft by single ages up to 110+, with the rates of a smooth curve. Age 0 stays
// apart, with its observed rate. Grouped exposures are ungrouped first, by a curve of their own.
func (d *draft) smooth() error {
	if d.Exposure == nil {
		return errors.New("smoothing needs exposures")
	}
	apart := 0 // the number of first ages that stay out of the curve
	if len(d.Age) > 1 && d.Age[1] == 1 && d.Exposure[0] > 0 {
		apart = 1
	}
	starts, deaths, exposure := d.groups(apart)
	if len(deaths) < minSmoothGroups || floats.Sum(deaths) < minFitDeaths {
		return measures.ErrTooFewDeaths
	}
	first := d.Age[apart]
	ages := floats.Span(make([]float64, int(kernel.ClosingAge-first)+1), first, kernel.ClosingAge)
	model := d.curve(ages)
	model.Starts, model.Events = starts, deaths
	var err error
	model.Exposure, err = d.ungroupExposure(ages, starts, deaths, exposure)
	if err != nil {
		return measures.ErrTooFewDeaths
	}
	fit, err := model.Best()
	if err != nil {
		return measures.ErrTooFewDeaths
	}

	d.keep(apart)
	d.Age = append(d.Age, ages...)
	d.Mx = append(d.Mx, fit.Rates...)
	d.Ax = append(d.Ax, slices.Repeat([]float64{math.NaN()}, len(ages))...)
	d.Exposure = append(d.Exposure, model.Exposure...)
	expected := floats.MulTo(make([]float64, len(ages)), model.Exposure, fit.Rates)
	d.Deaths = append(d.Deaths, shareOut(deaths, starts, expected)...)
	infants := d.Deaths[:apart]
	d.origin.Variance = func(gradient []float64) float64 {
		return observedVariance(gradient[:apart], infants) + fit.Variance(gradient[apart:])
	}
	if d.End != 0 && d.End < replaceFrom {
		d.extendSmoothed()
	}
	d.Fewest, d.End, d.openIsObserved = nil, 0, false
	d.steps = append(d.steps, Smoothed)
	return nil
}

// curve returns the model of the rates at some single ages, without its counts.
//
// It is a spline in logit(m), which goes on as a straight line where the data cannot show a bend: in
// the open group, and from 95. That line is the curve of Kannisto, which also closes other tables. A
// spline that was free in the open group could meet its one count with any shape.
func (d *draft) curve(ages []float64) spline.Counts {
	straightFrom := min(cmp.Or(d.End, d.origin.Layout.Age[len(d.origin.Layout.Age)-1]), replaceFrom)
	bent := max(int(straightFrom-ages[0]), minSmoothGroups)
	basis := spline.New(bent, knotSpacing, false)
	yearsPerKnot := float64(bent-1) / float64(basis.Size-3)
	model := spline.Counts{Basis: basis.Straight(len(ages) - bent), Logistic: true, LeastRise: leastRise * yearsPerKnot}
	model.RisesFrom = model.First[int(max(risesFrom-ages[0], 0))]
	return model
}

// extendSmoothed gives the ages above a closed last group the usual rise from the last smoothed rate.
// The curve's own slope at its end rests on too little to be carried on for decades.
func (d *draft) extendSmoothed() {
	last := slices.Index(d.Age, d.End-1)
	copy(d.Mx[last+1:], kernel.UsualRates(d.End, 1, d.Mx[last]))
	mx, smoothed := d.Mx, d.origin.Variance
	d.origin.Variance = func(gradient []float64) float64 {
		for i := last + 1; i < len(mx); i++ {
			// Each logit moves as the last one does.
			gradient[last] += gradient[i] * (1 - mx[i]) / (1 - mx[last])
			gradient[i] = 0
		}
		return smoothed(gradient)
	}
	d.steps = append(d.steps, Extended)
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

// ungroupExposure spreads the exposures of some groups over single ages. Closed groups follow a
// smooth curve. That would go on straight through the open group, and leave far too many alive at 100,
// so the open group gets the ages that [kernel.OpenGroup] gives it.
func (d *draft) ungroupExposure(ages []float64, starts []int, deaths, exposure []float64) ([]float64, error) {
	weights := slices.Repeat([]float64{1}, len(ages))
	closed := len(exposure)
	if d.End == 0 {
		closed--
	}
	if n := starts[closed]; n > closed {
		curve := spline.Counts{
			Basis:    spline.New(n, knotSpacing, false),
			Exposure: weights[:n], Starts: starts[:closed+1], Events: exposure[:closed],
		}
		fit, err := curve.Best()
		if err != nil {
			return nil, err
		}
		copy(weights, fit.Rates)
	}
	if d.End == 0 && exposure[closed] > 0 {
		age := make([]float64, len(exposure))
		for g := range age {
			age[g] = ages[starts[g]]
		}
		copy(weights[starts[closed]:], openExposure(age, deaths, exposure))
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
