package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// StandardErrors returns the core measures' standard errors if deaths are Poisson, given
// the person-years of exposure at each age of the table:
//
//	Var f = Σ (m·∂f/∂m)² / (m·E)
//
// In a table that ends early the derivative goes through the closing, as chance in the last two rates
// moves all the ages that it adds.
//
// Ages with no exposure or no deaths add nothing. All are NaN unless each age has an exposure of 0
// or more. For a table with an [Origin], that gives the variance, and exposure is not used.
func (e *Evaluation) StandardErrors(exposure []float64) CoreValues {
	s := e.schedule()
	dst := e.c.scratch[:s.Given]
	return e.errors(exposure, func(f Measure) []float64 {
		s.Fold(dst, e.c.sensitivities(f), e.lane, 0)
		return dst
	})
}

// A spanGradient holds the sensitivities of a block's tables over one span.
type spanGradient struct {
	span    Span
	columns [NumCore]kernel.Column
}

// StandardErrorsOver is StandardErrors for the measures over a span. It reports false unless the
// span's ends are interval starts of the table.
func (e *Evaluation) StandardErrorsOver(span Span, exposure []float64) (CoreValues, bool) {
	s := e.schedule()
	first, ok := s.Index(span.From)
	end, ends := s.Index(span.To)
	switch {
	case !ok || span.To != 0 && (!ends || end <= first):
		return CoreValues{}, false
	case first == 0 && span.To == 0:
		return e.StandardErrors(exposure), true
	}
	gradient := e.c.gradientOver(span, s.Given)
	dst := e.c.scratch[:s.Given]
	return e.errors(exposure, func(f Measure) []float64 {
		clear(dst)
		if span.To == 0 {
			s.Fold(dst, &gradient.columns[f], e.lane, first)
		} else {
			gradient.columns[f].Lane(dst[first:end], e.lane)
		}
		return dst
	}), true
}

// gradientOver returns the sensitivities over a span, which it computes for all lanes when the first one asks.
func (c *Calculator) gradientOver(span Span, given int) *spanGradient {
	for _, g := range c.spanGradients[:c.spansDone] {
		if g.span == span {
			return g
		}
	}
	if c.spansDone == len(c.spanGradients) {
		c.spanGradients = append(c.spanGradients, &spanGradient{})
	}
	g := c.spanGradients[c.spansDone]
	c.spansDone++
	c.cutTo(span, given)
	g.span = span
	differentiate(&g.columns, &c.ranged)
	return g
}

// errors returns the core measures' standard errors, given a function that returns one's sensitivity at each age.
func (e *Evaluation) errors(exposure []float64, sensitivity func(Measure) []float64) (se CoreValues) {
	var weights []float64
	if e.origin == nil {
		weights = perDeath(e.c.perDeath[:0], e.mx, exposure)
	}
	for f := range NumCore {
		se[f] = math.NaN()
		switch {
		case weights != nil:
			se[f] = poissonVariance(sensitivity(f), weights)
		case e.origin != nil && e.origin.Variance != nil:
			se[f] = e.origin.Variance(sensitivity(f))
		}
		se[f] = math.Sqrt(se[f]) / -fall
	}
	return se
}

// perDeath appends the variance of each log rate, 1/deaths, or 0 where nobody died. It returns nil
// unless each age has an exposure.
func perDeath(dst, mx, exposure []float64) []float64 {
	if len(exposure) < len(mx) || !allCounts(exposure[:len(mx)]) {
		return nil
	}
	for i, m := range mx {
		inverse := 0.0
		if deaths := m * exposure[i]; deaths != 0 {
			inverse = 1 / deaths
		}
		dst = append(dst, inverse)
	}
	return dst
}

// poissonVariance returns Σ gradient²·perDeath over the ages at which anybody died.
func poissonVariance(gradient, perDeath []float64) (sum float64) {
	for i, g := range gradient[:len(perDeath)] {
		if inverse := perDeath[i]; inverse != 0 {
			sum += g * g * inverse
		}
	}
	return sum
}

// Sampling returns the function that gives the sampling variance of any number f that is computed from
// the table. It takes m·∂f/∂m at each age, and may overwrite that. exposure is as for
// [Evaluation.StandardErrors]. The result is nil if the number of deaths is not known.
func (t Table) Sampling(exposure []float64) func(gradient []float64) float64 {
	if t.Origin != nil {
		return t.Origin.Variance
	}
	weights := perDeath(nil, t.Mx, exposure)
	if weights == nil {
		return nil
	}
	return func(gradient []float64) float64 { return poissonVariance(gradient, weights) }
}

// DifferenceErrors returns the standard errors of the differences between two tables' measures,
// √(a² + b²), from those of the tables. It holds if no death counts in both tables.
func DifferenceErrors(a, b CoreValues) (se CoreValues) {
	for m := range se {
		se[m] = math.Hypot(a[m], b[m])
	}
	return se
}
