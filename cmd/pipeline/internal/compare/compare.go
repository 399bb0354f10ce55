package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/measures"
)

// The effects of a split by subgroup and of Arriaga's, as the column effect has them.
const (
	Mortality   = "mortality"
	Composition = "composition"
	Direct      = "direct"
	Indirect    = "indirect"
)

// A Row is a row of the table comparisons. The dimensions that it does not use are empty.
type Row struct {
	Measure                     measures.Measure
	Age                         *int // nil for what no age accounts for
	Cause, Subgroup, Effect     string
	Contribution, StandardError float64
}

// A Result is a decomposed difference.
type Result struct {
	Request
	// From and To are the complete keys of the tables that the request's wishes were found to name.
	From, To Key
	Span     measures.Span
	// Values holds the measures of From and of To.
	Values [2]measures.Values
	// Rows come by measure and age, and then by cause or subgroup.
	Rows []Row
	// Dominant is the side whose Lorenz curve lies above the other's: 0, 1, or -1 for neither.
	Dominant int
	// Omega is the set maximal lifespan, and Crossing the one at which the two swap rank, or NaN.
	Omega, Crossing float64
	// TotalErrors holds the standard errors of the differences. Like the rows', they may be NaN.
	TotalErrors measures.Values
	// Outlives is the chance that a member of To outlives one of From.
	Outlives float64

	splits        []*split
	unlikeLayouts bool
}

// Run makes the comparison.
func (r Request) Run(design *study.Design, in Input) (*Result, error) {
	from, errFrom := in.find(design, r.From)
	to, errTo := in.find(design, r.To)
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	result := &Result{Request: r, From: from.Name(), To: to.Name(), Span: measures.Span{From: from.Age[0]}}
	result.Name = cmp.Or(r.Name, fmt.Sprint(result.To, " less ", result.From))
	if r.Ages != nil {
		result.Span = measures.Span{From: float64(r.Ages.From), To: float64(r.Ages.To)}
	} else if from.Age[0] != to.Age[0] {
		return nil, fmt.Errorf("%s starts at age %g and %s at %g; give ages that both have, such as %g+",
			result.From, from.Age[0], result.To, to.Age[0], max(from.Age[0], to.Age[0]))
	}
	if err := result.evaluate(design.Options, [2]side{from, to}); err != nil {
		return nil, err
	}
	result.unlikeLayouts = study.UnlikeLayouts(&from.Side, &to.Side)
	result.Outlives = to.Outlives(from.Table, result.Span)
	// The pair is decomposed in one order whichever is asked for, so that swapping the two tables flips the signs
	// to the last bit.
	p := pair{design: design, sides: [2]side{from, to}, span: result.Span, sign: 1}
	if r.Method != Arriaga && cmp.Or(from.Compare(to.Key), from.Year-to.Year) > 0 {
		p.sides, p.sign = [2]side{to, from}, -1
	}
	for _, list := range bySmoothness(r.Measures) {
		s, err := p.split(r, list)
		if err != nil {
			return nil, err
		}
		result.splits = append(result.splits, s)
	}
	return result, result.gather()
}

// bySmoothness parts the measures that have a gradient from the others. Those are decomposed in a slower way,
// which would change the last digits of the first if they were done together.
func bySmoothness(list []measures.Measure) (lists [][]measures.Measure) {
	for _, smooth := range []bool{true, false} {
		part := slices.DeleteFunc(slices.Clone(list), func(m measures.Measure) bool { return m.Smooth() != smooth })
		if len(part) > 0 {
			lists = append(lists, part)
		}
	}
	return lists
}

// gather makes the rows, in the request's groups if it has any.
func (r *Result) gather() error {
	ages := r.splits[0].ages
	for _, start := range r.Groups {
		inSpan := float64(start) >= r.Span.From && (r.Span.To == 0 || float64(start) < r.Span.To)
		if inSpan && !slices.Contains(ages, float64(start)) {
			return fmt.Errorf("a group must start where an age interval of both tables does, and %d is not among %v",
				start, ages)
		}
	}
	for _, m := range r.Measures {
		s, j := r.splitOf(m)
		r.Rows = append(r.Rows, s.rows(j, s.groups(r.Groups))...)
		r.TotalErrors[m] = s.totalError(j)
	}
	return nil
}

// splitOf returns the split that has a measure, and its place there.
func (r *Result) splitOf(m measures.Measure) (*split, int) {
	s := r.splits[0]
	if !slices.Contains(s.measures, m) {
		s = r.splits[1]
	}
	return s, slices.Index(s.measures, m)
}

// evaluate sets the two tables' measures over the span, and how they compare by Lorenz curve and by omega.
func (r *Result) evaluate(o measures.Options, sides [2]side) error {
	var curves [2]measures.Lorenz
	var standings [2]measures.Standing
	for i, s := range sides {
		e, err := measures.Evaluate(s.Table, o)
		if err != nil {
			return err
		}
		var ok bool
		r.Values[i], ok = e.Over(r.Span)
		if !ok {
			return fmt.Errorf("the ages must start and end where an age interval of %s starts; those are %v",
				s.Name(), s.Age)
		}
		curves[i], _ = e.Lorenz(r.Span)
		standings[i] = o.Standing(&r.Values[i], r.Span.From)
		r.Omega = max(r.Omega, s.Omega)
	}
	r.Dominant = slices.Index([]bool{curves[0].Dominates(curves[1]), curves[1].Dominates(curves[0])}, true)
	r.Crossing = math.NaN()
	if r.Span.To == 0 {
		r.Crossing = measures.Crossing(standings[0], standings[1], r.Omega)
	}
	return nil
}
