package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// fall is the relative change in a rate that a sensitivity stands for.
const fall = -0.01

// Sensitivity returns, for each age of the table, −0.01·m·∂f/∂m with a held fixed: the
// first-order effect on the core measure f of a 1% fall in that age's rate. It is the exact
// derivative, taken through the closing of a table that ends early. It reuses dst if that
// has the capacity.
func (e *Evaluation) Sensitivity(dst []float64, f Measure) []float64 {
	c := e.c
	s := e.schedule()
	if !c.hasGradient {
		b := &c.block
		n := len(s.Age)
		copy(b.DMx[:n], b.Mx[:n])
		b.Derive()
		for j := range c.gradient {
			clear(c.gradient[j][:n])
		}
		b.Chain(c.gradient[:], kernel.Core, fall)
		c.hasGradient = true
	}
	dst = resize(dst, s.Given)
	s.Fold(dst, &c.gradient[f], e.lane)
	return dst
}

// StandardErrors returns the core measures' standard errors if deaths are Poisson, given
// the person-years of exposure at each age of the table:
//
//	Var f = Σ (m·∂f/∂m)² / (m·E)
//
// Ages with no exposure or no deaths add nothing.
func (e *Evaluation) StandardErrors(exposure []float64) (se CoreValues) {
	weight := e.c.weights[:len(e.mx)]
	for i, m := range e.mx {
		weight[i] = 0
		if deaths := m * exposure[i]; deaths != 0 {
			weight[i] = 1 / deaths
		}
	}
	for f := range NumCore {
		variance := 0.0
		for i, s := range e.Sensitivity(e.c.scratch[:0], f) {
			variance += s * s * weight[i]
		}
		se[f] = math.Sqrt(variance) / -fall
	}
	return se
}

func resize(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	return s[:n]
}
