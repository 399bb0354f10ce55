package measures

import "math"

// survival is l(x): linear between interval starts, and exponential after the last.
type survival struct {
	age, lx []float64
	open    float64 // life expectancy at the last age; 0 if everyone dies there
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

func (s *survival) inside(i int, level float64) float64 {
	return s.age[i] + (s.age[i+1]-s.age[i])*(s.lx[i]-level)/(s.lx[i]-s.lx[i+1])
}

// shortestHalf returns the shortest span of ages that holds half of the deaths. Its length
// is linear as it slides between interval starts, so the best span has an end on one.
func (s *survival) shortestHalf() float64 {
	age, lx := s.age, s.lx
	best := math.Inf(1)
	i, j := 0, 0
	for ; i < len(lx) && lx[i] >= 0.5; i++ {
		var end float64
		if end, j = s.ageAt(lx[i]-0.5, j); end-age[i] < best {
			best = end - age[i]
		}
	}
	for j = 0; i < len(lx); i++ {
		level := lx[i] + 0.5
		for lx[j+1] >= level {
			j++
		}
		if length := age[i] - s.inside(j, level); length < best {
			best = length
		}
	}
	return best
}
