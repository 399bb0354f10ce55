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

func (t CauseTable) validate() error {
	for _, shares := range t.Shares {
		if len(shares) != len(t.Age) || slices.ContainsFunc(shares, func(s float64) bool { return !(s >= 0 && s <= 1) }) {
			return errors.New("each cause needs a share from 0 to 1 at each age")
		}
	}
	for i, m := range t.Mx {
		sum := 0.0
		for _, shares := range t.Shares {
			sum += shares[min(i, len(shares)-1)]
		}
		if m > 0 && math.Abs(sum-1) > 1e-9 {
			return errors.New("the causes' shares must add up to 1 at each age with deaths")
		}
	}
	return t.Validate()
}

// interval returns the interval that holds an age. Those that closing adds lie in the open
// one, and have its shares.
func (t CauseTable) interval(age float64) int {
	i, exact := slices.BinarySearch(t.Age, age)
	if !exact {
		i--
	}
	return i
}

// ByCause decomposes one difference by age, and each age by cause. Both tables list the same
// causes. The second result is indexed by cause, measure and age.
//
// A cause gets its own change in rate times ∂f/∂m averaged along the path. What remains of
// the age's contribution goes to the causes by their mean share of deaths. So the split stays
// finite where large changes in the causes cancel.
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
	l := &d.lanes[0]
	slope := d.meanSlope()
	a := sharesOn(r.fineAge, from, &l.own[0])
	b := sharesOn(r.fineAge, to, &l.own[1])
	weight := make([]float64, len(r.fineAge))
	for c := range a {
		floats.Add(weight, a[c])
		floats.Add(weight, b[c])
	}
	split := make([][][]float64, len(a))
	fine := make([]float64, len(r.fineAge))
	for c := range split {
		split[c] = matrix(len(d.measures), len(r.Age))
		for j := range d.measures {
			for i := range fine {
				m0, m1 := l.common[0].Mx[i], l.common[1].Mx[i]
				fine[i] = slope[j][i] * (b[c][i]*m1 - a[c][i]*m0)
				rest := r.fine[j][i] - slope[j][i]*(m1-m0)
				if weight[i] > 0 {
					fine[i] += rest * (a[c][i] + b[c][i]) / weight[i]
				} else {
					fine[i] += rest / float64(len(a))
				}
			}
			sumInto(split[c][j], r.Age, fine, r.fineAge)
		}
	}
	return r, split, nil
}

// meanSlope returns ∂f/∂m averaged along the path of the pair in the first lane.
func (d *Decomposer) meanSlope() [][]float64 {
	l := &d.lanes[0]
	slope := matrix(len(d.measures), len(l.result.fineAge))
	if d.options.Method == Stepwise {
		// Find the rule that Horiuchi's method would settle on.
		d.aim()
		for l.nodes = 0; l.nodes < len(rules)-1; l.nodes++ {
			d.integrate(rules[l.nodes](), false)
			if d.collect(slope, 0) <= tolerance {
				break
			}
		}
	}
	d.integrate(rules[l.nodes](), true)
	d.collect(slope, 0)
	return slope
}

// sharesOn returns the causes' shares on a coarser grid, weighted by the deaths of s.
func sharesOn(grid []float64, t CauseTable, s *kernel.Schedule) [][]float64 {
	shares := matrix(len(t.Shares), len(grid))
	for g := range grid {
		first, end := members(s.Age, grid, g)
		l, died := 1.0, 0.0
		for i := first; i < end; i++ {
			deaths := l * s.Probability(i)
			l = l - deaths
			died += deaths
			for c, own := 0, t.interval(s.Age[i]); c < len(shares); c++ {
				shares[c][g] += deaths * t.Shares[c][own]
			}
		}
		for c := range shares {
			if died > 0 {
				shares[c][g] /= died
			}
		}
	}
	return shares
}

// Eliminate returns, by cause and then by measure, the change if the cause were gone and the
// others stayed as they are. With R the cause's share, 1 − q becomes (1 − q)^(1 − R) and the
// open rate m·(1 − R). The change is NaN if that leaves no deaths in the open interval.
func (d *Decomposer) Eliminate(t CauseTable) ([][]float64, error) {
	if err := t.validate(); err != nil {
		return nil, err
	}
	s := &d.lanes[0].own[0]
	if err := d.prepare(s, t.Table); err != nil {
		return nil, err
	}
	before := make([]float64, len(d.measures))
	d.measure(before, s)
	changes := matrix(len(t.Shares), len(d.measures))
	without := *s
	without.Mx = make([]float64, len(s.Mx))
	w := len(s.Age) - 1
	for c, change := range changes {
		for i, x := range s.Age[:w] {
			q := 1 - math.Pow(1-s.Probability(i), 1-t.Shares[c][t.interval(x)])
			without.Mx[i] = kernel.Rate(s.Age[i+1]-x, q, s.Ax[i])
		}
		without.Mx[w] = s.Mx[w] * (1 - t.Shares[c][t.interval(s.Age[w])])
		if without.Mx[w] == 0 {
			without.Mx[w] = math.NaN()
		}
		d.measure(change, &without)
		floats.Sub(change, before)
	}
	return changes, nil
}
