package decompose

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// A lane holds one pair on its way through a block.
type lane struct {
	own     [2]kernel.Schedule // each table closed and cut to the span
	common  [2]kernel.Schedule // the two on one grid and under the same rules
	altered bool               // whether common differs from own
	ends    [2][]float64       // the measures of common
	nodes   int                // the rule that Horiuchi's integral settled on
	linked  bool               // whether the pair is the one in the Decomposer's links
	result  Result

	coarse [][]float64
}

func (l *lane) allocate(measures int) {
	l.ends = [2][]float64{make([]float64, measures), make([]float64, measures)}
	l.result = Result{
		From: make([]float64, measures), To: make([]float64, measures),
		Contribution: make([][]float64, measures), fine: matrix(measures, kernel.MaxAges),
	}
	l.coarse = matrix(measures, kernel.MaxAges)
}

// matrix returns rows of zeros that lie in one block of memory.
func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	cells := make([]float64, rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// plain returns a table as the kernels take it.
func plain(t measures.Table) kernel.Table {
	return kernel.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax, Sex: t.Sex, Omega: t.Omega}
}

// prepare makes s the schedule of t over the span.
func (d *Decomposer) prepare(s *kernel.Schedule, t measures.Table) error {
	s.Set(plain(t), kernel.Options(d.options.Options))
	if span := d.options.Span; span != nil && !s.Cut(span.From, span.To) {
		return fmt.Errorf("the ages must start and end where an interval of both tables starts; one table has %v", t.Age)
	}
	return nil
}

// align brings a pair to one grid and one set of rules.
func (d *Decomposer) align(l *lane, p Pair) error {
	if err := errors.Join(p.From.Validate(), p.To.Validate()); err != nil {
		return err
	}
	a, b := &l.own[0], &l.own[1]
	if err := d.prepare(a, p.From); err != nil {
		return err
	}
	if err := d.prepare(b, p.To); err != nil {
		return err
	}
	if a.Age[0] != b.Age[0] {
		return fmt.Errorf("one table starts at age %g and the other at %g; choose ages that both have", a.Age[0], b.Age[0])
	}
	r := &l.result
	l.common, r.Inexact = l.own, false
	l.altered = !a.Fits(b) || a.Omega != b.Omega || a.OpenTheta != b.OpenTheta
	if l.altered {
		d.measure(r.From, a)
		d.measure(r.To, b)
		grid := shared(nil, a.Age, b.Age)
		for side := range l.common {
			s := &l.common[side]
			s.Collapse(grid)
			s.Omega = (a.Omega + b.Omega) / 2
			s.OpenTheta = [2]float64{(a.OpenTheta[0] + b.OpenTheta[0]) / 2, (a.OpenTheta[1] + b.OpenTheta[1]) / 2}
		}
	}
	r.fineAge = l.common[0].Age
	for j := range r.fine {
		r.fine[j] = r.fine[j][:len(r.fineAge)]
	}
	r.Age = shared(r.Age[:0], a.Age[:a.Given], b.Age[:b.Given])
	if a.Truncated {
		r.Age = r.Age[:len(r.Age)-1]
	}
	l.linked = d.links.find(d, l, p)
	return nil
}

// shared appends the ages that two rising grids have in common.
func shared(dst, a, b []float64) []float64 {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case b[0] < a[0]:
			b = b[1:]
		default:
			dst = append(dst, a[0])
			a = a[1:]
			b = b[1:]
		}
	}
	return dst
}

// sumInto adds values on a fine grid up to a coarser one.
func sumInto(dst, grid, values, fine []float64) []float64 {
	dst = dst[:len(grid)]
	clear(dst)
	g := 0
	for i, x := range fine {
		if g+1 < len(grid) && x >= grid[g+1] {
			g++
		}
		if x >= grid[0] {
			dst[g] += values[i]
		}
	}
	return dst
}

// finish turns the contributions on the fine grid into the Result.
func (l *lane) finish() *Result {
	r := &l.result
	if !l.altered {
		copy(r.From, l.ends[0])
		copy(r.To, l.ends[1])
	}
	r.Remainder = nil
	if l.altered || r.Inexact {
		r.Remainder = make([]float64, len(r.From))
	}
	for j, fine := range r.fine {
		change := r.To[j] - r.From[j]
		if math.IsNaN(change) {
			floats.AddConst(change, fine)
		}
		r.Contribution[j] = fine
		if len(r.Age) != len(r.fineAge) {
			r.Contribution[j] = sumInto(l.coarse[j], r.Age, fine, r.fineAge)
		}
		if r.Remainder != nil {
			r.Remainder[j] = change - floats.Sum(fine)
		}
	}
	return r
}
