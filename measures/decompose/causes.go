package decompose

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// A CauseTable is a table with each cause's share of the deaths at each age. Shares is
// indexed by cause, then by age; it adds up to 1 over the causes wherever someone died.
type CauseTable struct {
	measures.Table
	Shares [][]float64
}

// validate says why t is not a life table with its causes' shares, if it is not.
func (t CauseTable) validate() error {
	for _, shares := range t.Shares {
		notShare := func(s float64) bool { return !(s >= 0 && s <= 1) }
		if len(shares) != len(t.Age) || slices.ContainsFunc(shares, notShare) {
			return errors.New("each cause needs a share from 0 to 1 at each age")
		}
	}
	const rounding = 1e-9
	for i, m := range t.Mx {
		sum := 0.0
		for _, shares := range t.Shares {
			sum += shares[min(i, len(shares)-1)]
		}
		if m > 0 && math.Abs(sum-1) > rounding {
			return errors.New("the causes' shares must add up to 1 at each age with deaths")
		}
	}
	return t.Validate()
}

// ratesIn returns the causes' observed rates, by age group of a layout and then by cause.
func (t CauseTable) ratesIn(layout measures.Layout) [][]float64 {
	all := observed(t.Table)
	rates := matrix(len(layout.Age), len(t.Shares))
	own := Counts{Age: all.Age, Deaths: make([]float64, len(all.Age)), Exposure: all.Exposure}
	for c, shares := range t.Shares {
		for i, x := range all.Age {
			own.Deaths[i] = all.Deaths[i] * shares[interval(t.Age, x)]
		}
		for g, rate := range own.ratesIn(layout) {
			rates[g][c] = rate
		}
	}
	return rates
}

// ByCause decomposes one difference by age, and each age by cause. Both tables list the same
// causes. The second result is indexed by cause, measure and age.
//
// A cause gets its own change in rate times ∂f/∂m averaged along the path. What remains of the age's
// contribution goes to the causes by the size of their changes, there or else at the nearest age with
// any. So the split stays finite where large changes cancel, and a cause whose observed rates did not
// change gets nothing.
func (d *Decomposer) ByCause(from, to CauseTable) (*Result, [][][]float64, error) {
	if len(from.Shares) != len(to.Shares) {
		return nil, nil, errors.New("the two tables must list the same causes")
	}
	if err := errors.Join(from.validate(), to.validate()); err != nil {
		return nil, nil, err
	}
	r, err := d.ByAge(from.Table, to.Table)
	if err != nil {
		return nil, nil, err
	}
	layout := d.lanes[0].observedLayout()
	before, after := from.ratesIn(layout), to.ratesIn(layout)
	changes, means := causeChanges(before, after)
	split := make([][][]float64, len(from.Shares))
	for c := range split {
		split[c] = matrix(len(d.measures), len(r.Age))
	}
	weights := d.weights()
	for i, age := range r.Age {
		g := interval(layout.Age, age)
		mean := floats.Sum(means[g])
		net, shares := withoutRounding(floats.Sum(changes[g]), mean), restShares(changes, means, g)
		response := d.lanes[0].response(i, floats.Sum(before[g]), floats.Sum(after[g]))
		for j, contributions := range r.Contribution {
			var slope float64 // ∂f/∂m in the observed rate
			switch {
			case d.options.Proportional && net != 0:
				slope = contributions[i] / net
			case mean > 0:
				slope = response * weights[j][i] / mean
			}
			rest := contributions[i] - slope*floats.Sum(changes[g])
			for c := range split {
				split[c][j][i] = slope*changes[g][c] + rest*shares[c]
			}
		}
	}
	return r, split, nil
}

// causeChanges returns the changes between the causes' rates in two tables, and their means.
func causeChanges(from, to [][]float64) (changes, means [][]float64) {
	changes, means = matrix(len(from), len(from[0])), matrix(len(from), len(from[0]))
	for g := range from {
		level := floats.Sum(from[g]) + floats.Sum(to[g])
		for c := range from[g] {
			changes[g][c] = withoutRounding(to[g][c]-from[g][c], level)
			means[g][c] = (from[g][c] + to[g][c]) / 2
		}
	}
	return changes, means
}

// weights returns m·∂f/∂m of the pair in the first lane, averaged between its two tables. It is
// indexed by measure, and then by age of the result. The open age has the sum over the added ones.
func (d *Decomposer) weights() [][]float64 {
	l := &d.lanes[0]
	weights := matrix(len(d.measures), len(l.result.Age))
	if d.calculator != nil {
		d.nudgeEnds(weights)
		return weights
	}
	for j, slopes := range d.meanSlope() {
		for i := range slopes {
			slopes[i] *= (l.common[0].Mx[i] + l.common[1].Mx[i]) / 2
		}
		kernel.SumInto(weights[j], l.result.Age, slopes, l.result.fineAge)
	}
	return weights
}

// nudgeEnds fills the weights of measures that have no gradient, by lowering each age's rates in both tables.
func (d *Decomposer) nudgeEnds(weights [][]float64) {
	l := &d.lanes[0]
	for _, whole := range l.whole {
		t := table(whole)
		before := d.valuesInFull(l, t)
		for i := range l.result.Age {
			first, end := l.members(i)
			after := d.valuesInFull(l, lowered(t, l.spanStart()+first, l.spanStart()+end))
			for j, m := range d.measures {
				weights[j][i] += (before[m] - after[m]) / nudge / 2
			}
		}
	}
}

// meanSlope returns ∂f/∂m averaged along the path of the pair in the first lane.
func (d *Decomposer) meanSlope() [][]float64 {
	l := &d.lanes[0]
	slope := matrix(len(d.measures), len(l.result.fineAge))
	if d.options.Method == Stepwise {
		// Find the rule that Horiuchi's method would settle on.
		d.aim()
		for l.rule = 0; l.rule < len(rules)-1; l.rule++ {
			d.integrate(rules[l.rule](), false)
			if d.collect(slope, 0) <= tolerance {
				break
			}
		}
	}
	d.integrate(rules[l.rule](), true)
	d.collect(slope, 0)
	return slope
}
