package measures

import (
	"math"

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

	// −2·D(x), D being ∫l² from x on over T(x).
	for i := range curve {
		curve[i] = -2 * b.Lx[i][k] * b.Sum(kernel.SumTheta, i, k) / b.Sum(kernel.SumE, i, k)
	}
	t[AID] = reaches(s.Age, curve, -1)
	t[Gini] = reaches(s.Age, curve, -value(Drewnowski))
	t[GiniNorm] = reaches(s.Age, curve, -value(Drewnowski)-value(AID)/room)

	// The mean age of the living above x, with each interval's deaths at their mean age.
	spread := 0.0
	for i := len(curve) - 1; i >= 0; i-- {
		q := b.Qx[i][k]
		if i < len(curve)-1 {
			spread = q*kernel.Spread(s.Age[i+1]-s.Age[i]) + (1-q)*spread
		}
		curve[i] = s.Age[i] - s.Age[0] + (b.Sum(kernel.SumSecond, i, k)-spread)/(2*b.Sum(kernel.SumE, i, k))
	}
	t[SD] = reaches(s.Age, curve, ex)
	t[CV] = reaches(s.Age, curve, ex+variance/ex)
	t[SDNorm] = reaches(s.Age, curve, ex+variance*(room-ex)/(2*ex*room))

	// The cumulative hazard plus the entropy above x, as far as the highest level.
	highest := 1 + value(Entropy)
	for i := range curve {
		curve[i] = -math.Log(b.Lx[i][k]) + b.Sum(kernel.SumDagger, i, k)/b.Sum(kernel.SumE, i, k)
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
