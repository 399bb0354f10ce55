package decompose

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// A Mixture is a population made of subgroups.
type Mixture struct {
	// Pooled is the life table of the whole.
	Pooled    measures.Table
	Subgroups []Counts
	// Whole holds the counts that Pooled was estimated from, if it was. The subgroups' rates are then
	// changed at each age as the estimate changed the whole's, so that they still add up to it.
	Whole Counts
}

// Counts are a subgroup's deaths and exposures. Their ages include those of the pooled table, but
// for any that estimating it added.
// The zero value is a subgroup that nobody belongs to.
type Counts struct{ Age, Deaths, Exposure []float64 }

// Effects split the change in a mixture's measures. For each measure, the mortality and
// composition effects and the remainder add up to To − From.
type Effects struct {
	From, To []float64 // by measure
	Age      []float64
	// Mortality is indexed by subgroup, measure and age.
	Mortality [][][]float64
	// Composition is indexed by measure and age.
	Composition [][]float64
	// Remainder is as in Result. It also holds any gap between the pooled tables and the
	// sum of their subgroups.
	Remainder []float64
}

// BySubgroup splits the change between two mixtures of the same subgroups, stepwise by age
// whatever the Decomposer's method. Within an age it changes rates and then shares, and
// shares and then rates, and averages. The mortality effect goes to the subgroups by Shapley
// values. At every step a follows the pooled rates.
func (d *Decomposer) BySubgroup(from, to Mixture) (*Effects, error) {
	if d.replacing != nil {
		return nil, errNotSmooth
	}
	if len(from.Subgroups) != len(to.Subgroups) {
		return nil, errors.New("the two mixtures must list the same subgroups")
	}
	for _, c := range []Counts{from.Whole, to.Whole} {
		if len(c.Deaths) != len(c.Age) || len(c.Exposure) != len(c.Age) {
			return nil, errors.New("the whole needs deaths and an exposure at each of its ages")
		}
	}
	whole, err := d.ByAge(from.Pooled, to.Pooled)
	if err != nil {
		return nil, err
	}
	e := &Effects{From: slices.Clone(whole.From), To: slices.Clone(whole.To), Age: slices.Clone(whole.Age)}
	grid := shared(nil, from.Pooled.Age, to.Pooled.Age)
	var open [2]*measures.OpenGroup
	if d.lanes[0].linked {
		open = d.links.open
	}
	a, errFrom := from.on(grid, open[0])
	b, errTo := to.on(grid, open[1])
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	a.borrow(b)
	b.borrow(a)
	e.Composition = matrix(len(d.measures), len(e.Age))
	for range from.Subgroups {
		e.Mortality = append(e.Mortality, matrix(len(d.measures), len(e.Age)))
	}
	w := walk{d: d, effects: e, table: measures.Table{
		Age: grid, Mx: make([]float64, len(grid)), Ax: make([]float64, len(grid)), Omega: d.lanes[0].common[0].Omega,
	}}
	if from.Pooled.Sex == to.Pooled.Sex {
		w.table.Sex = from.Pooled.Sex
	}
	w.run(a, b, 0.5)
	w.run(b, a, -0.5)
	e.settle()
	return e, nil
}

// settle records a remainder if the effects leave more than rounding.
func (e *Effects) settle() {
	remainder := make([]float64, len(e.From))
	for j := range remainder {
		remainder[j] = e.To[j] - e.From[j] - floats.Sum(e.Composition[j])
		for _, group := range e.Mortality {
			remainder[j] -= floats.Sum(group[j])
		}
		if math.Abs(remainder[j]) > tolerance*max(math.Abs(e.From[j]), math.Abs(e.To[j])) {
			e.Remainder = remainder
		}
	}
}

// A walk replaces the ages of one mixture by those of another.
type walk struct {
	d        *Decomposer
	effects  *Effects
	table    measures.Table
	schedule kernel.Schedule
	// open is the open group at this point of the walk, or nil if the open rate is taken as it is.
	open   *measures.OpenGroup
	latest struct {
		group          measures.OpenGroup
		lastRate, rate float64
	} // the open rate that was derived last
}

// run adds the effects of one direction, times a weight.
func (w *walk) run(from, to groupRates, weight float64) {
	w.open = from.open
	for i := range w.table.Mx {
		w.table.Mx[i] = floats.Dot(from.rate[i], from.share[i])
	}
	n := len(w.d.measures)
	values := matrix(4, n) // with old or new shares, and old or new rates
	rates := make([]float64, len(from.rate[0]))
	for i, x := range w.table.Age {
		if row, inSpan := slices.BinarySearch(w.effects.Age, x); inSpan {
			for side, share := range [][]float64{from.share[i], to.share[i]} {
				if side == 1 && i == len(w.table.Age)-1 {
					w.open = to.open // the open group's age structure is part of the composition
				}
				game := func(dst []float64, changed func(group int) bool) {
					for s := range rates {
						rates[s] = from.rate[i][s]
						if changed(s) {
							rates[s] = to.rate[i][s]
						}
					}
					w.measure(dst, i, floats.Dot(rates, share))
				}
				shapley(len(rates), values[2*side], values[2*side+1], game, func(group, j int, value float64) {
					w.effects.Mortality[group][j][row] += weight * value / 2
				})
			}
			for j := range n {
				w.effects.Composition[j][row] += weight * ((values[2][j] - values[0][j]) + (values[3][j] - values[1][j])) / 2
			}
		}
		w.table.Mx[i] = floats.Dot(to.rate[i], to.share[i])
	}
}

// measure fills dst with the measures when age i has the pooled rate m.
func (w *walk) measure(dst []float64, i int, m float64) {
	mx, last := w.table.Mx, len(w.table.Mx)-1
	if i == last && m == 0 {
		// All open-age deaths moved between subgroups, and this mixture would never die out.
		m = mx[i]
	}
	kept, keptOpen := mx[i], mx[last]
	mx[i] = m
	if w.open != nil {
		mx[last] = w.openRate()
	}
	measures.SetAx(w.table)
	_ = w.d.prepare(&w.schedule, w.table) // the span fits both pooled tables, and so their shared grid
	w.d.measure(dst, &w.schedule)
	mx[last] = keptOpen
	mx[i] = kept
}

// openRate returns the table's open rate, given the observed one. Most steps leave it as it was.
func (w *walk) openRate() float64 {
	mx, group := w.table.Mx, *w.open
	if group.Rate > 0 {
		group.Rate = mx[len(mx)-1]
	}
	if lastRate := mx[len(mx)-2]; group != w.latest.group || lastRate != w.latest.lastRate || w.latest.rate == 0 {
		w.latest.group, w.latest.lastRate = group, lastRate
		w.latest.rate = openRate(group, w.table.Age, mx)
	}
	return w.latest.rate
}
