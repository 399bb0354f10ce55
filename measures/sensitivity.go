package measures

import (
	"lifespan/measures/internal/kernel"
)

// fall is the relative change in a rate that a sensitivity stands for.
const fall = -0.01

// Sensitivity returns, for each age of the table, −0.01·m·∂f/∂m with a held fixed: the
// first-order effect on the core measure f of a 1% fall in that age's rate. In a table that ends
// early, a closed age leaves the ages above the open one as they are, and the open age stands for
// a fall at all of those. It reuses dst if that has the capacity. If f is not a core measure,
// every value is NaN.
func (e *Evaluation) Sensitivity(dst []float64, f Measure) []float64 {
	s := e.schedule()
	dst = resize(dst, s.Given)
	if f < 0 || f >= NumCore {
		copy(dst, missing(len(dst)))
		return dst
	}
	s.AddUp(dst, e.c.sensitivities(f), e.lane)
	return dst
}

// sensitivities returns those of a core measure at each age of the block's closed tables.
func (c *Calculator) sensitivities(f Measure) *kernel.Column {
	if !c.hasGradient {
		differentiate(&c.gradient, &c.block)
		c.hasGradient = true
	}
	return &c.gradient[f]
}

// differentiate fills dst with the sensitivities of a block on which Forward has run.
func differentiate(dst *[NumCore]kernel.Column, b *kernel.Block) {
	// Moving each rate by its own size gives m·∂f/∂m.
	n := len(b.Schedules[0].Age)
	copy(b.DMx[:n], b.Mx[:n])
	b.Derive()
	for j := range dst {
		clear(dst[j][:n])
	}
	b.Chain(dst[:], kernel.Core, fall)
}

// resize returns n values in the memory of s if that has the capacity, else in new memory.
func resize(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	return s[:n]
}
