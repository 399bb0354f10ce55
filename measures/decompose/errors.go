package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// nudge is the share by which a rate is lowered to find a derivative.
const nudge = 1e-5

// lowered returns a table with the rates from one position up to another lowered by nudge, and without an Origin.
func lowered(t measures.Table, first, end int) measures.Table {
	t.Mx, t.Ax, t.Origin = slices.Clone(t.Mx), slices.Clone(t.Ax), nil
	floats.Scale(1-nudge, t.Mx[first:end])
	if w := len(t.Mx) - 1; end > w {
		t.Ax[w] = 1 / t.Mx[w]
	}
	return t
}

// Errors gives the standard errors of the numbers that a function computes from a pair of tables, and
// of sums of them. It takes the deaths as Poisson, and no death as counting in both tables.
type Errors struct {
	// gradient holds m·∂/∂m by side, number and age.
	gradient [2][][]float64
	sampling [2]func([]float64) float64
}

// NewErrors differentiates compute, which must return as many numbers for any rates. exposures are the
// two tables' person-years. The result is nil if the deaths of either are not known.
func NewErrors(p Pair, exposures [2][]float64, compute func(Pair) ([]float64, error)) (*Errors, error) {
	e := &Errors{sampling: [2]func([]float64) float64{p.From.Sampling(exposures[0]), p.To.Sampling(exposures[1])}}
	if e.sampling[0] == nil || e.sampling[1] == nil {
		return nil, nil
	}
	// These are copies like the nudged tables, without an Origin, but with no rate lowered.
	plain := [2]measures.Table{lowered(p.From, 0, 0), lowered(p.To, 0, 0)}
	base, err := compute(Pair{plain[0], plain[1]})
	if err != nil {
		return nil, err
	}
	for side, t := range plain {
		e.gradient[side] = matrix(len(base), len(t.Age))
		for i := range t.Age {
			moved := plain
			moved[side] = lowered(t, i, i+1)
			numbers, err := compute(Pair{moved[0], moved[1]})
			if err != nil {
				return nil, err
			}
			for n := range base {
				e.gradient[side][n][i] = (base[n] - numbers[n]) / nudge
			}
		}
	}
	return e, nil
}

// Of returns the standard error of the sum of some of the numbers. It is NaN if e is nil.
func (e *Errors) Of(numbers ...int) float64 {
	if e == nil {
		return math.NaN()
	}
	var variance float64
	for side, gradient := range e.gradient {
		sum := make([]float64, len(gradient[0]))
		for _, n := range numbers {
			floats.Add(sum, gradient[n])
		}
		variance += e.sampling[side](sum)
	}
	return math.Sqrt(variance)
}

// OwnVariance returns the variance that one of the numbers gets from the i-th rate of one side alone,
// with its m·∂/∂m there. Both are NaN if e is nil.
func (e *Errors) OwnVariance(number, side, i int) (variance, gradient float64) {
	if e == nil {
		return math.NaN(), math.NaN()
	}
	alone := make([]float64, len(e.gradient[side][number]))
	alone[i] = e.gradient[side][number][i]
	return e.sampling[side](alone), e.gradient[side][number][i]
}
