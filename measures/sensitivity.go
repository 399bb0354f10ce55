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
// has the capacity. If f is not a core measure, every value is NaN.
func (e *Evaluation) Sensitivity(dst []float64, f Measure) []float64 {
	c := e.c
	s := e.schedule()
	dst = resize(dst, s.Given)
	if f < 0 || f >= NumCore {
		copy(dst, missing(len(dst)))
		return dst
	}
	if !c.hasGradient {
		// Moving each rate by its own size gives m·∂f/∂m.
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
	s.Fold(dst, &c.gradient[f], e.lane)
	return dst
}

// StandardErrors returns the core measures' standard errors if deaths are Poisson, given
// the person-years of exposure at each age of the table:
//
//	Var f = Σ (m·∂f/∂m)² / (m·E)
//
// Ages with no exposure or no deaths add nothing. All are NaN unless each age has an exposure of 0 or more.
func (e *Evaluation) StandardErrors(exposure []float64) (se CoreValues) {
	if len(exposure) < len(e.mx) || !allCounts(exposure[:len(e.mx)]) {
		for f := range se {
			se[f] = math.NaN()
		}
		return se
	}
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

// DifferenceErrors returns the standard errors of the differences between two tables' measures,
// √(a² + b²), from those of the tables. It holds if no death counts in both tables.
func DifferenceErrors(a, b CoreValues) (se CoreValues) {
	for m := range se {
		se[m] = math.Hypot(a[m], b[m])
	}
	return se
}

// resize returns n values in the memory of s if that has the capacity, else in new memory.
func resize(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	return s[:n]
}
