package spline

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Counts are a penalized composite link model (Eilers 2007). Each group's count is Poisson, with the
// mean Σ Exposure·exp(curve) over the group's single ages. Second differences of the curve's
// coefficients are penalized. With one age to a group this is ordinary P-spline smoothing.
type Counts struct {
	Basis
	Exposure []float64 // by single age
	// Starts holds each group's first single age, and then the end of the last.
	Starts []int
	Events []float64 // by group; one without exposure is left out
	// Logistic makes the curve the logit of the rate, and not its logarithm.
	Logistic bool
	// LeastRise, if positive, is what each coefficient must exceed the one before by, after the
	// coefficient RisesFrom. A heavy penalty on any shortfall sees to that.
	LeastRise float64
	RisesFrom int
}

// A Fit is the curve for one weight of the penalty.
type Fit struct {
	Lambda       float64
	Coefficients []float64
	Rates        []float64 // by single age
	// BIC is the deviance plus ln(groups) times the effective number of coefficients.
	BIC float64

	basis       Basis
	logistic    bool
	information *mat.SymDense // of the counts about the coefficients
	normal      mat.Cholesky  // of that plus the penalty on roughness
}

// perCurve returns the derivative of ln(rate) in the curve, at a single age.
func (f *Fit) perCurve(i int) float64 {
	if f.logistic {
		return 1 - f.Rates[i]
	}
	return 1
}

// ErrNoFit says that the counts do not determine a curve.
var ErrNoFit = errors.New("the counts do not determine a smooth curve")

// Lambdas are the weights that Best tries, from the heaviest: 1e6 to 0.1 in steps of √10.
var Lambdas = floats.LogSpan(make([]float64, 15), 1e6, 0.1)

// Best fits with the weight that the BIC prefers. That is the mean of ln λ over Lambdas, each
// weighted by exp(−BIC/2). Unlike the weight with the lowest BIC, it cannot jump when a count changes a little.
func (c Counts) Best() (*Fit, error) {
	var fits []*Fit
	var start []float64
	for _, lambda := range Lambdas {
		fit, err := c.Fit(lambda, start)
		if err != nil {
			break // lighter penalties determine the curve even less
		}
		fits = append(fits, fit)
		start = fit.Coefficients
	}
	if fits == nil {
		return nil, ErrNoFit
	}
	best := slices.MinFunc(fits, func(a, b *Fit) int { return cmp.Compare(a.BIC, b.BIC) })
	var sum, weights float64
	for _, fit := range fits {
		weight := math.Exp((best.BIC - fit.BIC) / 2)
		sum += weight * math.Log(fit.Lambda)
		weights += weight
	}
	return c.Fit(math.Exp(sum/weights), best.Coefficients)
}

// Fit maximizes the likelihood less lambda/2 times the squared second differences, by Fisher
// scoring. It starts from the given coefficients, or if they are nil from the overall rate.
func (c Counts) Fit(lambda float64, start []float64) (*Fit, error) {
	const (
		maxSteps                 = 300
		settled                  = 1e-11 // the gain, relative to the deviance, that is not worth another step
		longestStep, leastLength = 3, 1e-6
		harmless                 = 1e-6 // a rise in the deviance that may be rounding
	)
	f := &Fit{Lambda: lambda, basis: c.Basis, logistic: c.Logistic}
	f.Coefficients, f.Rates = slices.Clone(start), make([]float64, len(c.Exposure))
	if start == nil {
		f.Coefficients = slices.Repeat([]float64{math.Log(floats.Sum(c.Events) / floats.Sum(c.Exposure))}, c.Size)
	}
	deviance, penalty := c.misfit(f)
	step := mat.NewVecDense(c.Size, nil)
	for range maxSteps {
		score, normal := c.linearize(f)
		if !f.normal.Factorize(normal) {
			break
		}
		_ = f.normal.SolveVecTo(step, score) // the only error is a warning of ill conditioning
		if !c.keepRising(step, f.Coefficients, score, normal) {
			break
		}
		if mat.Inner(step, normal, step) < settled*(1+deviance) {
			floats.Add(f.Coefficients, step.RawVector().Data)
			deviance, _ = c.misfit(f)
			f.BIC = deviance + math.Log(float64(c.groups()))*f.dimension()
			return f, nil
		}
		// A step is halved until it does no harm.
		from, before := slices.Clone(f.Coefficients), deviance+penalty
		for length := min(1, longestStep/mat.Norm(step, math.Inf(1))); length > leastLength; length /= 2 {
			floats.AddScaledTo(f.Coefficients, from, length, step.RawVector().Data)
			deviance, penalty = c.misfit(f)
			if deviance+penalty <= before+harmless {
				break
			}
		}
	}
	return nil, ErrNoFit
}

// mean returns a group's expected count.
func (c Counts) mean(f *Fit, g int) float64 {
	from, to := c.Starts[g], c.Starts[g+1]
	return floats.Dot(c.Exposure[from:to], f.Rates[from:to])
}

// groups returns the number of groups that have exposure.
func (c Counts) groups() (n int) {
	for g := range c.Events {
		if floats.Sum(c.Exposure[c.Starts[g]:c.Starts[g+1]]) > 0 {
			n++
		}
	}
	return n
}

// misfit brings f.Rates up to date, and returns the deviance and the penalty on the same scale.
func (c Counts) misfit(f *Fit) (deviance, penalty float64) {
	for i := range f.Rates {
		f.Rates[i] = math.Exp(c.At(f.Coefficients, i))
		if c.Logistic {
			f.Rates[i] = 1 / (1 + 1/f.Rates[i])
		}
	}
	for g, y := range c.Events {
		mean := c.mean(f, g)
		switch {
		case mean == 0:
		case y == 0:
			deviance += 2 * mean
		default:
			deviance += 2 * (y*math.Log(y/mean) - y + mean)
		}
	}
	for j := c.Smooth; j+2 < c.Size; j++ {
		d := floats.Dot(SecondDifference[:], f.Coefficients[j:j+3])
		penalty += f.Lambda * d * d
	}
	return deviance, penalty + c.fallPenalty(f.Coefficients)
}

// linearize sets the information in f, and returns the score and the information with the penalty on roughness.
func (c Counts) linearize(f *Fit) (*mat.VecDense, *mat.SymDense) {
	n := c.Size
	information, gradient := make([]float64, n*n), make([]float64, n)
	row := make([]float64, n) // the derivatives of one group's mean
	for g, y := range c.Events {
		mean := c.mean(f, g)
		if mean == 0 {
			continue
		}
		lo, hi := c.First[c.Starts[g]], c.First[c.Starts[g+1]-1]+4
		clear(row[lo:hi])
		for i := c.Starts[g]; i < c.Starts[g+1]; i++ {
			c.Spread(row, i, c.Exposure[i]*f.Rates[i]*f.perCurve(i))
		}
		floats.AddScaled(gradient[lo:hi], y/mean-1, row[lo:hi])
		for a := lo; a < hi; a++ {
			floats.AddScaled(information[a*n+a:a*n+hi], row[a]/mean, row[a:hi])
		}
	}
	normal := slices.Clone(information)
	for j := c.Smooth; j+2 < n; j++ {
		d := floats.Dot(SecondDifference[:], f.Coefficients[j:j+3])
		for a, weight := range SecondDifference {
			gradient[j+a] -= f.Lambda * weight * d
			floats.AddScaled(normal[(j+a)*n+j+a:][:3-a], f.Lambda*weight, SecondDifference[a:])
		}
	}
	f.information = mat.NewSymDense(n, information)
	return mat.NewVecDense(n, gradient), mat.NewSymDense(n, normal)
}

// dimension returns the effective number of coefficients: the trace of the hat matrix.
func (f *Fit) dimension() float64 {
	var hat mat.Dense
	_ = f.normal.SolveTo(&hat, f.information) // the only error is a warning of ill conditioning
	return hat.Trace()
}

// Variance returns the Poisson variance of Σ weight·ln(rate) over the single ages, with Lambda taken
// as given. With I the information and H that plus the penalty, the coefficients' is H⁻¹·I·H⁻¹.
func (f *Fit) Variance(weights []float64) float64 {
	v := mat.NewVecDense(f.basis.Size, nil)
	for i, weight := range weights {
		f.basis.Spread(v.RawVector().Data, i, weight*f.perCurve(i))
	}
	_ = f.normal.SolveVecTo(v, v) // the only error is a warning of ill conditioning
	return mat.Inner(v, f.information, v)
}
