package measures

import (
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// A Lorenz curve gives the share of all years of life (Years) that falls to the
// shortest-lived share of people (People). It runs from (0, 0) to (1, 1).
type Lorenz struct{ People, Years []float64 }

// Lorenz returns the curve over a span, with the ages that closing adds. It reports false
// unless the span's ends are interval starts of the table.
func (e *Evaluation) Lorenz(span Span) (Lorenz, bool) {
	b, start, ok := e.locate(span)
	if !ok {
		return Lorenz{}, false
	}
	k, s := e.lane, b.Schedules[e.lane]
	shift := s.Frame(start).Shift
	mean := b.Sum(kernel.SumE, start, k) + shift
	curve := Lorenz{People: []float64{0}, Years: []float64{0}}
	l, years := 1.0, 0.0
	for i := start; i < len(s.Age); i++ {
		d := l * b.Qx[i][k]
		l = l - d
		years = years + d*(s.Age[i]-s.Age[start]+shift+b.Ax[i][k])/mean
		curve.People = append(curve.People, 1-l)
		curve.Years = append(curve.Years, years)
	}
	return curve, true
}

// Dominates reports whether c lies nowhere below other and somewhere above it, so that
// every relative measure that respects transfers finds c the more equal. It is false unless both
// run from 0 to 1.
func (c Lorenz) Dominates(other Lorenz) bool {
	if !c.whole() || !other.whole() {
		return false
	}
	const rounding = 1e-12
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, p := range slices.Concat(c.People, other.People) {
		gap := c.at(p) - other.at(p)
		lowest = min(lowest, gap)
		highest = max(highest, gap)
	}
	return lowest >= -rounding && highest > rounding
}

// whole reports whether the curve runs from 0 to 1.
func (c Lorenz) whole() bool {
	n := len(c.People)
	return n >= 2 && len(c.Years) == n && c.People[0] == 0 && c.People[n-1] == 1
}

// at interpolates the curve at a share of people from 0 to 1.
func (c Lorenz) at(people float64) float64 {
	i, exact := slices.BinarySearch(c.People, people)
	if exact {
		return c.Years[i]
	}
	return c.Years[i-1] + (c.Years[i]-c.Years[i-1])*(people-c.People[i-1])/(c.People[i]-c.People[i-1])
}
