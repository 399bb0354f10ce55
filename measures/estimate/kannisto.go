package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/internal/kernel"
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

// A cell is some deaths, with the exposure at each single age that they happened in.
type cell struct {
	age, deaths float64 // age is the first
	exposure    []float64
}

// singleAges returns a cell for each of some single ages.
func singleAges(age, deaths, exposure []float64) []cell {
	cells := make([]cell, len(age))
	for i := range cells {
		cells[i] = cell{age[i], deaths[i], exposure[i : i+1]}
	}
	return cells
}

// expected returns a cell's expected deaths, and the derivatives of their logarithm in the level and
// the slope. That of ln m in the logit is 1 − m. A cell without exposure has zeros.
func (k kannisto) expected(c cell) (deaths float64, gradient [2]float64) {
	for j, exposure := range c.exposure {
		m := k.rate(c.age + float64(j))
		deaths += exposure * m
		gradient[0] += exposure * m * (1 - m)
		gradient[1] += exposure * m * (1 - m) * yearsFrom80(c.age+float64(j))
	}
	if deaths == 0 {
		return 0, [2]float64{}
	}
	return deaths, [2]float64{gradient[0] / deaths, gradient[1] / deaths}
}

// fitKannisto maximizes the Poisson likelihood of the cells' deaths, by Fisher scoring. Cells without
// exposure are left out. It reports false if the counts determine no such curve, as where most rates
// are above 1.
func fitKannisto(cells []cell) (k kannisto, ok bool) {
	const maxSteps, longestStep, settled = 500, 0.5, 1e-11
	var deaths, exposure float64
	for _, c := range cells {
		deaths += c.deaths
		exposure += floats.Sum(c.exposure)
	}
	overall := min(deaths/exposure, 0.5)
	k = kannisto{level: math.Log(overall/(1-overall)) - 0.5, slope: 0.1} // a rough start
	for range maxSteps {
		var score [2]float64
		var i00, i01, i11 float64 // the information
		for _, c := range cells {
			mean, g := k.expected(c)
			score[0] += (c.deaths - mean) * g[0]
			score[1] += (c.deaths - mean) * g[1]
			i00 += mean * g[0] * g[0]
			i01 += mean * g[0] * g[1]
			i11 += mean * g[1] * g[1]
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
		length := min(1, longestStep/size)
		k.level += length * levelStep
		k.slope += length * slopeStep
		if size < settled {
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
