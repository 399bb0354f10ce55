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
}

// Counts are a subgroup's deaths and exposures, on ages that include those of the pooled table.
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

// groupRates are a mixture's rates and shares of exposure, by age and then by subgroup.
type groupRates struct{ rate, share [][]float64 }

func (m Mixture) on(grid []float64) (groupRates, error) {
	g := groupRates{matrix(len(grid), len(m.Subgroups)), matrix(len(grid), len(m.Subgroups))}
	deaths := make([]float64, len(grid))
	exposure := make([]float64, len(grid))
	unexposed := make([]float64, len(grid))
	for s, c := range m.Subgroups {
		if c.Age == nil {
			continue
		}
		if len(shared(nil, grid, c.Age)) != len(grid) || len(c.Deaths) != len(c.Age) || len(c.Exposure) != len(c.Age) {
			return g, errors.New("each subgroup needs deaths and an exposure at each age of the pooled table")
		}
		sumInto(deaths, grid, c.Deaths, c.Age)
		sumInto(exposure, grid, c.Exposure, c.Age)
		for i := range grid {
			g.rate[i][s] = deaths[i] / exposure[i]
			g.share[i][s] = exposure[i]
			if exposure[i] == 0 {
				unexposed[i] += deaths[i]
			}
		}
	}
	for i, share := range g.share {
		total := floats.Sum(share)
		if !(total > 0) {
			return g, errors.New("the subgroups have no exposure at an age of the pooled table")
		}
		for s := range share {
			// Deaths in a subgroup without exposure still count in the pooled rate, so all bear them.
			g.rate[i][s] += unexposed[i] / total
			share[s] = share[s] / total
		}
	}
	return g, nil
}

// borrow gives a subgroup without exposure the other side's rate, so that its arrival or
// departure is all composition.
func (g groupRates) borrow(other groupRates) {
	for i, rates := range g.rate {
		for s := range rates {
			if g.share[i][s] == 0 {
				rates[s] = 0
				if other.share[i][s] > 0 {
					rates[s] = other.rate[i][s]
				}
			}
		}
	}
}

// BySubgroup splits the change between two mixtures of the same subgroups, stepwise by age
// whatever the Decomposer's method. Within an age it changes rates and then shares, and
// shares and then rates, and averages. The mortality effect goes to the subgroups by Shapley
// values. At every step a follows the pooled rates.
func (d *Decomposer) BySubgroup(from, to Mixture) (*Effects, error) {
	if len(from.Subgroups) != len(to.Subgroups) {
		return nil, errors.New("the two mixtures must list the same subgroups")
	}
	whole, err := d.ByAge(from.Pooled, to.Pooled)
	if err != nil {
		return nil, err
	}
	e := &Effects{From: slices.Clone(whole.From), To: slices.Clone(whole.To), Age: slices.Clone(whole.Age)}
	grid := shared(nil, from.Pooled.Age, to.Pooled.Age)
	a, errFrom := from.on(grid)
	b, errTo := to.on(grid)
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
}

func (w *walk) run(from, to groupRates, weight float64) {
	for i := range w.table.Mx {
		w.table.Mx[i] = floats.Dot(from.rate[i], from.share[i])
	}
	n := len(w.d.measures)
	values := matrix(4, n) // with old or new shares, and old or new rates
	rates := make([]float64, len(from.rate[0]))
	for i, x := range w.table.Age {
		if row, inSpan := slices.BinarySearch(w.effects.Age, x); inSpan {
			for side, share := range [][]float64{from.share[i], to.share[i]} {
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
	if i == len(w.table.Mx)-1 && m == 0 {
		// All open-age deaths moved between subgroups, and this mixture would never die out.
		m = w.table.Mx[i]
	}
	kept := w.table.Mx[i]
	w.table.Mx[i] = m
	measures.SetAx(w.table)
	_ = w.d.prepare(&w.schedule, w.table) // the span fits both pooled tables, and so their shared grid
	w.d.measure(dst, &w.schedule)
	w.table.Mx[i] = kept
}
