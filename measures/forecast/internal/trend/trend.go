// Package trend fits the recent level and slope of death rates by age, with past years discounted.
//
// Deaths are Poisson, and logit(m) is level + slope·(years from the jump-off), each a cubic spline
// over age. The logit equals the logarithm where rates are low. Where data run out, it goes on as a
// Kannisto curve does, and stays below 1.
package trend

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"lifespan/measures/internal/spline"
)

// The years after which a year's deaths count half: for the slope, for its departure from a usual one,
// and for the level.
const (
	slopeHalfLife     = 4
	departureHalfLife = 2.5
	levelHalfLife     = 1.5
)

// The weights of the penalties.
const (
	// The slope is held close to a line over age, and that line close to level.
	slopeBend, slopeTilt = 1e6, 1e5
	smoothBend           = 1e7
	// departureSize halves the departure from a usual slope in a population of some 3,000 deaths a year.
	departureSize = 6000
	// A year's level may differ from the trend's by a smooth curve, and by about a third in all.
	levelBend, levelSize = 100, 10
	// startSize takes the place of levelSize where a level rests on one year's deaths alone.
	startSize = 100
	// anchor keeps a coefficient finite at ages where nobody died.
	anchor = 0.01
)

// Counts are deaths and exposures by year and then by single age. A cell counts if its exposure is
// positive and its deaths are not NaN.
type Counts struct {
	Deaths, Exposure [][]float64
	spline.Basis
}

// ErrNoFit says that the counts determine no trend.
var ErrNoFit = errors.New("the data do not determine the rates")

// Rate is the inverse of Logit.
func Rate(logit float64) float64 { return 1 / (1 + math.Exp(-logit)) }

// Logit is ln(m / (1 − m)).
func Logit(m float64) float64 { return math.Log(m / (1 - m)) }

// weights returns each year's weight in a fit that is centred on one. It halves with every halfLife
// years of data that lie nearer, so the first year after a gap does not outweigh all before it. Years
// that would count less than a hundredth get none.
func (c Counts) weights(centre int, halfLife float64) []float64 {
	const leastWeight = 0.01
	weights := make([]float64, len(c.Exposure))
	for _, step := range []int{-1, 1} {
		weight := 1.0
		for t := centre; t >= 0 && t < len(weights) && weight >= leastWeight; t += step {
			hasData := slices.ContainsFunc(c.Exposure[t], func(e float64) bool { return e > 0 })
			if hasData {
				weights[t] = weight
			}
			if hasData || t == centre {
				weight *= math.Exp2(-1 / halfLife)
			}
		}
	}
	return weights
}

// moments are one age's score and information about its logit, summed over the years with the
// weights 1, h and h², h being the years from the centre.
type moments struct {
	score       [2]float64
	information [3]float64
}

// momentsAt returns those of age i, if its logit is level at the centre and changes by slope a year.
func (c Counts) momentsAt(i, centre int, weights []float64, level, slope float64) (s moments) {
	first := slices.IndexFunc(weights, func(w float64) bool { return w > 0 })
	rise := math.Exp(slope)
	odds := math.Exp(level + slope*float64(first-1-centre))
	for t := first; t < len(weights); t++ {
		odds *= rise
		deaths, exposure := c.Deaths[t][i], c.Exposure[t][i]
		if weights[t] == 0 || !(exposure > 0) || math.IsNaN(deaths) {
			continue
		}
		survive := 1 / (1 + odds) // 1 − m, which is also ∂ ln m/∂logit
		expected, h := exposure*odds*survive, float64(t-centre)
		score := weights[t] * (deaths - expected) * survive
		information := weights[t] * expected * survive * survive
		s.score[0] += score
		s.score[1] += score * h
		s.information[0] += information
		s.information[1] += information * h
		s.information[2] += information * h * h
	}
	return s
}

// Fit returns the logits in the year jumpOff and their yearly change, by age. ageLambda is the penalty
// on the second differences of the first.
func (c Counts) Fit(jumpOff int, ageLambda float64) (level, slope []float64, err error) {
	return c.fit(jumpOff, slopeHalfLife, ageLambda, slopeBend, nil)
}

// FitSmoothly is like Fit, with a slope that is smoother over age, as one must be that is to last for decades.
func (c Counts) FitSmoothly(jumpOff int) (slope []float64, err error) {
	_, slope, err = c.fit(jumpOff, slopeHalfLife, 1, smoothBend, nil)
	return slope, err
}

// FitNear is like Fit, given the slope that populations usually have. The fitted one is that plus a smooth
// departure, which is the smaller the fewer the deaths that bear it out.
func (c Counts) FitNear(jumpOff int, ageLambda float64, usual []float64) (level, slope []float64, err error) {
	return c.fit(jumpOff, departureHalfLife, ageLambda, smoothBend, usual)
}

// fit does the work of the three methods above. bend is the penalty on the slope's second differences, and usual is
// nil or as for FitNear.
func (c Counts) fit(
	jumpOff int, halfLife, ageLambda, bend float64, usual []float64,
) (level, slope []float64, err error) {
	weights := c.weights(jumpOff, halfLife)
	k, ages := c.Size, len(c.First)
	penalty := mat.NewSymDense(2*k, nil)
	addDifferences(penalty, c.Smooth, k, spline.SecondDifference[:], ageLambda)
	addDifferences(penalty, k+c.Smooth, 2*k, spline.SecondDifference[:], bend)
	addDifferences(penalty, k, 2*k, []float64{-1, 1}, slopeTilt)
	addDifferences(penalty, 0, 2*k, []float64{1}, anchor)
	if usual == nil {
		usual = make([]float64, ages)
	} else {
		addDifferences(penalty, k, 2*k, []float64{1}, departureSize)
	}

	// The coefficients are those of the level, less a rough Gompertz curve, and then those of the slope.
	rough := c.rough(weights)
	level, slope = make([]float64, ages), make([]float64, ages)
	curves := func(coefficients []float64) {
		for i := range ages {
			level[i] = rough[i] + c.At(coefficients[:k], i)
			slope[i] = usual[i] + c.At(coefficients[k:], i)
		}
	}
	coefficients, err := maximize(penalty, func(coefficients, score []float64, information *mat.SymDense) {
		curves(coefficients)
		for i := range ages {
			s := c.momentsAt(i, jumpOff, weights, level[i], slope[i])
			c.Spread(score[:k], i, s.score[0])
			c.Spread(score[k:], i, s.score[1])
			c.addProducts(information, i, 0, 0, s.information[0])
			c.addProducts(information, i, 0, k, s.information[1])
			c.addProducts(information, i, k, k, s.information[2])
		}
	})
	if err != nil {
		return nil, nil, err
	}
	curves(coefficients)
	return level, slope, nil
}

// rough returns the logits of a Gompertz curve of the usual slope that gives about the observed deaths.
// It is a straight line, so the penalty on bends does not see it.
func (c Counts) rough(weights []float64) []float64 {
	const slope = 0.09
	var deaths, expected float64
	for t, w := range weights {
		for i, exposure := range c.Exposure[t] {
			if exposure > 0 && !math.IsNaN(c.Deaths[t][i]) {
				deaths += w * c.Deaths[t][i]
				expected += w * exposure * math.Exp(slope*float64(i))
			}
		}
	}
	logits := make([]float64, len(c.First))
	for i := range logits {
		logits[i] = math.Log(deaths/expected) + slope*float64(i)
	}
	return logits
}

// Level returns the logits of one year, from the years near it. They are a smooth departure from
// those expected, so a small population keeps a sound shape. slope carries the other years to this one.
func (c Counts) Level(year int, expected, slope []float64) ([]float64, error) {
	return c.level(year, c.weights(year, levelHalfLife), levelSize, expected, slope)
}

// OwnLevel is like Level, but goes by that year's deaths alone. A large population's logits are then nearly
// the observed ones, and a small one's stay near those expected.
func (c Counts) OwnLevel(year int, expected, slope []float64) ([]float64, error) {
	weights := make([]float64, year+1)
	weights[year] = 1
	return c.level(year, weights, startSize, expected, slope)
}

// level does the work of Level and OwnLevel, given each year's weight and the penalty on the departure's size.
func (c Counts) level(year int, weights []float64, size float64, expected, slope []float64) ([]float64, error) {
	for len(weights) > 0 && weights[len(weights)-1] == 0 {
		weights = weights[:len(weights)-1]
	}
	penalty := mat.NewSymDense(c.Size, nil)
	addDifferences(penalty, c.Smooth, c.Size, spline.SecondDifference[:], levelBend)
	addDifferences(penalty, 0, c.Size, []float64{1}, size)
	coefficients, err := maximize(penalty, func(coefficients, score []float64, information *mat.SymDense) {
		for i := range expected {
			s := c.momentsAt(i, year, weights, expected[i]+c.At(coefficients, i), slope[i])
			c.Spread(score, i, s.score[0])
			c.addProducts(information, i, 0, 0, s.information[0])
		}
	})
	if err != nil {
		return nil, err
	}
	level := slices.Clone(expected)
	for i := range level {
		level[i] += c.At(coefficients, i)
	}
	return level, nil
}

// addProducts adds weight times the products of the splines at age i to the block of a matrix that
// starts at a row and a column. It keeps to the upper triangle, as SymDense does.
func (c Counts) addProducts(dst *mat.SymDense, i, row, column int, weight float64) {
	raw := dst.RawSymmetric()
	row += c.First[i]
	column += c.First[i]
	for a, va := range c.Values[i] {
		for b, vb := range c.Values[i] {
			if row+a <= column+b {
				raw.Data[(row+a)*raw.Stride+column+b] += weight * va * vb
			}
		}
	}
}

// addDifferences adds the penalty λ·Σ(difference)² over the coefficients from first up to end.
func addDifferences(penalty *mat.SymDense, first, end int, difference []float64, lambda float64) {
	for j := first; j+len(difference) <= end; j++ {
		for a, da := range difference {
			for b := a; b < len(difference); b++ {
				penalty.SetSym(j+a, j+b, penalty.At(j+a, j+b)+lambda*da*difference[b])
			}
		}
	}
}

// A likelihood adds its score and its information at some coefficients to those given.
type likelihood func(coefficients, score []float64, information *mat.SymDense)

// maximize finds the coefficients with the highest penalized likelihood, by Fisher scoring from 0.
func maximize(penalty *mat.SymDense, add likelihood) ([]float64, error) {
	const maxSteps, lastStep = 200, 1e-4 // What remains after so small a step is far smaller again.
	n := penalty.SymmetricDim()
	coefficients, score, step := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	information := mat.NewSymDense(n, nil)
	for range maxSteps {
		score.MulVec(penalty, coefficients)
		score.ScaleVec(-1, score)
		information.CopySym(penalty)
		add(coefficients.RawVector().Data, score.RawVector().Data, information)
		factor, ok := lapack64.Potrf(information.RawSymmetric())
		if !ok {
			break
		}
		step.CopyVec(score)
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: step.RawVector().Data})
		largest := mat.Norm(step, math.Inf(1))
		coefficients.AddScaledVec(coefficients, min(1, 1/largest), step)
		if largest < lastStep {
			return coefficients.RawVector().Data, nil
		}
	}
	return nil, ErrNoFit
}
