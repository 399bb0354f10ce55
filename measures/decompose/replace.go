package decompose

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// A replacer decomposes any measure stepwise, by measuring each table on the way in full.
type replacer struct {
	calculator *measures.Calculator
	tables     [2]measures.Table // from and to, on their common ages
	span       measures.Span
	first, end int // of the span's ages
}

// measureAll returns the measures that are asked for of each table.
func (d *Decomposer) measureAll(tables []measures.Table) [][]float64 {
	values := matrix(len(tables), len(d.measures))
	d.replacing.calculator.Each(tables, func(i int, e *measures.Evaluation) {
		all, _ := e.Over(d.replacing.span)
		for j, m := range d.measures {
			values[i][j] = all[m]
		}
	})
	return values
}

// replace decomposes a pair into the first lane.
func (d *Decomposer) replace(p Pair) error {
	l, k := &d.lanes[0], d.replacing
	if err := errors.Join(p.From.Validate(), p.To.Validate()); err != nil {
		return err
	}
	if err := errors.Join(d.prepare(&l.own[0], p.From), d.prepare(&l.own[1], p.To)); err != nil {
		return err
	}
	if err := k.align(p, l.own[0].Age[0], l.own[1].Age[0], d.options.Span); err != nil {
		return err
	}
	// The tables on the way have one side's ages below a cut, and the other's from there on.
	var way []measures.Table
	for cut := k.first; cut <= k.end; cut++ {
		for side, young := range k.tables {
			old := k.tables[1-side]
			old.Mx, old.Ax = slices.Concat(young.Mx[:cut], old.Mx[cut:]), slices.Concat(young.Ax[:cut], old.Ax[cut:])
			way = append(way, old)
		}
	}
	values, ends := d.measureAll(way), d.measureAll([]measures.Table{p.From, p.To})
	r := &l.result
	*r = Result{From: ends[0], To: ends[1], Age: k.tables[0].Age[k.first:k.end], Contribution: matrix(len(d.measures), k.end-k.first)}
	r.fineAge, r.fine = r.Age, r.Contribution
	for j, contributions := range r.Contribution {
		gap := func(cut int) float64 { return values[2*cut+1][j] - values[2*cut][j] }
		for i := range contributions {
			contributions[i] = (gap(i+1) - gap(i)) / 2
		}
	}
	if !slices.Equal(p.From.Age, p.To.Age) || p.From.Omega != p.To.Omega || p.From.Origin != nil || p.To.Origin != nil {
		for j, contributions := range r.Contribution {
			r.Remainder = append(r.Remainder, r.To[j]-r.From[j]-floats.Sum(contributions))
		}
	}
	return nil
}

// align brings a pair to its common ages. The two first ages are those of the span in each table.
func (k *replacer) align(p Pair, fromAge, toAge float64, span *measures.Span) (err error) {
	if fromAge != toAge {
		return fmt.Errorf("one table starts at age %g and the other at %g; choose ages that both have", fromAge, toAge)
	}
	k.span = measures.Span{From: fromAge}
	if span != nil {
		k.span = *span
	}
	grid := shared(nil, p.From.Age, p.To.Age)
	for side, t := range [2]measures.Table{p.From, p.To} {
		first, _ := slices.BinarySearch(t.Age, grid[0])
		t.Age, t.Mx, t.Ax = t.Age[first:], t.Mx[first:], t.Ax[first:]
		t.Omega = (p.From.Omega + p.To.Omega) / 2
		k.tables[side], err = t.Regroup(grid)
		if err != nil {
			return err
		}
	}
	k.first, _ = slices.BinarySearch(grid, fromAge)
	k.end = len(grid)
	if k.span.To != 0 {
		k.end, _ = slices.BinarySearch(grid, k.span.To)
	}
	return nil
}

// replacedDrivers returns the drivers of the pair that was last replaced. The slope is the mean of those at both ends.
func (d *Decomposer) replacedDrivers() drivers {
	k, r := d.replacing, &d.lanes[0].result
	// A range's end is one more age, at which nothing happens.
	end := min(k.end+1, len(k.tables[0].Age))
	x := drivers{
		age: k.tables[0].Age[k.first:end], slope: matrix(len(d.measures), end-k.first), total: matrix(len(d.measures), end-k.first),
		structure: make([]float64, len(d.measures)),
	}
	for side, t := range k.tables {
		x.rates[side] = t.Mx[k.first:end]
		tables := []measures.Table{t}
		for i := k.first; i < k.end; i++ {
			tables = append(tables, lowered(t, i))
		}
		values := d.measureAll(tables)
		for i, m := range t.Mx[k.first:k.end] {
			for j := range d.measures {
				x.total[j][i] = r.Contribution[j][i]
				if m > 0 {
					x.slope[j][i] += (values[0][j] - values[i+1][j]) / (nudge * m) / 2
				}
			}
		}
	}
	return x
}
