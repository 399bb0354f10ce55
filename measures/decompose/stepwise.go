package decompose

import (
	"slices"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// stepwise fills the lanes' contributions. Each table on the way is the young ages of one side
// spliced to the old ages of the other.
func (d *Decomposer) stepwise() {
	d.from.Forward()
	d.to.Forward()
	for k, s := range d.from.Schedules {
		// gap is the measure with the ages below the cut replaced, less that of the reverse walk.
		var gap [kernel.NumMeasures]float64
		for cut := range len(s.Age) + 1 {
			there, back := d.spliced(k, 1, cut), d.spliced(k, 0, cut)
			for j, m := range d.measures {
				before := gap[m]
				gap[m] = there[m] - back[m]
				if cut > 0 {
					d.lanes[k].result.fine[j][cut-1] = (gap[m] - before) / 2
				}
			}
		}
	}
}

// spliced returns the measures of the table that has one side's ages below a cut, and the other's
// from there on. Smooth measures follow from the sums of the two sides, without a pass over age.
func (d *Decomposer) spliced(k, young, cut int) (values measures.Values) {
	l := &d.lanes[k]
	if d.calculator != nil {
		return d.valuesInFull(l, table(l.splice(young, cut)))
	}
	blocks := [2]*kernel.Block{&d.from, &d.to}
	var sums kernel.Sums
	switch cut {
	case 0:
		sums = blocks[1-young].Sums(0, k)
	case len(l.common[0].Age):
		sums = blocks[young].Sums(0, k)
	default:
		sums = blocks[young].Splice(blocks[1-young], cut, k)
	}
	frame := l.common[0].Frame(0)
	for _, m := range d.measures {
		values[m], _, _ = kernel.Formula(m, &sums, frame)
	}
	return values
}

// splice returns the table that has the side young's ages below a cut, and the other's from there on. It has the
// ages outside the span too, but the cut counts from the span's first age.
func (l *lane) splice(young, cut int) kernel.Table {
	if l.common[0].Truncated {
		cut = min(cut, len(l.common[0].Age)-1) // the last age only ends the range
	}
	cut += l.spanStart()
	below, t := l.whole[young], l.whole[1-young]
	t.Mx = slices.Concat(below.Mx[:cut], t.Mx[cut:])
	t.Ax = slices.Concat(below.Ax[:cut], t.Ax[cut:])
	return t
}

// spanStart returns the position of the span's first age in the lane's whole tables.
func (l *lane) spanStart() int {
	i, _ := slices.BinarySearch(l.whole[0].Age, l.common[0].Age[0])
	return i
}

// table is the reverse of plain.
func table(t kernel.Table) measures.Table {
	return measures.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax, Sex: t.Sex, Omega: t.Omega}
}

// valuesInFull returns every measure of a table over the lane's span, smooth or not.
func (d *Decomposer) valuesInFull(l *lane, t measures.Table) (values measures.Values) {
	span := measures.Span{From: l.common[0].Age[0]}
	if d.options.Span != nil {
		span = *d.options.Span
	}
	d.calculator.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { values, _ = e.Over(span) })
	return values
}

// measureInFull fills dst with those of valuesInFull that the options ask for.
func (d *Decomposer) measureInFull(dst []float64, l *lane, t measures.Table) {
	values := d.valuesInFull(l, t)
	for j, m := range d.measures {
		dst[j] = values[m]
	}
}
