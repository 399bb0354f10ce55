package kernel

import "math"

// ClosingAge is the open age that tables which end earlier are extended to.
const ClosingAge = 110

// The bounds on the yearly rise of logit(m) above the open age. From any open age of 60 to 85,
// 99.8% of the HMD's tables with 10,000 deaths imply a rise from 0.037 to 0.165.
const (
	flattestSlope = 0.04
	steepestSlope = 0.25
)

// usualSlope is the median of that rise in the HMD: 0.099 from age 65, 0.107 from 75 and 0.115 from 85.
func usualSlope(openAge float64) float64 { return min(max(0.107+0.0008*(openAge-75), 0.08), 0.13) }

// A tail is the single years that replace an open interval. Their logit(m) is a straight line in the
// years since the middle of the last closed interval.
//
// All the lines that a tail can be form one family, ordered by a number called tilt. Between the
// bounds on the slope, the line goes through the last closed rate and the tilt is its slope. Beyond
// them the slope stays at the bound and the tilt shifts the level. So mortality rises with the tilt
// without a jump, and the tail that has a given life expectancy is continuous in the table's rates.
type tail struct {
	mx []float64
	// The derivatives of each ln m in the logarithms of the last closed rate and of the open rate.
	byLast, byOpen []float64

	last     float64 // the last closed rate, kept inside 0 to 1
	first    float64 // the years from that rate to the first of mx
	min, max float64 // the bounds on the slope

	fitted ending // what the tail was last fitted to, so that a repeat costs nothing
	ok     bool   // That fit found a tail.
}

// An ending is all of a table that its tail depends on.
type ending struct{ openAge, openRate, lastRate, lastWidth float64 }

const (
	// levelPerTilt only scales the search: near the bounds, it gives e about the same derivative on both sides.
	levelPerTilt = 10
	// widestTilt moves the level by more than any rate needs.
	widestTilt = 8
)

// anchor prepares the tail above an open age, given the closed interval before it.
func (t *tail) anchor(openAge, width, rate float64) {
	n := int(math.Ceil(max(ClosingAge-openAge, 0))) + 1
	if cap(t.mx) < n {
		t.mx, t.byLast, t.byOpen = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	t.mx, t.byLast, t.byOpen = t.mx[:n], t.byLast[:n], t.byOpen[:n]
	t.last = min(max(rate, 1e-12), 1-1e-12)
	t.first = width/2 + 0.5
	t.min, t.max = flattestSlope, steepestSlope
	if width == 0 { // no closed interval says anything of the slope
		t.min, t.max = usualSlope(openAge), usualSlope(openAge)
	}
}

// Closable reports whether a tail can have an open rate. A logistic rate stays below 1, so an
// open interval in which people live a year or less has none, and stays as it is.
func Closable(openRate float64) bool { return openRate < 1-1e-9 }

// fit finds the tail that keeps the life expectancy at the open age, and reports whether there is one.
func (t *tail) fit(table Table) bool {
	w := len(table.Age) - 1
	var last, width float64
	if w > 0 {
		last = table.Mx[w-1]
		width = table.Age[w] - table.Age[w-1]
	}
	key := ending{openAge: table.Age[w], openRate: table.Mx[w], lastRate: last, lastWidth: width}
	if key == t.fitted {
		return t.ok
	}
	t.fitted = key
	t.ok = Closable(table.Mx[w])
	if t.ok {
		t.anchor(table.Age[w], width, last)
		t.solve(1 / table.Mx[w])
	}
	return t.ok
}

// solve fills the tail that has the life expectancy e. Its derivatives follow from holding e fixed:
// whatever the last rate does to e through the level, the free one of slope and level must undo.
func (t *tail) solve(e float64) {
	var dLevel, dSlope float64
	tilt := newton(0.11, -widestTilt, widestTilt, func(tilt float64) (miss, derivative float64) {
		var got float64
		t.draw(tilt)
		got, dLevel, dSlope = t.expectancy()
		derivative = dSlope
		if t.atBound(tilt) {
			derivative = dLevel * levelPerTilt
		}
		return math.Log(got / e), derivative / got // the logarithm is nearly linear in the level
	})
	for j, m := range t.mx {
		if t.atBound(tilt) {
			t.byLast[j] = 0
			t.byOpen[j] = -(1 - m) * e / dLevel
			continue
		}
		years := t.first + float64(j)
		t.byLast[j] = (1 - m) * (1 - years*dLevel/dSlope) / (1 - t.last)
		t.byOpen[j] = -(1 - m) * years * e / dSlope
	}
}

func (t *tail) atBound(tilt float64) bool { return tilt <= t.min || tilt >= t.max }

// draw fills mx from the line that has a tilt.
func (t *tail) draw(tilt float64) {
	slope := min(max(tilt, t.min), t.max)
	odds := t.last / (1 - t.last) * math.Exp((tilt-slope)*levelPerTilt+slope*t.first)
	rise := math.Exp(slope)
	for j := range t.mx {
		t.mx[j] = odds / (1 + odds)
		odds *= rise
	}
}

// expectancy returns the life expectancy under mx, with its derivatives in the line's level and slope.
// Deaths fall in the middle of each year, so a year is lived 1/(1 + m/2) by each who enters it.
func (t *tail) expectancy() (e, dLevel, dSlope float64) {
	last := len(t.mx) - 1
	e = 1 / t.mx[last]
	dLevel = -(1 - t.mx[last]) * e
	dSlope = dLevel * (t.first + float64(last))
	for j := last - 1; j >= 0; j-- {
		m := t.mx[j]
		lived := 1 / (1 + m/2)
		survive := 1 - m*lived
		dLogit := -(0.5 + e) * lived * lived * m * (1 - m)
		e = lived + survive*e
		dLevel = dLogit + survive*dLevel
		dSlope = dLogit*(t.first+float64(j)) + survive*dSlope
	}
	return e, dLevel, dSlope
}

// newton finds where a falling function is 0, from a start between lo and hi. A step that would
// leave the bracket gives way to halving it. If the function has no root there, the result is next to
// the nearer end. The last call of f is at the result.
func newton(x, lo, hi float64, f func(float64) (value, derivative float64)) float64 {
	const noMiss, noWidth, maxSteps = 2e-15, 1e-15, 100
	for step := 0; ; step++ {
		value, derivative := f(x)
		if math.Abs(value) <= noMiss || hi-lo < noWidth || step == maxSteps {
			return x
		}
		if value > 0 {
			lo = x
		} else {
			hi = x
		}
		x -= value / derivative
		if !(x > lo && x < hi) {
			x = (lo + hi) / 2
		}
	}
}

// usualTail returns the tail in which the rate of the interval before an open age, n years wide,
// goes on rising as it usually does.
func usualTail(openAge, n, rate float64) (t tail) {
	t.anchor(openAge, n, rate)
	t.draw(usualSlope(openAge))
	return t
}

// UsualRates returns the rates of that tail, at each single age from the open one to ClosingAge.
func UsualRates(openAge, n, rate float64) []float64 { return usualTail(openAge, n, rate).mx }

// Extrapolate returns the life expectancy at an open age if the rate of the interval
// before it, n years wide, went on rising as it usually does.
func Extrapolate(openAge, n, rate float64) float64 {
	if rate >= 1 {
		return 1 / rate
	}
	t := usualTail(openAge, n, rate)
	e, _, _ := t.expectancy()
	return e
}

// Fold copies lane k of a column of derivatives in ln m to dst, one for each of the input's own
// ages. Those of added ages go to the two rates that they were drawn from. The column starts at the
// input's age number first, and the ages below it must be 0 in dst.
func (s *Schedule) Fold(dst []float64, c *Column, k, first int) {
	c.Lane(dst[first:s.Given], k)
	if s.Given == len(s.Age) {
		return
	}
	w := s.Given - 1
	open, last := 0.0, dst[max(w-1, 0)]
	byOpen, byLast := s.tail.byOpen, s.tail.byLast[:len(s.tail.byOpen)]
	added := c[w-first:][:len(byOpen)]
	for j := range added {
		open += added[j][k] * byOpen[j]
		last += added[j][k] * byLast[j]
	}
	dst[w] = open
	if w > 0 {
		dst[w-1] = last
	}
}

// AddUp copies lane k of a column to dst, one value for each of the input's own ages. Those of the
// added ages are added up in the open one.
func (s *Schedule) AddUp(dst []float64, c *Column, k int) {
	c.Lane(dst[:s.Given], k)
	open := dst[s.Given-1]
	for i := s.Given; i < len(s.Age); i++ {
		open += c[i][k]
	}
	dst[s.Given-1] = open
}
