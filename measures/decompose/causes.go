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

// interval returns the interval of a grid that holds an age. Those that closing adds lie in the open one.
func interval(grid []float64, age float64) int {
	i, exact := slices.BinarySearch(grid, age)
	if !exact {
		i--
	}
	return i
}

// ByCause decomposes one difference by age, and each age by cause. Both tables list the same
// causes. The second result is indexed by cause, measure and age.
//
// A cause gets its own change in rate times ∂f/∂m averaged along the path. What remains of the age's
// contribution goes to the causes by the size of their changes. So the split stays finite where large
// changes cancel, and a cause whose rate did not change gets nothing. What no rate causes, such as a
// change in the open group's age structure, goes by the causes' mean shares of deaths.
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
	x := d.drivers()
	a, b := sharesOn(x.age, from, &l.own[0]), sharesOn(x.age, to, &l.own[1])
	split := make([][][]float64, len(a))
	for c := range split {
		split[c] = matrix(len(d.measures), len(r.Age))
	}
	change, size, share := make([]float64, len(a)), make([]float64, len(a)), make([]float64, len(a))
	for i, age := range x.age {
		m0, m1 := x.rates[0][i], x.rates[1][i]
		for c := range split {
			change[c] = b[c][i]*m1 - a[c][i]*m0
			if math.Abs(change[c]) <= 1e-12*(m0+m1) {
				change[c] = 0 // only the rounding of the shares
			}
			size[c] = math.Abs(change[c])
			share[c] = a[c][i] + b[c][i]
		}
		if !normalize(share) {
			floats.AddConst(1/float64(len(share)), share)
		}
		if !normalize(size) {
			copy(size, share)
		}
		row := interval(r.Age, age)
		for j := range d.measures {
			var structure float64
			if i == len(x.age)-1 {
				structure = x.structure[j]
			}
			rest := x.total[j][i] - structure - x.slope[j][i]*floats.Sum(change)
			slope := x.slope[j][i]
			if net := floats.Sum(change); d.options.Proportional && math.Abs(net) > 1e-12*(m0+m1) {
				slope, rest, structure = x.total[j][i]/net, 0, 0
			}
			for c := range split {
				split[c][j][row] += slope*change[c] + rest*size[c] + structure*share[c]
			}
		}
	}
	return r, split, nil
}

// normalize scales weights to a sum of 1. It reports false if they are all 0.
func normalize(weights []float64) bool {
	sum := floats.Sum(weights)
	if sum > 0 {
		floats.Scale(1/sum, weights)
	}
	return sum > 0
}

// drivers are the rates behind a decomposition, which the causes divide among them.
type drivers struct {
	age   []float64
	rates [2][]float64
	// slope is ∂f/∂m averaged along the path, and total the contribution. Both are by measure and age.
	slope, total [][]float64
	// structure is, by measure, the part of the last age's total that no rate causes.
	structure []float64
}

// drivers returns those of the pair in the first lane.
func (d *Decomposer) drivers() drivers {
	l, k := &d.lanes[0], &d.links
	if d.replacing != nil {
		return d.replacedDrivers()
	}
	if !l.linked {
		return drivers{
			age: l.result.fineAge, rates: [2][]float64{l.common[0].Mx, l.common[1].Mx},
			slope: d.meanSlope(), total: l.result.fine, structure: make([]float64, len(d.measures)),
		}
	}
	inSpan := func(values []float64) []float64 { return slices.Clone(values[k.first:k.end]) }
	x := drivers{age: inSpan(k.tables[0].Age), rates: [2][]float64{inSpan(k.tables[0].Mx), inSpan(k.tables[1].Mx)}, structure: k.structure}
	for j := range d.measures {
		x.slope = append(x.slope, inSpan(k.byRate[j]))
		x.total = append(x.total, inSpan(k.total[j]))
		if math.IsNaN(l.result.To[j] - l.result.From[j]) {
			floats.AddConst(math.NaN(), x.total[j])
		}
	}
	if k.open[0] == nil || l.common[0].Truncated {
		return x
	}
	// The causes divide the observed open rate, of which the table's is nearly a multiple.
	w := len(x.age) - 1
	if observed := k.open[0].Rate + k.open[1].Rate; observed > 0 {
		for j := range x.slope {
			x.slope[j][w] *= (x.rates[0][w] + x.rates[1][w]) / observed
		}
	}
	x.rates[0][w], x.rates[1][w] = k.open[0].Rate, k.open[1].Rate
	return x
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
		first, end := kernel.Members(s.Age, grid, g)
		l, died := 1.0, 0.0
		for i := first; i < end; i++ {
			deaths := l * s.Probability(i)
			l = l - deaths
			died += deaths
			for c, own := 0, interval(t.Age, s.Age[i]); c < len(shares); c++ {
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
