package decompose

import (
	"errors"
	"fmt"
	"slices"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// plain returns a table as the kernels take it.
func plain(t measures.Table) kernel.Table {
	return kernel.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax, Sex: t.Sex, Omega: t.Omega}
}

// close makes s the closed schedule of t.
func (d *Decomposer) close(s *kernel.Schedule, t measures.Table) {
	s.Set(plain(t), kernel.Options(d.options.Options))
}

// cut keeps the ages of a schedule that lie in the span.
func (d *Decomposer) cut(s *kernel.Schedule) error {
	if span := d.options.Span; span != nil && !s.Cut(span.From, span.To) {
		return fmt.Errorf("the ages must start and end where an interval of both tables starts; one table has %v",
			s.Age[:s.Given])
	}
	return nil
}

// align puts a pair in a lane, closed and on the same ages under the same rules. Every method
// decomposes the two schedules that it leaves in l.common.
func (d *Decomposer) align(l *lane, p Pair) error {
	if err := errors.Join(p.From.Validate(), p.To.Validate()); err != nil {
		return err
	}
	l.tables = [2]measures.Table{p.From, p.To}
	for side, t := range l.tables {
		d.close(&l.own[side], t)
		l.common[side] = l.own[side]
		if err := d.cut(&l.own[side]); err != nil {
			return err
		}
	}
	a, b := &l.own[0], &l.own[1]
	if a.Age[0] != b.Age[0] {
		return fmt.Errorf("one table starts at age %g and the other at %g; choose ages that both have",
			a.Age[0], b.Age[0])
	}
	if !slices.Equal(p.From.Age, p.To.Age) || !p.From.Layout().Equal(p.To.Layout()) {
		for side, t := range alike(l.tables) {
			d.close(&l.recast[side], t)
			l.common[side] = l.recast[side]
		}
	}
	l.shareRules()
	l.altered = false
	for side := range l.common {
		l.whole[side] = l.common[side].Table
		if err := d.cut(&l.common[side]); err != nil {
			return err
		}
		l.altered = l.altered || !same(&l.own[side], &l.common[side])
	}

	r := &l.result
	r.Inexact = false
	r.fineAge = l.common[0].Age
	for j := range r.fine {
		r.fine[j] = r.fine[j][:len(r.fineAge)]
	}
	r.Age = kernel.SharedAges(r.Age[:0], a.Age[:a.Given], b.Age[:b.Given])
	if a.Truncated {
		r.Age = r.Age[:len(r.Age)-1]
	}
	return nil
}

// alike returns two tables as they would be if both had come in the age groups that they share.
//
// What a table says of the ages inside a wide group is an estimate, with an error that depends on the
// group. Between tables of unlike groups that error would pass for a difference in mortality, and
// between like ones it mostly cancels. So tables of counts are estimated anew, and others merged.
func alike(tables [2]measures.Table) [2]measures.Table {
	grid := kernel.SharedAges(nil, tables[0].Age, tables[1].Age)
	if redone, ok := redo(tables, grid); ok {
		return redone
	}
	for side, t := range tables {
		tables[side], _ = merge(t, grid) // which cannot fail on ages of its own
	}
	return tables
}

// redo estimates two tables anew in the layout that their counts share, and merges them to a grid. It
// reports false if there is no need, or no way.
func redo(tables [2]measures.Table, grid []float64) (redone [2]measures.Table, ok bool) {
	from, to := tables[0].Layout(), tables[1].Layout()
	for side, t := range tables {
		if from.Equal(to) || t.Origin == nil || t.Origin.Redo == nil {
			return redone, false
		}
		coarser, err := t.Origin.Redo(from.Shared(to))
		if err != nil {
			return redone, false
		}
		coarser.Omega = t.Omega
		redone[side], err = merge(coarser, grid)
		if err != nil {
			return redone, false
		}
	}
	return redone, true
}

// merge returns a table on some of its ages, of which the first need not be its own first.
func merge(t measures.Table, grid []float64) (measures.Table, error) {
	first, _ := slices.BinarySearch(t.Age, grid[0])
	t.Age, t.Mx, t.Ax = t.Age[first:], t.Mx[first:], t.Ax[first:]
	return t.Regroup(grid)
}

// shareRules gives the lane's common schedules one maximal lifespan and one rule for the open interval.
// Their ages can still differ, as an open interval in which people live a year or less is not closed.
func (l *lane) shareRules() {
	a, b := &l.common[0], &l.common[1]
	if !a.Fits(b) {
		grid := kernel.SharedAges(nil, a.Age, b.Age)
		a.Collapse(grid)
		b.Collapse(grid)
	}
	a.Omega = (a.Omega + b.Omega) / 2
	a.OpenTheta = [2]float64{(a.OpenTheta[0] + b.OpenTheta[0]) / 2, (a.OpenTheta[1] + b.OpenTheta[1]) / 2}
	b.Omega, b.OpenTheta = a.Omega, a.OpenTheta
}

// same reports whether two schedules have the same measures.
func same(a, b *kernel.Schedule) bool {
	sameRules := a.Omega == b.Omega && (a.Truncated || a.OpenTheta == b.OpenTheta)
	n := len(a.Age)
	if a.Truncated {
		n-- // the last age only ends the range
	}
	return sameRules && a.Fits(b) && slices.Equal(a.Mx[:n], b.Mx[:n]) && slices.Equal(a.Ax[:n], b.Ax[:n])
}
