// Package decompose splits the difference between two life tables' measures by age, by age and
// cause of death, or into mortality and composition effects. It also eliminates causes, and splits
// inequality into parts between and within subgroups.
//
// An effect counts at the age where it acts. Each table is closed once, the closed tables are
// decomposed, and the ages that closing added are summed in the open group.
package decompose

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// The methods.
const (
	// Horiuchi integrates the gradient along the straight line between the two tables' m and a.
	Horiuchi = "horiuchi"
	// Stepwise replaces one age after another, young to old, and averages both directions.
	Stepwise = "stepwise"
)

// Options says what to decompose and how. The zero value gives the core measures from the
// tables' first age by Horiuchi's method.
type Options struct {
	measures.Options
	Method string
	// Measures must be smooth unless the method is Stepwise. One that is not makes all much slower.
	Measures []measures.Measure
	Span     *measures.Span // its ends must be interval starts of both tables
	// Thorough refines Horiuchi's integral until only rounding is left. Otherwise it stops within
	// 1e-10 of each measure's level.
	Thorough bool
	// Proportional splits an age's contribution among causes as their changes in rate are, as Shkolnikov
	// et al. do. That has no bound where the changes cancel.
	Proportional bool
	// Conventional eliminates a cause from the open interval as it stands, with e = 1/m, and closes the
	// table afterwards.
	Conventional bool
}

// A Result splits the change in each of the measures asked for, in their order. The
// contributions and the remainder of a measure add up to To − From.
type Result struct {
	From, To []float64 // by measure
	// Age holds the interval starts that both tables have.
	Age []float64
	// Contribution is indexed by measure, then by age.
	Contribution [][]float64
	// Remainder is, by measure, what no age accounts for: the effect of bringing the tables
	// to the same age groups, or of a different maximal lifespan. It is nil if there is none.
	Remainder []float64
	// Inexact says that Horiuchi's integral missed its tolerance. The miss is in Remainder.
	Inexact bool

	// fine is Contribution on all the ages of the closed tables, which are fineAge.
	fineAge []float64
	fine    [][]float64
}

// A Pair is two valid tables to compare.
type Pair struct{ From, To measures.Table }

// A Decomposer decomposes many pairs with one set of buffers. It serves one goroutine.
type Decomposer struct {
	options  Options
	measures []int
	lanes    [kernel.Lanes]lane
	from, to kernel.Block    // the lanes' two tables
	path     kernel.Block    // the tables at one point between those
	integral []kernel.Column // by measure, the contributions under the rule being tried
	trial    [][]float64     // one lane of integral, which becomes that lane's result if it is the best so far
	// calculator is set if some measure is not smooth, and then measures each table on the way in full.
	calculator *measures.Calculator
}

// New returns a Decomposer, or says what is wrong with the options.
func New(o Options) (*Decomposer, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if o.Method != "" && o.Method != Horiuchi && o.Method != Stepwise {
		return nil, fmt.Errorf("unknown method %q: use %s or %s", o.Method, Horiuchi, Stepwise)
	}
	d := &Decomposer{options: o}
	for _, m := range o.Measures {
		if !m.Valid() || !m.Smooth() && o.Method != Stepwise {
			return nil, fmt.Errorf("%s cannot be decomposed by Horiuchi's method, as it has no gradient; use %s",
				m, Stepwise)
		}
		if !m.Smooth() {
			d.calculator = measures.NewCalculator(o.Options)
		}
		d.measures = append(d.measures, int(m))
	}
	if d.measures == nil {
		d.measures = kernel.Core
	}
	logs := d.calculator == nil && slices.ContainsFunc(d.measures, kernel.NeedsLogs)
	d.from.Logs = logs
	d.to.Logs = logs
	d.path.Logs = logs
	d.integral = make([]kernel.Column, len(d.measures))
	d.trial = matrix(len(d.measures), kernel.MaxAges)
	for k := range d.lanes {
		d.lanes[k].allocate(len(d.measures))
	}
	return d, nil
}

// ByAge splits each measure's value in to, less that in from, among the ages. The tables must be
// valid and start at the same age, or both have the ends of the Span. The Result holds until the
// Decomposer is used again.
func (d *Decomposer) ByAge(from, to measures.Table) (*Result, error) {
	var result *Result
	err := d.Each([]Pair{{from, to}}, func(_ int, r *Result) { result = r })
	return result, err
}

// Each does what ByAge does for many pairs, several at once, and calls visit for each in order. A
// Result holds until visit returns. It stops at the first pair that cannot be decomposed.
func (d *Decomposer) Each(pairs []Pair, visit func(i int, r *Result)) error {
	for done := 0; done < len(pairs); {
		n, err := d.fill(pairs[done:])
		if err != nil {
			return err
		}
		d.decompose(d.lanes[:n], d.options.Method)
		for k := range n {
			visit(done, d.finish(&d.lanes[k]))
			done++
		}
	}
	return nil
}

// fill aligns as many of the first pairs as can share a block, and returns their number.
func (d *Decomposer) fill(pairs []Pair) (n int, err error) {
	for ; n < min(kernel.Lanes, len(pairs)); n++ {
		l := &d.lanes[n]
		if err := d.align(l, pairs[n]); err != nil {
			return 0, err
		}
		if !l.common[0].Fits(&d.lanes[0].common[0]) {
			return n, nil
		}
	}
	return n, nil
}

// decompose fills the contributions of some aligned lanes that fit one block.
func (d *Decomposer) decompose(lanes []lane, method string) {
	var from, to [kernel.Lanes]*kernel.Schedule
	for k := range lanes {
		from[k], to[k] = &lanes[k].common[0], &lanes[k].common[1]
	}
	d.from.Load(from[:len(lanes)])
	d.to.Load(to[:len(lanes)])
	d.from.Backward()
	d.to.Backward()
	for k := 0; k < len(lanes) && d.calculator == nil; k++ {
		d.evaluate(lanes[k].ends[0], &d.from, k)
		d.evaluate(lanes[k].ends[1], &d.to, k)
	}
	if method == Stepwise {
		d.stepwise()
	} else {
		d.horiuchi()
	}
}

// evaluate fills dst with the measures of a lane on which Backward has run.
func (d *Decomposer) evaluate(dst []float64, b *kernel.Block, k int) {
	sums := b.Sums(0, k)
	frame := b.Schedules[k].Frame(0)
	for j, m := range d.measures {
		dst[j], _, _ = kernel.Formula(m, &sums, frame)
	}
}

// measure fills dst with the measures of one schedule.
func (d *Decomposer) measure(dst []float64, s *kernel.Schedule) {
	d.path.Load([]*kernel.Schedule{s})
	d.path.Backward()
	d.evaluate(dst, &d.path, 0)
}

// split sums the contributions to the j-th measure below and above an age, dividing the
// interval that holds it in proportion. The open interval counts as above.
func (r *Result) split(j int, age float64) (early, late float64) {
	i, _ := slices.BinarySearch(r.fineAge, age)
	i = max(i-1, 0)
	values := r.fine[j]
	part := 0.0
	if i+1 < len(values) {
		part = values[i] * (age - r.fineAge[i]) / (r.fineAge[i+1] - r.fineAge[i])
	}
	return floats.Sum(values[:i]) + part, floats.Sum(values[i:]) - part
}

// EarlyLate sums the contributions to the j-th measure below and above the mean of the two
// tables' threshold ages. A threshold that is NaN counts as the first age. Both sums are NaN if
// there is no j-th measure.
func (r *Result) EarlyLate(j int, from, to float64) (early, late float64) {
	if j < 0 || j >= len(r.fine) {
		return math.NaN(), math.NaN()
	}
	if math.IsNaN(from) {
		from = r.Age[0]
	}
	if math.IsNaN(to) {
		to = r.Age[0]
	}
	return r.split(j, (from+to)/2)
}
