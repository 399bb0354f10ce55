// Package summary describes how life expectancy and inequality move together over a
// collection of populations, and how far their ranking depends on the maximal lifespan.
//
// The observations of one call should be of one sex and one source, start at the same age,
// and count each people once.
package summary

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lifespan/measures"
)

// An Observation is one population's results in one year, or span of years.
type Observation struct {
	Population     string
	Year, LastYear int
	Values         measures.Values
	Thresholds     measures.CoreValues
	// NewLayout says that the year came in other age groups than the one before. That can move the
	// measures as much as a year's progress does, so the step to it counts in no joint change.
	NewLayout bool
}

// A Panel is a collection of observations, arranged for the summaries.
type Panel struct {
	size   int // the number of observations
	years  []int
	byYear map[int][]*Observation
	steps  [][2]*Observation // pairs of consecutive years
}

// NewPanel arranges observations, which may come in any order and must not change afterwards.
func NewPanel(observations []*Observation) *Panel {
	sorted := slices.SortedFunc(slices.Values(observations), func(a, b *Observation) int {
		return cmp.Or(cmp.Compare(a.Population, b.Population), cmp.Compare(a.Year, b.Year))
	})
	p := &Panel{size: len(sorted), byYear: map[int][]*Observation{}}
	for i, o := range sorted {
		if p.byYear[o.Year] == nil {
			p.years = append(p.years, o.Year)
		}
		p.byYear[o.Year] = append(p.byYear[o.Year], o)
		if i > 0 {
			before := sorted[i-1]
			follows := before.Population == o.Population && max(before.Year, before.LastYear)+1 == o.Year
			if follows && !o.NewLayout {
				p.steps = append(p.steps, [2]*Observation{before, o})
			}
		}
	}
	slices.Sort(p.years)
	return p
}

// Years returns the years that have observations, rising.
func (p *Panel) Years() []int { return p.years }

// Year returns a year's observations in the order of their populations' names.
func (p *Panel) Year(year int) []*Observation { return p.byYear[year] }

// A Correlation is Pearson's r over N population-years. It is NaN for fewer than three.
type Correlation struct {
	Year, N int
	Pearson float64
}

// Correlations returns, for each year, the correlation between life expectancy and a measure over
// all population-years in the window centred on it. It returns nil unless m is a measure and the
// window a positive number of years. An even window reaches as far as the next odd one.
func (p *Panel) Correlations(m measures.Measure, window int) []Correlation {
	if !m.Valid() || window < 1 {
		return nil
	}
	// All pairs in the order of years, so that each window is one stretch of them.
	x, y := make([]float64, 0, p.size), make([]float64, 0, p.size)
	starts := make([]int, 0, len(p.years)+1)
	for _, year := range p.years {
		starts = append(starts, len(x))
		for _, o := range p.byYear[year] {
			if v := o.Values[m]; defined(v) {
				x = append(x, o.Values[measures.Ex])
				y = append(y, v)
			}
		}
	}
	starts = append(starts, len(x))
	result := make([]Correlation, len(p.years))
	for i, year := range p.years {
		first, _ := slices.BinarySearch(p.years, year-window/2)
		end, _ := slices.BinarySearch(p.years, year+window/2+1)
		lo, hi := starts[first], starts[end]
		result[i] = Correlation{Year: year, N: hi - lo, Pearson: math.NaN()}
		if hi-lo >= 3 {
			result[i].Pearson = stat.Correlation(x[lo:hi], y[lo:hi], nil)
		}
	}
	return result
}

// A JointChange gives the shares of N pairs of consecutive years by how life expectancy and
// an inequality measure moved. Unchanged means that either stayed exactly the same.
type JointChange struct {
	N                                  int
	LongerMoreEqual, LongerLessEqual   float64
	ShorterMoreEqual, ShorterLessEqual float64
	Unchanged                          float64
}

// JointChange returns how life expectancy and m moved in the pairs of consecutive years that lie
// from first to last. It never bridges a gap. N is 0 if there is no such pair or m is no measure.
func (p *Panel) JointChange(m measures.Measure, first, last int) (j JointChange) {
	if !m.Valid() {
		return JointChange{}
	}
	for _, step := range p.steps {
		a, b := step[0], step[1]
		longer := b.Values[measures.Ex] - a.Values[measures.Ex]
		wider := b.Values[m] - a.Values[m]
		if a.Year < first || b.Year > last || !defined(wider) {
			continue
		}
		j.N++
		switch {
		case longer == 0 || wider == 0:
			j.Unchanged++
		case longer > 0 && wider < 0:
			j.LongerMoreEqual++
		case longer > 0:
			j.LongerLessEqual++
		case wider < 0:
			j.ShorterMoreEqual++
		default:
			j.ShorterLessEqual++
		}
	}
	shares := []*float64{&j.LongerMoreEqual, &j.LongerLessEqual, &j.ShorterMoreEqual, &j.ShorterLessEqual, &j.Unchanged}
	for _, share := range shares {
		*share /= float64(j.N)
	}
	return j
}

// BestPractice returns a year's record holder: the lowest on an inequality measure, else the
// highest. A tie goes to the first name. It is nil if the measure is nowhere defined.
func (p *Panel) BestPractice(m measures.Measure, year int) (best *Observation) {
	if !m.Valid() {
		return nil
	}
	sign := 1.0
	if m.Inequality() {
		sign = -1
	}
	for _, o := range p.byYear[year] {
		if defined(o.Values[m]) && (best == nil || sign*o.Values[m] > sign*best.Values[m]) {
			best = o
		}
	}
	return best
}

// Contenders returns the number of populations among which BestPractice chooses: those that have
// the measure in that year.
func (p *Panel) Contenders(m measures.Measure, year int) (n int) {
	for _, o := range p.byYear[year] {
		if m.Valid() && defined(o.Values[m]) {
			n++
		}
	}
	return n
}

func defined(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
