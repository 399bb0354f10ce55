package kernel

import "math"

const (
	// ClosingAge is the open age that tables which end earlier are extended to.
	ClosingAge = 110
	// usualSlope is the yearly rise of logit(m) at old ages, for tables that imply none.
	usualSlope = 0.12
)

// A tail is the single years that replace an open interval. Their logit(m) is a straight
// line, level + slope·(years since the middle of the last closed interval).
type tail struct {
	mx []float64
	// Elasticities of mx in the last closed rate and in the open rate.
	byLast, byOpen []float64

	fitted [4]float64 // what the fit depends on, so that a repeat costs nothing
	ok     bool
}

// fit finds the line that keeps the life expectancy at the open age. It reports false if
// there is none, which happens when that is about a year or less: a logistic rate stays below 1.
func (t *tail) fit(table Table) bool {
	w := len(table.Age) - 1
	var last, lead float64
	if w > 0 {
		last = table.Mx[w-1]
		lead = (table.Age[w] - table.Age[w-1]) / 2
	}
	if key := [4]float64{table.Age[w], table.Mx[w], last, lead}; key != t.fitted {
		t.resize(table.Age[w])
		t.fitted = key
		t.ok = t.solve(1/table.Mx[w], last, lead+0.5)
	}
	return t.ok
}

func (t *tail) resize(openAge float64) {
	n := int(math.Ceil(ClosingAge-openAge)) + 1
	if cap(t.mx) < n {
		t.mx = make([]float64, n)
		t.byLast = make([]float64, n)
		t.byOpen = make([]float64, n)
	}
	t.mx = t.mx[:n]
	t.byLast = t.byLast[:n]
	t.byOpen = t.byOpen[:n]
}

func (t *tail) solve(e, last, first float64) bool {
	var dLevel, dSlope float64
	if last > 0 && last < 1 {
		level := logit(last)
		if root(e, 0, 20, func(slope float64) (got, derivative float64) {
			got, dLevel, dSlope = t.draw(level, slope, first)
			return got, dSlope
		}) {
			for j, m := range t.mx {
				years := first + float64(j)
				t.byLast[j] = (1 - m) * (1 - years*dLevel/dSlope) / (1 - last)
				t.byOpen[j] = -(1 - m) * years * e / dSlope
			}
			return true
		}
	}
	if !root(e, -60, 20, func(level float64) (got, derivative float64) {
		got, dLevel, _ = t.draw(level, usualSlope, first)
		return got, dLevel
	}) {
		return false
	}
	for j, m := range t.mx {
		t.byLast[j] = 0
		t.byOpen[j] = -(1 - m) * e / dLevel
	}
	return true
}

// draw fills mx from a line, and returns the life expectancy with its two derivatives.
func (t *tail) draw(level, slope, first float64) (e, dLevel, dSlope float64) {
	for j := len(t.mx) - 1; j >= 0; j-- {
		years := first + float64(j)
		m := 1 / (1 + math.Exp(-level-slope*years))
		t.mx[j] = m
		var p, dLogit float64
		if j == len(t.mx)-1 {
			e = 1 / m
			dLogit = -(1 - m) / m
		} else {
			r := 1 / (1 + m/2)
			p = 1 - m*r
			dLogit = -(0.5 + e) * r * r * m * (1 - m)
			e = r + p*e
		}
		dLevel = dLogit + p*dLevel
		dSlope = dLogit*years + p*dSlope
	}
	return e, dLevel, dSlope
}

// root solves f(x) = want for a falling f by Newton's method, kept inside a bracket.
// The last call of f is at the root.
func root(want, lo, hi float64, f func(float64) (value, derivative float64)) bool {
	if most, _ := f(lo); !(most > want) {
		return false
	}
	if least, _ := f(hi); !(least < want) {
		return false
	}
	x := usualSlope
	for range 200 {
		got, derivative := f(x)
		if math.Abs(got-want) <= 4e-15*want {
			break
		}
		if got > want {
			lo = x
		} else {
			hi = x
		}
		// On the logarithm, which is nearly linear in the level.
		x -= math.Log(got/want) * got / derivative
		if !(x > lo && x < hi) {
			x = (lo + hi) / 2
		}
	}
	return true
}

func logit(m float64) float64 { return math.Log(m / (1 - m)) }

// Extrapolate returns the life expectancy at an open age if the rate of the interval
// before it, n years wide, went on rising as it usually does.
func Extrapolate(openAge, n, rate float64) float64 {
	if rate >= 1 {
		return 1 / rate
	}
	var t tail
	t.resize(min(openAge, ClosingAge))
	e, _, _ := t.draw(logit(rate), usualSlope, n/2+0.5)
	return e
}

// Fold copies lane k of a column of derivatives in ln m to dst, one for each of the
// input's own ages. Those of added ages go to the two rates that they were drawn from.
func (s *Schedule) Fold(dst []float64, c *Column, k int) {
	c.Lane(dst[:s.Given], k)
	if s.Given == len(s.Age) {
		return
	}
	w := s.Given - 1
	dst[w] = 0
	for j := range s.tail.mx {
		dst[w] += c[w+j][k] * s.tail.byOpen[j]
		if w > 0 {
			dst[w-1] += c[w+j][k] * s.tail.byLast[j]
		}
	}
}
