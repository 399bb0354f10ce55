package measures

import (
	"math"
	"sort"
)

// survival is l(x) at any radix: linear between interval starts, and exponential after the last.
type survival struct {
	age, lx []float64
	open    float64 // life expectancy at the last age; 0 if everyone dies there
}

// setQuantiles sets the quartiles of remaining life, their range and the shortest half.
func (s *survival) setQuantiles(v *Values) {
	if !(s.lx[0] > 0) {
		for _, m := range [...]Measure{Q25, Median, Q75, IQR, C50} {
			v[m] = math.NaN()
		}
		return
	}
	quartile := func(level float64) float64 {
		level *= s.lx[0]
		age, _ := s.ageAt(level, sort.Search(len(s.lx), func(i int) bool { return s.lx[i] <= level })-1)
		return age
	}
	lower, median, upper := quartile(0.75), quartile(0.5), quartile(0.25)
	v[Q25], v[Median], v[Q75] = lower-s.age[0], median-s.age[0], upper-s.age[0]
	v[IQR] = upper - lower
	v[C50] = s.shortestHalf(median, v[IQR])
	if s.open != 0 {
		return
	}
	// A range's survivors all die at its end, so the span from the median to there holds half.
	// Where they alone fill a quantile, it says nothing about those who die in the range.
	last := len(s.age) - 1
	v[C50] = min(v[C50], s.age[last]-median)
	survivors := s.lx[last] / s.lx[0]
	if survivors > 0.25 {
		v[Q75] = math.NaN()
	}
	if survivors > 0.5 {
		v[Median], v[C50] = math.NaN(), math.NaN()
	}
	if survivors > 0.75 {
		v[Q25], v[IQR] = math.NaN(), math.NaN()
	}
}

// ageAt returns the first age at which l falls to a level, and its interval.
// The search starts at interval i.
func (s *survival) ageAt(level float64, i int) (float64, int) {
	lx := s.lx
	for i+1 < len(lx) && lx[i+1] > level {
		i++
	}
	switch {
	case i+1 < len(lx):
		return s.inside(i, level), i
	case s.open == 0:
		return s.age[i], i
	}
	return s.age[i] + s.open*math.Log(lx[i]/level), i
}

// inside returns the age at which l falls to a level in the closed interval i.
func (s *survival) inside(i int, level float64) float64 {
	return s.age[i] + (s.age[i+1]-s.age[i])*(s.lx[i]-level)/(s.lx[i]-s.lx[i+1])
}

// shortestHalf returns the shortest span of ages that holds half of the deaths. Its length is
// linear as it slides between interval starts, so the best span has an end on one. It holds the
// median and is no longer than the interquartile range, which leaves few starts to try.
func (s *survival) shortestHalf(median, iqr float64) float64 {
	age, lx := s.age, s.lx
	half := lx[0] / 2
	best := iqr // the span between the quartiles is one candidate
	lowest := sort.SearchFloat64s(age, median-iqr)
	// First the spans that start where an interval does, and then those that end where one does.
	i := lowest
	for j := lowest; i < len(lx) && lx[i] >= half; i++ {
		var end float64
		end, j = s.ageAt(lx[i]-half, j)
		if end-age[i] < best {
			best = end - age[i]
		}
	}
	for j := max(lowest-1, 0); i < len(lx) && age[i]-median < best; i++ {
		level := lx[i] + half
		for lx[j+1] >= level {
			j++
		}
		if length := age[i] - s.inside(j, level); lx[j] >= level && length < best {
			best = length
		}
	}
	return best
}
