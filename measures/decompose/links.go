package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// links holds a pair of tables in which some numbers follow from the rates of other ages:
//
//   - the ages that closing adds, from the open rate and the last closed one;
//   - an estimated open rate, from what was observed there and the last closed rate;
//   - the a of a group, by Greville's rule from its neighbours' rates, or for 1-4 from the infants'.
//
// Such a pair is decomposed in its own rates, with the closing redone at each point on the way. The
// change in each derived number is then credited to the rates that drive it, so a rate that did not
// change gets nothing.
type links struct {
	tables [2]kernel.Schedule // from and to, on the same ages and not cut to the span
	closes bool               // whether they still need closing
	ruled  []bool             // by age, whether a follows its rule in both
	open   [2]*measures.OpenGroup
	first  int // the span's first age
	end    int // the one after its last

	moves []move
	slopes
	// total is the contribution of each age's rate, by measure and age. structure is, by measure,
	// the part of the open age's that comes from its age structure.
	total     [][]float64
	structure []float64
	current   kernel.Table // on the way from one table to the other
}

// A move is the part of the change in one age's m and a that is due to the rate at the age driver.
type move struct {
	driver, age int
	dm, da      float64
	structure   bool // it is due to the open group's age structure instead
}

// find takes up an aligned pair if it has links, and reports whether it does.
func (k *links) find(d *Decomposer, l *lane, p Pair) bool {
	added := l.own[0].Added() > 0
	sameEnd := endAlike(p.From, p.To) && added == (l.own[1].Added() > 0)
	k.closes = sameEnd && added
	k.open = [2]*measures.OpenGroup{}
	estimated := p.From.Origin != nil && p.To.Origin != nil
	if estimated && sameEnd {
		k.open = openGroups(p.From, p.To)
	}
	if !k.closes && k.open[0] == nil && (!estimated || singleAges(l.common[0].Age)) {
		return false
	}

	// Tables that end differently have no closing in common, so each is closed beforehand.
	for side, t := range [2]measures.Table{p.From, p.To} {
		if sameEnd {
			k.tables[side].SetOpen(plain(t), kernel.Options(d.options.Options))
		} else {
			k.tables[side].Set(plain(t), kernel.Options(d.options.Options))
		}
	}
	grid := k.tables[0].Age
	if !slices.Equal(grid, k.tables[1].Age) {
		grid = shared(nil, grid, k.tables[1].Age)
		k.tables[0].Collapse(grid)
		k.tables[1].Collapse(grid)
	}
	k.ruled = k.ruled[:0]
	for i := range grid {
		k.ruled = append(k.ruled, estimated && followsRule(k.tables[0].Table, i) && followsRule(k.tables[1].Table, i))
	}
	cut := l.common[0].Age
	k.first, _ = slices.BinarySearch(grid, cut[0])
	k.end = min(k.first+len(cut), len(grid))
	return true
}

// endAlike reports whether two tables have the same open age, and the same closed interval before it.
func endAlike(a, b measures.Table) bool {
	return slices.Equal(a.Age[max(len(a.Age)-2, 0):], b.Age[max(len(b.Age)-2, 0):])
}

// openGroups returns what two estimated tables' open rates follow from, if that is of one kind in both.
func openGroups(a, b measures.Table) (groups [2]*measures.OpenGroup) {
	from, to := a.Origin.Open, b.Origin.Open
	if from == nil || to == nil || (from.Rate == 0) != (to.Rate == 0) {
		return groups
	}
	return [2]*measures.OpenGroup{from, to}
}

func singleAges(age []float64) bool { return age[len(age)-1]-age[0] == float64(len(age)-1) }

// followsRule reports whether interval i is a closed group whose a is the rule's.
func followsRule(t kernel.Table, i int) bool {
	return i+1 < len(t.Age) && t.Age[i+1]-t.Age[i] > 1 && math.Abs(t.Ax[i]-kernel.RuleAx(t, i)) < 1e-12
}

// openRate returns the open rate that follows from a group in a table.
func openRate(g measures.OpenGroup, age, mx []float64) float64 {
	w := len(age) - 1
	return g.TableRate(age[w], age[w]-age[w-1], mx[w-1])
}

// walk replaces the rates of one side by those of the other, from young to old, and keeps what is
// derived from them up to date in k.current. It records each change as a move with the given weight,
// and calls done after each age.
func (k *links) walk(side int, weight float64, done func(i int)) {
	from, to, t := &k.tables[side], &k.tables[1-side], &k.current
	t.Age = from.Age
	t.Mx = append(t.Mx[:0], from.Mx...)
	t.Ax = append(t.Ax[:0], from.Ax...)
	set := func(m move, mx, ax float64) {
		m.dm = weight * (mx - t.Mx[m.age])
		m.da = weight * (ax - t.Ax[m.age])
		t.Mx[m.age], t.Ax[m.age] = mx, ax
		k.moves = append(k.moves, m)
	}
	w := len(t.Age) - 1
	for i := range w {
		if k.ruled[i] {
			set(move{driver: i, age: i}, to.Mx[i], t.Ax[i])
		} else {
			set(move{driver: i, age: i}, to.Mx[i], to.Ax[i])
		}
		for near := max(i-kernel.AxReach, 0); near <= min(i+kernel.AxReach, w); near++ {
			if !k.ruled[near] {
				continue
			}
			// The rule for 1-4 differs by sex, and that changes with the age itself.
			t.Sex = from.Sex
			if near <= i {
				t.Sex = to.Sex
			}
			set(move{driver: i, age: near}, t.Mx[near], kernel.RuleAx(*t, near))
		}
		if i == w-1 && k.open[side] != nil {
			set(move{driver: i, age: w}, openRate(*k.open[side], t.Age, t.Mx), t.Ax[w])
		}
		done(i)
	}
	// The open interval's a is always 1/m, so it is left alone.
	if k.open[side] != nil {
		between := measures.OpenGroup{Rate: k.open[1-side].Rate, ExposureRatio: k.open[side].ExposureRatio}
		set(move{driver: w, age: w}, openRate(between, t.Age, t.Mx), t.Ax[w])
	}
	set(move{driver: w, age: w, structure: k.open[side] != nil}, to.Mx[w], t.Ax[w])
	done(w)
}

// decompose fills the lane's contributions.
func (k *links) decompose(d *Decomposer, l *lane) {
	n, measured := len(k.tables[0].Age), len(d.measures)
	d.measure(l.ends[0], &l.common[0])
	d.measure(l.ends[1], &l.common[1])
	k.total = zeros(k.total, measured, n)
	k.structure = append(k.structure[:0], make([]float64, measured)...)
	k.integrate(d, l)

	k.moves = k.moves[:0]
	stepwise := d.options.Method == Stepwise
	for side, weight := range [2]float64{0.5, -0.5} {
		if stepwise {
			k.step(d, l, side, weight)
		} else {
			k.walk(side, weight, func(int) {})
		}
	}
	for _, m := range k.moves {
		for j := range measured {
			effect := k.byRate[j][m.age]*m.dm + k.byAx[j][m.age]*m.da
			if m.structure {
				k.structure[j] += effect
			}
			if !stepwise {
				k.total[j][k.inSpan(m.driver)] += effect
			}
		}
	}
	for j, fine := range l.result.fine {
		from, to := l.ends[0][j], l.ends[1][j]
		if from == 0 && to == 0 {
			clear(k.total[j]) // as in collect
		}
		k.spread(fine, j)
		l.result.Inexact = l.result.Inexact || miss(floats.Sum(fine), to-from, from, to) > tolerance
	}
}

// step adds one direction of the stepwise method to k.total.
func (k *links) step(d *Decomposer, l *lane, side int, weight float64) {
	before, after := slices.Clone(l.ends[side]), make([]float64, len(d.measures))
	k.walk(side, weight, func(i int) {
		k.schedule(d, l, &k.nodes[0], k.current)
		d.measure(after, &k.nodes[0])
		for j := range after {
			k.total[j][k.inSpan(i)] += weight * (after[j] - before[j])
		}
		copy(before, after)
	})
}

// inSpan returns the age of the span that is nearest to i. A rate just outside it can move an a inside.
func (k *links) inSpan(i int) int { return min(max(i, k.first), k.end-1) }

// spread copies a measure's contributions to the ages of the closed table. The open rate's is shared
// among the added ages by how much it acts through each, so that a threshold age can split it.
func (k *links) spread(fine []float64, j int) {
	copy(fine, k.total[j][k.first:k.end])
	if !k.closes {
		return
	}
	added, through := fine[k.end-1-k.first:], k.throughAdded[j]
	open, slope, size := added[0], floats.Sum(through), floats.Norm(through, 1)
	var moved float64 // the change in the open rate that is its own
	for _, m := range k.moves {
		if m.driver == k.end-1 {
			moved += m.dm
		}
	}
	// Only the stepwise method leaves a rest.
	rest := open - slope*moved
	for i, s := range through {
		added[i] = s*moved + rest*math.Abs(s)/size
	}
	if size == 0 { // nobody lives to the open age
		clear(added)
		added[0] = open
	}
}

// zeros returns a matrix of zeros, in the memory of m as far as that serves.
func zeros(m [][]float64, rows, columns int) [][]float64 {
	if len(m) != rows || rows > 0 && cap(m[0]) < columns {
		return matrix(rows, columns)
	}
	for j := range m {
		m[j] = m[j][:columns]
		clear(m[j])
	}
	return m
}
