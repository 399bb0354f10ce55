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
// Ages with no exposure or no deaths add nothing. All are NaN unless each age has an exposure of 0
// or more. For a table with an [Origin], that gives the variance, and exposure is not used.
func (e *Evaluation) StandardErrors(exposure []float64) (se CoreValues) {
	known := len(exposure) >= len(e.mx) && allCounts(exposure[:len(e.mx)])
	if e.origin != nil {
		known = e.origin.Variance != nil
	}
	for f := range NumCore {
		se[f] = math.NaN()
		if known {
			se[f] = math.Sqrt(e.variance(e.Sensitivity(e.c.scratch[:0], f), exposure)) / -fall
		}
	}
	return se
}

// variance returns the sampling variance of a measure from its derivatives in the log rates.
func (e *Evaluation) variance(gradient, exposure []float64) (sum float64) {
	if e.origin != nil {
		return e.origin.Variance(gradient)
	}
	for i, g := range gradient {
		if deaths := e.mx[i] * exposure[i]; deaths != 0 {
			sum += g * g * (1 / deaths)
		}
	}
	return sum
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
