package decompose

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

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
// values. At every step the age's a follows its pooled rate. What an estimate of the pooled table
// adds to the step is shared by the size of the changes, as in [Decomposer.ByCause].
func (d *Decomposer) BySubgroup(from, to Mixture) (*Effects, error) {
	if d.calculator != nil {
		return nil, errNotSmooth
	}
	if len(from.Subgroups) != len(to.Subgroups) {
		return nil, errors.New("the two mixtures must list the same subgroups")
	}
	l := &d.lanes[0]
	if err := d.align(l, Pair{from.Pooled, to.Pooled}); err != nil {
		return nil, err
	}
	fromGrids, errFrom := from.grids()
	toGrids, errTo := to.grids()
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	layout := l.observedLayout(slices.Concat(fromGrids, toGrids)...)
	a, errFrom := from.ratesIn(layout)
	b, errTo := to.ratesIn(layout)
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	a.borrow(b)
	b.borrow(a)
	d.decompose(d.lanes[:1], Stepwise)
	r := d.finish(l)

	// The parts are the subgroups' mortality, and then the composition.
	parts := make([][][]float64, len(from.Subgroups)+1)
	for p := range parts {
		parts[p] = matrix(len(d.measures), len(r.Age))
	}
	changes, rates := partsOf(a, b)
	for i, age := range r.Age {
		s := step{d: d, sides: [2]groupRates{a, b}, age: i, group: interval(layout.Age, age)}
		effects, explained := s.effects()
		for p, share := range restShares(changes, rates, s.group) {
			for j, contributions := range r.Contribution {
				parts[p][j][i] = effects[p][j] + share*(contributions[i]-explained[j])
			}
		}
	}
	e := &Effects{From: slices.Clone(r.From), To: slices.Clone(r.To), Age: slices.Clone(r.Age)}
	e.Mortality, e.Composition = parts[:len(parts)-1], parts[len(parts)-1]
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

// A step is one age of the stepwise walk between two mixtures, whose pooled tables are in the first lane.
type step struct {
	d     *Decomposer
	sides [2]groupRates
	age   int // among those of the result
	group int // the observed group that holds that age
}

// effects returns the step's effects by part and measure, and by measure that of the whole's observed
// change. Each is the mean of the two directions of the walk.
func (s step) effects() (parts [][]float64, whole []float64) {
	n, subgroups := len(s.d.measures), len(s.sides[0].rate[0])
	parts, whole = matrix(subgroups+1, n), make([]float64, n)
	if s.sides[0].whole[s.group]+s.sides[1].whole[s.group] == 0 {
		return parts, whole
	}
	from, to := s.sides[0].rate[s.group], s.sides[1].rate[s.group]
	rates := make([]float64, subgroups)
	oldRates, newRates := make([]float64, n), make([]float64, n)
	for young := range s.sides {
		measure := s.measurer(young)
		for side, sign := range [2]float64{-1, 1} {
			mix := func(dst []float64, changed func(subgroup int) bool) {
				for g := range rates {
					rates[g] = from[g]
					if changed(g) {
						rates[g] = to[g]
					}
				}
				measure(dst, floats.Dot(rates, s.sides[side].share[s.group]))
			}
			// Each term is one of four: two directions of the walk, times the shares of the two sides.
			credit := func(subgroup, j int, term float64) { parts[subgroup][j] += term / 4 }
			shapley(subgroups, oldRates, newRates, mix, credit)
			floats.AddScaled(parts[subgroups], sign/4, oldRates)
			floats.AddScaled(parts[subgroups], sign/4, newRates)
			measure(newRates, s.sides[side].whole[s.group])
			floats.AddScaled(whole, sign/2, newRates)
		}
	}
	return parts, whole
}

// measurer returns a function that fills dst with the measures of the table on the way, if its
// observed rate at the step's age were m. The ages below are those of the side young.
func (s step) measurer(young int) func(dst []float64, m float64) {
	l := &s.d.lanes[0]
	first, end := l.members(s.age)
	whole, start := l.splice(young, first), l.spanStart()
	if l.whole[0].Sex != l.whole[1].Sex {
		whole.Sex = measures.Total
	}
	schedule := l.common[0]
	schedule.Mx, schedule.Ax = whole.Mx[start:][:len(schedule.Age)], whole.Ax[start:][:len(schedule.Age)]
	from, to := s.sides[0].whole[s.group], s.sides[1].whole[s.group]
	mean, response := (from+to)/2, l.response(s.age, from, to)
	last := len(whole.Age) - 1
	return func(dst []float64, m float64) {
		if m == 0 && start+end > last {
			// All deaths at the open age moved between subgroups, and this mixture would never die out.
			m = mean
		}
		factor := math.Pow(m/mean, response)
		for i := start + first; i < start+end; i++ {
			whole.Mx[i] = factor * (l.whole[0].Mx[i] + l.whole[1].Mx[i]) / 2
			if i < last {
				whole.Ax[i] = kernel.RuleAx(whole, i)
			}
		}
		s.d.measure(dst, &schedule)
	}
}
