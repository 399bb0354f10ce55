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
var rules = func() (list []func() rule) {
	for _, n := range []int{3, 5, 8, 14, 24, 48, 96, 256, 1024, 4096} {
		list = append(list, sync.OnceValue(func() rule { return legendre(n) }))
	}
	return list
}()

func legendre(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.at, r.weight, 0, 1)
	if n > 48 {
		// What still resists is steep at an end, like sd where one table has no deaths.
		// Substituting 3u² − 2u³ crowds the nodes there.
		for i, u := range r.at {
			r.at[i], r.weight[i] = u*u*(3-2*u), r.weight[i]*6*u*(1-u)
		}
	}
	return r
}

// horiuchi fills the lanes' contributions. A lane keeps the first rule that meets the
// tolerance, so its result does not depend on its neighbours.
func (d *Decomposer) horiuchi() {
	d.aim()
	lanes := d.lanes[:len(d.from.Schedules)]
	for k := range lanes {
		lanes[k].result.Inexact = true
	}
	for level, open := 0, len(lanes); open > 0 && level < len(rules); level++ {
		d.integrate(rules[level](), false)
		for k := range lanes {
			if l := &lanes[k]; l.result.Inexact {
				l.nodes, l.result.Inexact = level, !d.collect(l.result.fine, k)
				if !l.result.Inexact {
					open--
				}
			}
		}
	}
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
				d.path.DMx[i], d.path.DAx[i] = kernel.Vector{1, 1, 1, 1}, kernel.Vector{}
			}
		}
		d.path.Backward()
		d.path.Forward()
		d.path.Derive()
		d.path.Chain(d.integral, d.measures, r.weight[node])
	}
}

// collect copies lane k of the integral to dst, and reports whether it adds up to the change.
func (d *Decomposer) collect(dst [][]float64, k int) bool {
	ends, exact := d.lanes[k].ends, true
	for j, row := range dst {
		d.integral[j].Lane(row, k)
		from, to := ends[0][j], ends[1][j]
		sum := floats.Sum(row)
		if from == 0 && to == 0 && math.IsNaN(sum) {
			clear(row) // nobody dies in the span, and sd has no gradient at 0
			continue
		}
		// An undefined measure is not improved by more nodes.
		if miss := math.Abs(sum - (to - from)); !math.IsNaN(to-from) && !(miss <= tolerance*max(math.Abs(from), math.Abs(to))) {
			exact = false
		}
	}
	return exact
}
