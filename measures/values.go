package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// Values returns every measure from the table's first age.
func (e *Evaluation) Values() Values { return e.values(&e.c.block, 0) }

// Over returns every measure over a span. It reports false unless the span's ends are
// interval starts of the table.
func (e *Evaluation) Over(span Span) (Values, bool) {
	b, i, ok := e.locate(span)
	if !ok {
		return Values{}, false
	}
	return e.values(b, i), true
}

// locate returns the block that holds a span's sums, and the span's first age in it.
func (e *Evaluation) locate(span Span) (b *kernel.Block, i int, ok bool) {
	c, s := e.c, e.schedule()
	i, ok = s.Index(span.From)
	if span.To == 0 || !ok {
		return &c.block, i, ok
	}
	if j, ok := s.Index(span.To); !ok || j <= i {
		return nil, 0, false
	}
	if c.rangedSpan != span {
		var lanes [kernel.Lanes]*kernel.Schedule
		for k, whole := range c.block.Schedules {
			lanes[k] = &c.cuts[k]
			*lanes[k] = *whole
			lanes[k].Given = s.Given // so that every lane can be cut where this one is
			lanes[k].Cut(span.From, span.To)
		}
		c.ranged.Load(lanes[:len(c.block.Schedules)])
		c.ranged.Backward()
		c.rangedSpan = span
	}
	return &c.ranged, 0, true
}

func (e *Evaluation) values(b *kernel.Block, start int) (v Values) {
	k := e.lane & (kernel.Lanes - 1)
	s := b.Schedules[k]
	sums, frame := b.Sums(start, k), s.Frame(start)
	age := s.Age[start:]
	lx := e.c.survival[:len(age)]
	qx, ax := b.Qx[start:][:len(age)], b.Ax[start:][:len(age)]

	// These sums depend on where lifespans are counted from, so each start age takes a pass.
	origin, mean := age[0]-frame.Shift, sums[kernel.SumE]+frame.Shift
	l, mad, ln, squared, tLn := 1.0, 0.0, 0.0, 0.0, 0.0
	for i, x := range age {
		lx[i] = l
		q := qx[i][k]
		d, t := l*q, x-origin+ax[i][k]
		l *= 1 - q
		if d > 0 {
			mad += d * math.Abs(t-mean)
			g := kernel.Log(t)
			ln, squared = ln+d*g, squared+d*g*g
			if t > 0 {
				tLn += d * t * g
			}
		}
	}
	sums[kernel.SumLn], sums[kernel.SumLnSquared], sums[kernel.SumTLn] = ln, squared, tLn
	for m := range kernel.NumSmooth {
		v[m], _, _ = kernel.Formula(m, &sums, frame)
	}

	curve := survival{age: age, lx: lx, open: ax[len(age)-1][k]}
	q1, i := curve.ageAt(0.75, 0)
	median, i := curve.ageAt(0.5, i)
	q3, _ := curve.ageAt(0.25, i)
	v[Median], v[IQR], v[MAD], v[C50] = median-age[0], q3-q1, mad, curve.shortestHalf()
	return v
}
