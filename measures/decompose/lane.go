package decompose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// A lane holds one pair on its way through a block. Each array has the side from, and then the side to.
type lane struct {
	tables  [2]measures.Table  // as they were given
	own     [2]kernel.Schedule // each closed and cut to the span
	common  [2]kernel.Schedule // the two on the same ages and under the same rules
	whole   [2]kernel.Table    // common before it was cut to the span
	altered bool               // whether common differs from own
	ends    [2][]float64       // the measures of common
	rule    int                // the position in rules of the one that Horiuchi's integral settled on
	result  Result

	// These only hold memory for reuse.
	recast [2]kernel.Schedule
	coarse [][]float64
}

func (l *lane) allocate(measures int) {
	l.ends = [2][]float64{make([]float64, measures), make([]float64, measures)}
	l.result = Result{
		From: make([]float64, measures), To: make([]float64, measures),
		Contribution: make([][]float64, measures), fine: matrix(measures, kernel.MaxAges),
	}
	l.coarse = matrix(measures, kernel.MaxAges)
}

// members returns the range of the closed tables' ages that the result's i-th age stands for.
func (l *lane) members(i int) (first, end int) {
	first, end = kernel.Members(l.result.fineAge, l.result.Age, i)
	if l.common[0].Truncated {
		end = min(end, len(l.result.fineAge)-1) // the last age only ends the range
	}
	return first, end
}

// matrix returns rows of zeros that lie in one block of memory.
func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	cells := make([]float64, rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// finish turns a lane's contributions at the ages of the closed tables into its Result.
func (d *Decomposer) finish(l *lane) *Result {
	r := &l.result
	for side, values := range [2][]float64{r.From, r.To} {
		switch {
		case d.calculator != nil:
			d.measureInFull(values, l, l.tables[side])
		case l.altered:
			d.measure(values, &l.own[side])
		default:
			copy(values, l.ends[side])
		}
	}
	unexplained := l.altered || r.Inexact
	for j, fine := range r.fine {
		change := r.To[j] - r.From[j]
		if math.IsNaN(change) {
			floats.AddConst(change, fine)
		}
		r.Contribution[j] = fine
		if len(r.Age) != len(r.fineAge) {
			r.Contribution[j] = kernel.SumInto(l.coarse[j], r.Age, fine, r.fineAge)
		}
		// The mode can depend on rates that the span leaves out, or that a fitted curve replaced.
		if d.calculator != nil && miss(floats.Sum(fine), change, r.From[j], r.To[j]) > tolerance {
			unexplained = true
		}
	}
	r.Remainder = nil
	if unexplained {
		r.Remainder = make([]float64, len(r.From))
		for j, fine := range r.fine {
			r.Remainder[j] = r.To[j] - r.From[j] - floats.Sum(fine)
		}
	}
	return r
}
