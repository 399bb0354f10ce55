package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/internal/kernel"
)

// slopes are a linked pair's derivatives, averaged along the straight line between its two tables.
// Each is indexed by measure, and then by age.
type slopes struct {
	byRate, byAx [][]float64
	// throughAdded is the derivative in the open rate, by the added age through which it acts.
	throughAdded [][]float64

	nodes [kernel.Lanes]kernel.Schedule
	rates [kernel.Lanes]kernel.Table // the memory of the nodes
	trial struct{ byRate, byAx, throughAdded [][]float64 }
}

// stretchRule integrates over one stretch of the line, with a node in each lane of a block.
var stretchRule = legendre(kernel.Lanes, false)

// A stretch is a part of the line, with the measures at its two ends.
type stretch struct {
	start, end float64
	from, to   []float64
}

// integrate fills k.slopes. The closing has kinks where its slope meets a bound, at which more nodes
// help little. So a stretch is halved until its integral gives its change.
func (k *links) integrate(d *Decomposer, l *lane) {
	n, measured := len(k.tables[0].Age), len(d.measures)
	added := 0
	if k.closes {
		added = l.own[0].Added()
	}
	k.byRate = zeros(k.byRate, measured, n)
	k.byAx = zeros(k.byAx, measured, n)
	k.throughAdded = zeros(k.throughAdded, measured, added)
	// Where one table has no deaths in the span, sd is infinitely steep at that end.
	crowded := slices.Contains(l.ends[0], 0) || slices.Contains(l.ends[1], 0)

	const mostStretches = 400
	pending := []stretch{{0, 1, l.ends[0], l.ends[1]}}
	for tried := 1; len(pending) > 0; tried++ {
		s := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		k.average(d, l, s, crowded)
		// Each stretch may miss by its share of the tolerance, and the few very short ones by a fixed part.
		allowed := max(d.enough()*max(s.end-s.start, 0.01)/2, 2e-14)
		if k.missOf(l, s) <= allowed || tried >= mostStretches {
			for j := range measured {
				floats.Add(k.byRate[j], k.trial.byRate[j])
				floats.Add(k.byAx[j], k.trial.byAx[j])
				floats.Add(k.throughAdded[j], k.trial.throughAdded[j])
			}
			continue
		}
		middle, values := (s.start+s.end)/2, make([]float64, measured)
		at, _ := place(middle, 0, crowded)
		d.measure(values, k.node(d, l, 0, at))
		pending = append(pending, stretch{middle, s.end, values, s.to}, stretch{s.start, middle, s.from, values})
	}
}

func place(u, weight float64, crowded bool) (at, newWeight float64) {
	if crowded {
		return crowd(u, weight)
	}
	return u, weight
}

// node returns the schedule at a point of the line, in the memory of a lane.
func (k *links) node(d *Decomposer, l *lane, index int, at float64) *kernel.Schedule {
	from, to, t := &k.tables[0], &k.tables[1], &k.rates[index]
	t.Age, t.Mx, t.Ax = from.Age, t.Mx[:0], t.Ax[:0]
	for i := range from.Age {
		t.Mx = append(t.Mx, from.Mx[i]+at*(to.Mx[i]-from.Mx[i]))
		t.Ax = append(t.Ax, from.Ax[i]+at*(to.Ax[i]-from.Ax[i]))
	}
	k.schedule(d, l, &k.nodes[index], *t)
	return &k.nodes[index]
}

// schedule makes s the schedule of a table on the way, under the lane's common rules and over its span.
func (k *links) schedule(d *Decomposer, l *lane, s *kernel.Schedule, t kernel.Table) {
	if k.closes {
		s.Set(t, kernel.Options(d.options.Options))
	} else {
		s.SetOpen(t, kernel.Options(d.options.Options))
	}
	s.Omega, s.OpenTheta = l.common[0].Omega, l.common[0].OpenTheta
	if span := d.options.Span; span != nil {
		s.Cut(span.From, span.To)
	}
}

// average fills k.trial with the integral of the derivatives over a stretch.
func (k *links) average(d *Decomposer, l *lane, s stretch, crowded bool) {
	var nodes [kernel.Lanes]*kernel.Schedule
	var weights kernel.Vector
	r := stretchRule()
	for lane := range nodes {
		var at float64
		at, weights[lane] = place(s.start+r.at[lane]*(s.end-s.start), r.weight[lane]*(s.end-s.start), crowded)
		nodes[lane] = k.node(d, l, lane, at)
	}
	d.path.Load(nodes[:])
	d.path.Backward()
	d.path.Forward()

	t, n, measured := &k.trial, len(k.tables[0].Age), len(d.measures)
	t.byRate = zeros(t.byRate, measured, n)
	t.byAx = zeros(t.byAx, measured, n)
	t.throughAdded = zeros(t.throughAdded, measured, len(k.throughAdded[0]))
	own := k.end - k.first
	if k.closes {
		own-- // the added ages stand in the open one's place
	}
	ones := kernel.Vector{1, 1, 1, 1}

	d.derivatives(kernel.Vector{}, ones)
	for j := range measured {
		for i := range own {
			t.byAx[j][k.first+i] = dot(&weights, &d.integral[j][i])
		}
	}
	d.derivatives(ones, kernel.Vector{})
	for j := range measured {
		for i := range own {
			t.byRate[j][k.first+i] = dot(&weights, &d.integral[j][i])
		}
	}
	if !k.closes {
		return
	}
	for i := range t.throughAdded[0] {
		var byLast, byOpen kernel.Vector
		for lane, node := range nodes {
			byLast[lane], byOpen[lane] = node.AddedSlopes(i)
			byLast[lane] *= weights[lane]
			byOpen[lane] *= weights[lane]
		}
		for j := range measured {
			t.throughAdded[j][i] = dot(&byOpen, &d.integral[j][own+i])
			t.byRate[j][n-1] += t.throughAdded[j][i]
			if n > 1 {
				t.byRate[j][n-2] += dot(&byLast, &d.integral[j][own+i])
			}
		}
	}
}

func dot(a, b *kernel.Vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] }

// derivatives fills d.integral with each age's derivative of the measures in d.path, when its m and a move by so much.
func (d *Decomposer) derivatives(dm, da kernel.Vector) {
	n := len(d.path.Schedules[0].Age)
	for i := range n {
		d.path.DMx[i], d.path.DAx[i] = dm, da
	}
	for j := range d.integral {
		clear(d.integral[j][:n])
	}
	d.path.Derive()
	d.path.Chain(d.integral, d.measures, 1)
}

// missOf returns by how much of its level the worst measure's integral in k.trial misses its change over a stretch.
func (k *links) missOf(l *lane, s stretch) (worst float64) {
	from, to := &k.tables[0], &k.tables[1]
	for j := range s.from {
		var sum float64
		for i := range from.Age {
			sum += k.trial.byRate[j][i]*(to.Mx[i]-from.Mx[i]) + k.trial.byAx[j][i]*(to.Ax[i]-from.Ax[i])
		}
		if !math.IsNaN(l.ends[1][j] - l.ends[0][j]) {
			worst = max(worst, miss(sum, s.to[j]-s.from[j], l.ends[0][j], l.ends[1][j]))
		}
	}
	return worst
}
