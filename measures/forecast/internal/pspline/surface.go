// Package pspline smooths Poisson counts over age and year with penalized B-splines, extends
// the surface to future years, and can hold each future year to equality constraints.
package pspline

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"lifespan/measures/internal/spline"
)

// Settings are the knots and penalties.
type Settings struct {
	KnotSpacing           float64
	AgeLambda, YearLambda float64
}

// A Surface is a fitting problem. The log rate of a year is a spline over age, and the
// coefficients are stored year after year, so the normal matrix is a band two years wide.
type Surface struct {
	Settings
	events, exposure [][]float64 // by fitted year, then age
	years            int         // fitted and future
	basis            spline.Basis

	factor   blas64.TriangularBand // U with UᵀU the penalized normal matrix
	factored []float64             // the fitted years' coefficients at which it was made
}

// New sets up a problem. A cell counts if its exposure is positive and its events are not NaN.
func New(events, exposure [][]float64, futureYears int, ownFirstAge bool, s Settings) *Surface {
	p := &Surface{Settings: s, events: events, exposure: exposure, years: len(events) + futureYears}
	p.basis = spline.New(len(events[0]), s.KnotSpacing, ownFirstAge)
	n := p.years * p.basis.Size
	width := 2 * p.basis.Size
	p.factor = blas64.TriangularBand{
		Uplo: blas.Upper, Diag: blas.NonUnit, N: n, K: width, Stride: width + 1, Data: make([]float64, n*(width+1)),
	}
	return p
}

// year returns the part of the coefficients that belongs to year t.
func (p *Surface) year(coefficients []float64, t int) []float64 {
	return coefficients[t*p.basis.Size:][:p.basis.Size]
}

// Rates returns the rates by year and age, from year t on.
func (p *Surface) Rates(coefficients []float64, t int) [][]float64 {
	rates := make([][]float64, p.years-t)
	for y := range rates {
		rates[y] = make([]float64, len(p.basis.First))
		for i := range rates[y] {
			// The bounds keep a wild trial step from overflowing.
			rates[y][i] = math.Exp(min(max(p.basis.At(p.year(coefficients, t+y), i), -200), 10))
		}
	}
	return rates
}

// cells calls visit for each cell that counts.
func (p *Surface) cells(visit func(t, i int, events, exposure float64)) {
	for t, row := range p.events {
		for i, events := range row {
			if exposure := p.exposure[t][i]; exposure > 0 && !math.IsNaN(events) {
				visit(t, i, events, exposure)
			}
		}
	}
}

// differences calls visit for each penalized second difference: its first coefficient, the
// distance to the next, and its weight.
func (p *Surface) differences(visit func(first, apart int, lambda float64)) {
	size := p.basis.Size
	for t := range p.years {
		for j := range size {
			if j >= p.basis.Smooth && j+2 < size {
				visit(t*size+j, 1, p.AgeLambda)
			}
			if t+2 < p.years {
				visit(t*size+j, size, p.YearLambda)
			}
		}
	}
}

// ErrSingular says that the data do not determine the surface.
var ErrSingular = errors.New("the data do not determine the rates")

// factorize forms the penalized normal matrix for the cells' weights and takes its Cholesky factor.
func (p *Surface) factorize(weight func(t, i int, events, exposure float64) float64) error {
	band, stride := p.factor.Data, p.factor.Stride
	clear(band)
	p.cells(func(t, i int, events, exposure float64) {
		w := weight(t, i, events, exposure)
		v := &p.basis.Values[i]
		row := t*p.basis.Size + p.basis.First[i]
		for a := range v {
			for b := a; b < len(v); b++ {
				band[(row+a)*stride+b-a] += w * v[a] * v[b]
			}
		}
	})
	p.differences(func(first, apart int, lambda float64) {
		for a, da := range spline.SecondDifference {
			for b := a; b < len(spline.SecondDifference); b++ {
				band[(first+a*apart)*stride+(b-a)*apart] += lambda * da * spline.SecondDifference[b]
			}
		}
	})
	normal := blas64.SymmetricBand{Uplo: blas.Upper, N: p.factor.N, K: p.factor.K, Stride: stride, Data: band}
	if _, ok := lapack64.Pbtrf(normal); !ok {
		return ErrSingular
	}
	return nil
}

// expected returns the events that the surface gives the cell of year t and age i.
func (p *Surface) expected(coefficients []float64, t, i int, exposure float64) float64 {
	return exposure * math.Exp(p.basis.At(p.year(coefficients, t), i))
}

// score returns the gradient of the penalized log likelihood, and makes sure that the factor
// suits the coefficients. A factor made nearby will do: the score alone decides the solution.
func (p *Surface) score(coefficients []float64) ([]float64, error) {
	const nearby = 0.05
	fitted := coefficients[:len(p.events)*p.basis.Size]
	if p.factored == nil || floats.Distance(fitted, p.factored, math.Inf(1)) > nearby {
		p.factored = nil
		weight := func(t, i int, _, exposure float64) float64 { return p.expected(coefficients, t, i, exposure) }
		if err := p.factorize(weight); err != nil {
			return nil, err
		}
		p.factored = append(p.factored, fitted...)
	}
	score := make([]float64, len(coefficients))
	p.cells(func(t, i int, events, exposure float64) {
		p.basis.Spread(p.year(score, t), i, events-p.expected(coefficients, t, i, exposure))
	})
	p.differences(func(first, apart int, lambda float64) {
		d := lambda * (coefficients[first] - 2*coefficients[first+apart] + coefficients[first+2*apart])
		for a, da := range spline.SecondDifference {
			score[first+a*apart] -= da * d
		}
	})
	return score, nil
}

// solveLower overwrites x with U⁻ᵀx. It takes x as the tail of a vector that starts with
// zeros, which stay zeros and cost nothing.
func (p *Surface) solveLower(x []float64) {
	u := p.factor
	for j, skipped := 0, u.N-len(x); j < len(x); j++ {
		row := u.Data[(skipped+j)*u.Stride:]
		x[j] /= row[0]
		n := min(u.K, len(x)-j-1)
		floats.AddScaled(x[j+1:][:n], -x[j], row[1:][:n])
	}
}

// solveUpper overwrites x with U⁻¹x.
func (p *Surface) solveUpper(x []float64) {
	blas64.Tbsv(blas.NoTrans, p.factor, blas64.Vector{N: len(x), Inc: 1, Data: x})
}

// ErrNoConvergence says that the iteration did not settle.
var ErrNoConvergence = errors.New("the fit did not converge")

// Fit returns the coefficients of the plain fit, by iteratively reweighted least squares.
func (p *Surface) Fit() ([]float64, error) {
	// Start from a weighted fit to the observed log rates.
	const padding = 0.5
	if err := p.factorize(func(_, _ int, events, _ float64) float64 { return events + padding }); err != nil {
		return nil, err
	}
	coefficients := make([]float64, p.factor.N)
	p.cells(func(t, i int, events, exposure float64) {
		p.basis.Spread(p.year(coefficients, t), i, (events+padding)*math.Log((events+padding)/(exposure+padding)))
	})
	p.solveLower(coefficients)
	p.solveUpper(coefficients)
	const maxFitSteps, longestStep, negligibleStep = 100, 2, 1e-7
	for range maxFitSteps {
		step, err := p.score(coefficients)
		if err != nil {
			return nil, err
		}
		p.solveLower(step)
		p.solveUpper(step)
		largest := floats.Norm(step, math.Inf(1))
		floats.AddScaled(coefficients, min(1, longestStep/largest), step)
		if largest < negligibleStep {
			return coefficients, nil
		}
	}
	return nil, ErrNoConvergence
}
