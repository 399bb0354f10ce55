package decompose

import (
	"slices"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// Arriaga holds the two parts of each age's contribution to a difference in life expectancy (Arriaga 1984).
type Arriaga struct {
	Age []float64
	// Direct is the change in the years lived within the interval. Indirect is what the change in its
	// survivors adds above it, with the interaction.
	Direct, Indirect []float64
	// Remainder is the part of the difference that comes from the tables' unlike age groups, as in Result.
	Remainder float64
}

// ByArriaga splits life expectancy in to, less that in from, over a span. It weights by the survivors
// of from alone. The mean of this and the reverse is the stepwise decomposition.
func ByArriaga(from, to measures.Table, span measures.Span) (a Arriaga, err error) {
	d, err := New(Options{Span: &span, Measures: []measures.Measure{measures.Ex}})
	if err == nil {
		err = d.align(&d.lanes[0], Pair{from, to})
	}
	if err != nil {
		return a, err
	}
	l := &d.lanes[0]
	if l.altered {
		for side, sign := range [2]float64{-1, 1} {
			d.measure(l.ends[0], &l.own[side])
			d.measure(l.ends[1], &l.common[side])
			a.Remainder += sign * (l.ends[0][0] - l.ends[1][0])
		}
	}
	a.Age = slices.Clone(l.result.Age)
	grid, own := a.Age, &l.common
	if span.To != 0 {
		grid = append(slices.Clone(grid), span.To)
	}
	for side := range own {
		own[side].Collapse(grid)
	}
	var block kernel.Block
	block.Load([]*kernel.Schedule{&own[0], &own[1]})
	block.Backward()
	block.Forward()
	for i := range a.Age {
		// above holds e at the next age, and lived the years in this interval of one who enters it.
		var above, lived [2]float64
		for k := range own {
			if i+1 < len(grid) {
				above[k] = block.Sum(kernel.SumE, i+1, k)
			}
			lived[k] = block.Sum(kernel.SumE, i, k) - (1-block.Qx[i][k])*above[k]
		}
		a.Direct = append(a.Direct, block.Lx[i][0]*(lived[1]-lived[0]))
		a.Indirect = append(a.Indirect, block.Lx[i][0]*(block.Qx[i][0]-block.Qx[i][1])*above[1])
	}
	return a, nil
}
