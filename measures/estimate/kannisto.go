package estimate

import (
	"math"

	"lifespan/measures/internal/kernel"

	"gonum.org/v1/gonum/floats"
)

// A kannisto is the curve m = a·exp(b·t) / (1 + a·exp(b·t)), with t = x + ½ − 80 at age x. Its logit is
// the line level + slope·t, so that level is ln a and slope is b.
type kannisto struct {
	level, slope float64
	// covariance is the inverse of the information about level and slope. A slope at its bound is fixed.
	covariance [2][2]float64
}

// The bounds on the slope. The HMD's is 0 too. The upper one matters only with a handful of deaths.
const (
	flattestKannisto = 0
	steepestKannisto = 0.5
)

func yearsFrom80(age float64) float64 { return age + 0.5 - fitFrom }

// rate returns the curve's rate at a single age.
func (k kannisto) rate(age float64) float64 {
	return 1 / (1 + math.Exp(-k.level-k.slope*yearsFrom80(age)))
}

// fitKannisto maximizes the Poisson likelihood of the deaths at single ages, by Fisher scoring.
// Ages without exposure are left out. It reports false if the counts determine no such curve, as
// where most rates are above 1.
func fitKannisto(age, deaths, exposure []float64) (k kannisto, ok bool) {
	overall := min(floats.Sum(deaths)/floats.Sum(exposure), 0.5)
	k = kannisto{level: math.Log(overall/(1-overall)) - 0.5, slope: 0.1}
	for range 500 {
		// ∂ ln m/∂logit is 1 − m, so an age's score is (D − E·m)·(1 − m) and its information E·m·(1 − m)².
		var score [2]float64
		var i00, i01, i11 float64
		for i, x := range age {
			if exposure[i] == 0 {
				continue
			}
			m, t := k.rate(x), yearsFrom80(x)
			s := (deaths[i] - exposure[i]*m) * (1 - m)
			w := exposure[i] * m * (1 - m) * (1 - m)
			score[0] += s
			score[1] += s * t
			i00 += w
			i01 += w * t
			i11 += w * t * t
		}
		determinant := i00*i11 - i01*i01
		if !(determinant > 0) {
			return k, false
		}
		k.covariance = [2][2]float64{{i11 / determinant, -i01 / determinant}, {-i01 / determinant, i00 / determinant}}
		slopeStep := floats.Dot(k.covariance[1][:], score[:])
		bounded := min(max(k.slope+slopeStep, flattestKannisto), steepestKannisto)
		if bounded != k.slope+slopeStep {
			slopeStep = bounded - k.slope
			k.covariance = [2][2]float64{{1 / i00, 0}, {0, 0}}
		}
		levelStep := (score[0] - i01*slopeStep) / i00        // the best one, given that of the slope
		size := math.Abs(levelStep) + 10*math.Abs(slopeStep) // about the change in the logit at 90
		length := min(1, 0.5/size)
		k.level += length * levelStep
		k.slope += length * slopeStep
		if size < 1e-11 {
			return k, true
		}
	}
	return k, false
}

// expectancy returns the life expectancy at an age under the curve, with the table closed at 110+
// and deaths in the middle of each year.
func (k kannisto) expectancy(age float64) float64 {
	top := max(age, kernel.ClosingAge)
	e := 1 / k.rate(top)
	for x := top - 1; x >= age; x-- {
		m := k.rate(x)
		e = (1 + (1-m/2)*e) / (1 + m/2)
	}
	return e
}
