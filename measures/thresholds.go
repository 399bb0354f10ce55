package measures

import (
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// Thresholds returns each core measure's threshold age: lower mortality before it reduces
// inequality, and after it raises inequality. It is NaN for Ex, and where lower mortality
// raises inequality from the first age on. Lifespans count as remaining life.
//
// Each is the age at which one of three rising curves reaches a level (Martin, Aburto and
// Permanyer 2023, Table 1; the levels of the normalized measures follow the same way).
func (e *Evaluation) Thresholds() (t CoreValues) {
	b := &e.c.block
	k := e.lane
	s := e.schedule()
	sums := b.Sums(0, k)
	omega := s.Omega - s.Age[0]
	value := func(m Measure) float64 {
		v, _, _ := kernel.Formula(int(m), &sums, kernel.Frame{Horizon: omega})
		return v
	}
	ex, variance := value(Ex), value(Variance)
	room := omega - ex
	if !(room > 0) {
		room = math.NaN()
	}
	t[Ex] = math.NaN()
	curve := e.c.scratch[:len(s.Age)]

	for i := range curve {
		curve[i] = -2 * e.equalityAbove(i)
	}
	t[AID] = reaches(s.Age, curve, -1)
	t[Gini] = reaches(s.Age, curve, -value(Drewnowski))
	t[GiniNorm] = reaches(s.Age, curve, -value(Drewnowski)-value(AID)/room)

	e.meanAgesAbove(curve)
	t[SD] = reaches(s.Age, curve, ex)
	t[CV] = reaches(s.Age, curve, ex+variance/ex)
	t[SDNorm] = reaches(s.Age, curve, ex+variance*(room-ex)/(2*ex*room))

	// The last curve takes a logarithm at each age, so it goes only as far as its highest level.
	highest := 1 + value(Entropy)
	for i := range curve {
		curve[i] = e.hazardAndEntropy(i)
		if curve[i] >= highest {
			curve = curve[:i+1]
			break
		}
	}
	t[EDagger] = reaches(s.Age, curve, 1)
	t[Entropy] = reaches(s.Age, curve, highest)
	t[EDaggerNorm] = reaches(s.Age, curve, 1-2*ex*value(EDagger)/(room*(omega+ex)))
	return t
}

// equalityAbove returns D(x): ∫l² from x on, over T(x).
func (e *Evaluation) equalityAbove(i int) float64 {
	b, k := &e.c.block, e.lane
	return b.Lx[i][k] * b.Sum(kernel.SumTheta, i, k) / b.Sum(kernel.SumE, i, k)
}

// meanAgesAbove fills dst with the mean age of the living above each age of the closed table, counted
// from its first. Each interval's deaths are at their mean age.
func (e *Evaluation) meanAgesAbove(dst []float64) {
	b, k, age := &e.c.block, e.lane, e.schedule().Age
	spread := 0.0
	for i := len(age) - 1; i >= 0; i-- {
		if q := b.Qx[i][k]; i < len(age)-1 {
			spread = q*kernel.Spread(age[i+1]-age[i]) + (1-q)*spread
		}
		dst[i] = age[i] - age[0] + (b.Sum(kernel.SumSecond, i, k)-spread)/(2*b.Sum(kernel.SumE, i, k))
	}
}

// hazardAndEntropy returns H(x): the cumulative hazard up to x, plus the entropy above it.
func (e *Evaluation) hazardAndEntropy(i int) float64 {
	b, k := &e.c.block, e.lane
	return -math.Log(b.Lx[i][k]) + b.Sum(kernel.SumDagger, i, k)/b.Sum(kernel.SumE, i, k)
}

// ThresholdFunctions are the curves behind the threshold ages, at the start of each of a table's intervals.
type ThresholdFunctions struct {
	// Weight is w = m·l·e, by which a rate of improvement at that age adds to life expectancy.
	Weight []float64
	// EqualityWeight is W = (2·D − drewnowski)/e. Times Weight, it does the same for Drewnowski's index.
	EqualityWeight []float64
	// D is ∫l² from the age on, over T. H is the cumulative hazard plus the entropy above the age.
	D, H []float64
	// MeanAge is that of the living above the age.
	MeanAge []float64
}

// ThresholdFunctions returns the curves of Aburto et al. and of Martin et al.
func (e *Evaluation) ThresholdFunctions() (f ThresholdFunctions) {
	b, k, s := &e.c.block, e.lane, e.schedule()
	f.MeanAge = make([]float64, len(s.Age))
	e.meanAgesAbove(f.MeanAge)
	f.MeanAge = f.MeanAge[:s.Given]
	for i, m := range e.mx {
		f.MeanAge[i] += s.Age[0]
		f.Weight = append(f.Weight, m*b.Lx[i][k]*b.Sum(kernel.SumE, i, k))
		f.D = append(f.D, e.equalityAbove(i))
		f.H = append(f.H, e.hazardAndEntropy(i))
		f.EqualityWeight = append(f.EqualityWeight, (2*f.D[i]-f.D[0])/b.Sum(kernel.SumE, 0, k))
	}
	return f
}

// Improvement returns ρ, the yearly rate at which each of a table's death rates has fallen since an
// earlier table. It is NaN where either rate is 0, or the earlier table lacks the interval.
func Improvement(earlier, later Table, years float64) []float64 {
	rho := missing(len(later.Age))
	for i, x := range later.Age {
		j, found := slices.BinarySearch(earlier.Age, x)
		if !found {
			continue
		}
		sameEnd := slices.Equal(earlier.Age[j:min(j+2, len(earlier.Age))], later.Age[i:min(i+2, len(later.Age))])
		if sameEnd && earlier.Mx[j] > 0 && later.Mx[i] > 0 {
			rho[i] = math.Log(earlier.Mx[j]/later.Mx[i]) / years
		}
	}
	return rho
}

// reaches returns the age at which a curve first rises to a level, by linear interpolation.
func reaches(age, curve []float64, level float64) float64 {
	if curve[0] < level {
		for i, y := range curve {
			if y >= level {
				return age[i-1] + (age[i]-age[i-1])*(level-curve[i-1])/(y-curve[i-1])
			}
		}
	}
	return math.NaN()
}
