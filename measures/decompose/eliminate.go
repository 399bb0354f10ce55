package decompose

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
	"lifespan/measures/screen"
)

var errNotSmooth = errors.New("that needs measures with a gradient")

// Eliminate returns, by cause and then by measure, the change if the cause were gone and the
// others stayed as they are. With R the cause's share, 1 − q becomes (1 − q)^(1 − R) and the
// open rate m·(1 − R). The change is NaN if that leaves so few deaths at old ages that the mean
// age at death passes 122, the longest life on record: the table then says nothing of what would follow.
func (d *Decomposer) Eliminate(t CauseTable) ([][]float64, error) {
	if d.calculator != nil {
		return nil, errNotSmooth
	}
	if err := t.validate(); err != nil {
		return nil, err
	}
	s := &d.lanes[0].own[0]
	d.close(s, t.Table)
	if err := d.cut(s); err != nil {
		return nil, err
	}
	before := make([]float64, len(d.measures))
	d.measure(before, s)
	changes := matrix(len(t.Shares), len(d.measures))
	for c, change := range changes {
		without := *s
		without.Mx = ratesWithout(s, t, c)
		if d.options.Conventional {
			open := t.Table
			open.Mx, open.Ax = ratesWithout(&kernel.Schedule{Table: plain(t.Table)}, t, c), slices.Clone(t.Ax)
			last := len(open.Age) - 1
			open.Ax[last] = 1 / open.Mx[last]
			if math.IsNaN(open.Mx[last]) {
				floats.AddConst(math.NaN(), change)
				continue
			}
			without = kernel.Schedule{}
			d.close(&without, open)
			_ = d.cut(&without) // This cannot fail, as it did not for s, which has the same ages.
		}
		left := measures.Table{Age: without.Age, Mx: without.Mx, Ax: without.Ax}
		if !(screen.MeanAgeAtDeath(left) <= measures.DefaultOmega) {
			floats.AddConst(math.NaN(), change)
			continue
		}
		d.measure(change, &without)
		floats.Sub(change, before)
	}
	return changes, nil
}

// ratesWithout returns the rates of a schedule of t without one of its causes.
func ratesWithout(s *kernel.Schedule, t CauseTable, cause int) []float64 {
	rates, w := make([]float64, len(s.Mx)), len(s.Age)-1
	for i, x := range s.Age[:w] {
		q := 1 - math.Pow(1-s.Probability(i), 1-t.Shares[cause][interval(t.Age, x)])
		rates[i] = kernel.Rate(s.Age[i+1]-x, q, s.Ax[i])
	}
	rates[w] = s.Mx[w] * (1 - t.Shares[cause][interval(t.Age, s.Age[w])])
	if rates[w] == 0 {
		rates[w] = math.NaN()
	}
	return rates
}
