package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// Values returns every measure from the table's first age. One that would leave its mathematical
// range is NaN, as a normalized measure is if many outlive omega.
func (e *Evaluation) Values() Values { return e.values(&e.c.block, 0) }

// CoreValues returns the core measures of Values, and takes a small part of its time.
func (e *Evaluation) CoreValues() CoreValues {
	var v Values
	sums, frame := e.c.block.Sums(0, e.lane), e.schedule().Frame(0)
	for m := range NumCore {
		v[m], _, _ = kernel.Formula(int(m), &sums, frame)
	}
	v.keepInRange()
	return CoreValues(v[:NumCore])
}

// Over returns every measure over a span. It reports false unless the span's ends are
// interval starts of the table. Over a range, Median and C50 are NaN unless half die in it, IQR and Q25
// unless a quarter do, and Q75 unless three quarters do. Mode is the table's, or NaN if it lies outside the span.
func (e *Evaluation) Over(span Span) (Values, bool) {
	b, i, ok := e.locate(span)
	if !ok {
		return Values{}, false
	}
	return e.values(b, i), true
}

// locate returns the block that holds a span's sums, and the span's first age in it.
func (e *Evaluation) locate(span Span) (b *kernel.Block, i int, ok bool) {
	c := e.c
	s := e.schedule()
	i, ok = s.Index(span.From)
	if span.To == 0 || !ok {
		return &c.block, i, ok
	}
	if j, ok := s.Index(span.To); !ok || j <= i {
		return nil, 0, false
	}
	c.cutTo(span, s.Given)
	return &c.ranged, 0, true
}

// cutTo makes c.ranged the block's tables over a span, which lies within the first given ages.
func (c *Calculator) cutTo(span Span, given int) {
	if c.hasRanged && c.rangedSpan == span {
		return
	}
	var lanes [kernel.Lanes]*kernel.Schedule
	for k, whole := range c.block.Schedules {
		lanes[k] = &c.cuts[k]
		*lanes[k] = *whole
		lanes[k].Given = given // so that every lane can be cut at the same places
		lanes[k].Cut(span.From, span.To)
	}
	c.ranged.Load(lanes[:len(c.block.Schedules)])
	c.ranged.Backward()
	c.ranged.Forward()
	c.rangedSpan, c.hasRanged = span, true
}

// values returns every measure of those alive at one age of a block.
func (e *Evaluation) values(b *kernel.Block, start int) (v Values) {
	c, k := e.c, e.lane
	deaths := &c.deaths
	if b != &c.block {
		deaths = &c.rangedDeaths
		deaths.Set(b, k)
	} else if !e.hasDeaths {
		deaths.Set(b, k)
		e.hasDeaths = true
	}
	s := b.Schedules[k]
	sums := b.Sums(start, k)
	frame := s.Frame(start)
	deaths.LogSums(&sums, start, frame)
	for m := range kernel.NumMeasures {
		if kernel.Smooth(m) {
			v[m], _, _ = kernel.Formula(m, &sums, frame)
		}
	}

	// Deviations above the mean equal those below it, so mad is twice the first. Those who die above
	// the mean are the survivors to interval i, and their mean age at death is its age plus their e.
	mean := s.Age[start] + v[Ex]
	alive := deaths.Lx[start]
	if i := deaths.FirstAbove(mean); i < len(s.Age) {
		v[MAD] = 2 * deaths.Lx[i] / alive * (s.Age[i] + b.Sum(kernel.SumE, i, k) - mean)
	}
	curve := survival{age: s.Age[start:], lx: deaths.Lx[start:], open: b.Ax[len(s.Age)-1][k]}
	curve.setQuantiles(&v)
	v[Atkinson] = 1 - math.Exp(-v[MLD]) // the limit at an aversion of 1
	if Options(c.options).aversion() != 1 {
		v[Atkinson] = 1 - deaths.PowerMean(c.power, start, frame)/(v[Ex]+frame.Shift)
	}
	v[Mode] = e.modalAge()
	if v[Mode] < s.Age[start] || s.Truncated && v[Mode] > s.Age[len(s.Age)-1] {
		v[Mode] = math.NaN()
	}
	v.keepInRange()
	return v
}

// keepInRange makes NaN of the values that their measures cannot have. None is negative, and the
// Gini and the normalized measures are at most 1. Rounding is forgiven.
func (v *Values) keepInRange() {
	const rounding = 1e-9
	for m, value := range v {
		if value < -rounding {
			v[m] = math.NaN()
		} else if value < 0 {
			v[m] = 0
		}
	}
	for _, m := range [...]Measure{Gini, Drewnowski, GiniNorm, SDNorm, EDaggerNorm} {
		if v[m] > 1+rounding {
			v[m] = math.NaN()
		} else if v[m] > 1 {
			v[m] = 1
		}
	}
}
