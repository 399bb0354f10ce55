package decompose

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"lifespan/measures/internal/kernel"
)

// tolerance is how near the contributions must come to the change, relative to the level.
const tolerance = 1e-10

// A rule integrates over the line from 0 to 1.
type rule struct{ at, weight []float64 }

// rules are tried in turn. The first settles most pairs of consecutive years.
var rules = []func() rule{
	legendre(3, false), legendre(5, false), legendre(8, false), legendre(14, false), legendre(24, false),
	legendre(24, true), legendre(48, false), legendre(96, true), legendre(256, true), legendre(1024, true),
}

// legendre returns the Gauss-Legendre rule of n nodes. Crowding them at the ends, by substituting
// 3u² − 2u³, is for what is steep there, like sd where one table has no deaths.
func legendre(n int, crowded bool) func() rule {
	return sync.OnceValue(func() rule {
		r := rule{make([]float64, n), make([]float64, n)}
		quad.Legendre{}.FixedLocations(r.at, r.weight, 0, 1)
		for i, u := range r.at {
			if crowded {
				r.at[i], r.weight[i] = u*u*(3-2*u), r.weight[i]*6*u*(1-u)
			}
		}
		return r
	})
}

// horiuchi fills the lanes' contributions. A lane keeps the first rule that meets the
// tolerance, or else the best, so its result does not depend on its neighbours.
func (d *Decomposer) horiuchi() {
	d.aim()
	lanes := d.lanes[:len(d.from.Schedules)]
	var best [kernel.Lanes]float64
	enough := d.enough()
	for level, unsettled := 0, true; unsettled && level < len(rules); level++ {
		d.integrate(rules[level](), false)
		unsettled = false
		for k := range lanes {
			l := &lanes[k]
			if level > 0 && best[k] <= enough {
				continue
			}
			if missed := d.collect(d.trial, k); level == 0 || missed < best[k] {
				best[k] = missed
				l.rule = level
				l.result.Inexact = missed > tolerance
				l.result.fine, d.trial = d.trial, l.result.fine
			}
			unsettled = unsettled || best[k] > enough
		}
	}
}

// enough is the miss, relative to the level, at which Horiuchi's integral is refined no further.
func (d *Decomposer) enough() float64 {
	const rounding = 1e-13
	if d.options.Thorough {
		return rounding
	}
	return tolerance
}

// aim sets the path's direction to the difference between the two blocks.
func (d *Decomposer) aim() {
	d.path.Adopt(d.from.Schedules)
	for i := range d.from.Schedules[0].Age {
		for k := range kernel.Lanes {
			d.path.DMx[i][k] = d.to.Mx[i][k] - d.from.Mx[i][k]
			d.path.DAx[i][k] = d.to.Ax[i][k] - d.from.Ax[i][k]
		}
	}
}

// integrate averages along the path the derivative in its own direction or, if perRate is
// set, the derivative in each age's rate alone.
func (d *Decomposer) integrate(r rule, perRate bool) {
	n := len(d.from.Schedules[0].Age)
	for j := range d.integral {
		clear(d.integral[j][:n])
	}
	for node, t := range r.at {
		if perRate {
			d.aim()
		}
		d.path.Between(&d.from, t)
		if perRate {
			for i := range n {
				d.path.DMx[i] = kernel.Vector{1, 1, 1, 1}
				d.path.DAx[i] = kernel.Vector{}
			}
		}
		d.path.Backward()
		d.path.Forward()
		d.path.Derive()
		d.path.Chain(d.integral, d.measures, r.weight[node])
	}
}

// collect copies lane k of the integral to dst, and returns by how much of its level the worst
// measure misses its change.
func (d *Decomposer) collect(dst [][]float64, k int) (worst float64) {
	l := &d.lanes[k]
	for j := range dst {
		dst[j] = dst[j][:len(l.result.fineAge)]
		d.integral[j].Lane(dst[j], k)
		from, to := l.ends[0][j], l.ends[1][j]
		if from == 0 && to == 0 {
			clear(dst[j]) // nobody dies in the span, and sd has no gradient at 0
		}
		worst = max(worst, miss(floats.Sum(dst[j]), to-from, from, to))
	}
	return worst
}

// miss returns by how much a sum misses a change, relative to the level of a measure that goes from
// one value to another.
func miss(sum, change, from, to float64) float64 {
	switch {
	case math.IsNaN(change), from == 0 && to == 0: // more nodes would not help
		return 0
	case math.IsNaN(sum):
		return math.Inf(1)
	}
	return math.Abs(sum-change) / max(math.Abs(from), math.Abs(to))
}
