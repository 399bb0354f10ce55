package pspline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Constraints is called with the future rates, by year and age. It passes each constraint to
// add, in the order of the years: its relative miss, and that miss's gradient in the log rates.
type Constraints func(rates [][]float64, add func(year int, miss float64, gradient []float64))

const (
	maxSteps = 200
	// met is the relative miss that counts as none.
	met = 1e-10
	// settled is the gain in deviance, within the constraints, that is not worth another step.
	settled = 1e-7
)

// A linearization holds the constraints at one point. With C their gradients in the
// coefficients, rows holds the rows of C·U⁻¹, less their leading zeros.
type linearization struct {
	miss []float64
	rows [][]float64
	gram mat.Cholesky // of the rows' products
}

// linearize returns the constraints at some coefficients. It reports false if they are not defined there, or
// depend on each other.
func (p *Surface) linearize(coefficients []float64, constraints Constraints) (*linearization, bool) {
	l := &linearization{}
	constraints(p.Rates(coefficients, len(p.events)), func(year int, miss float64, gradient []float64) {
		row := make([]float64, (p.years-len(p.events)-year)*p.basis.Size)
		for i, g := range gradient {
			p.basis.Spread(row, i, g)
		}
		p.solveLower(row)
		l.miss = append(l.miss, miss)
		l.rows = append(l.rows, row)
	})
	gram := mat.NewSymDense(len(l.rows), nil)
	for a, row := range l.rows {
		for b := a; b < len(l.rows); b++ {
			gram.SetSym(a, b, floats.Dot(tail(row, l.rows[b]), l.rows[b]))
		}
	}
	return l, !floats.HasNaN(l.miss) && l.gram.Factorize(gram)
}

// tail returns the end of x that lines up with row.
func tail(x, row []float64) []float64 { return x[len(x)-len(row):] }

// project moves x the shortest way to where each row times x is scale times that row's miss.
func (l *linearization) project(x []float64, scale float64) {
	gap := mat.NewVecDense(len(l.rows), nil)
	for a, row := range l.rows {
		gap.SetVec(a, scale*l.miss[a]-floats.Dot(row, tail(x, row)))
	}
	// The only error is a warning of ill conditioning, which the next step corrects for.
	_ = l.gram.SolveVecTo(gap, gap)
	for a, row := range l.rows {
		floats.AddScaled(tail(x, row), gap.AtVec(a), row)
	}
}

// Constrain returns the coefficients that fit best among those that meet the constraints,
// starting from the plain fit. If it fails, it returns where it stopped with the error.
//
// Each step solves the KKT system of the linearized constraints, through the band's factor.
// The step has two parts: one restores the constraints, and one improves the fit within them.
// The second ignores their curvature and can overshoot or fall short, so it alone is scaled, by the secant of
// its last two values. Damping the whole step would starve the first, and the targets would be missed.
func (p *Surface) Constrain(start []float64, constraints Constraints) ([]float64, error) {
	coefficients := slices.Clone(start)
	var before []float64
	scale, taken := 1.0, 1.0
	for range maxSteps {
		improve, err := p.score(coefficients)
		if err != nil {
			return coefficients, err
		}
		l, ok := p.linearize(coefficients, constraints)
		if !ok {
			break
		}
		p.solveLower(improve)
		l.project(improve, 0)
		gain := floats.Dot(improve, improve)
		if gain < settled && floats.Norm(l.miss, math.Inf(1)) < met {
			return coefficients, nil
		}
		if before != nil {
			if length := floats.Dot(before, before); length > settled/100 {
				if fell := 1 - floats.Dot(before, improve)/length; fell > 0 {
					scale = min(max(taken/fell, scale/10), 2*scale, 4)
				}
			}
		}
		before = improve

		step := make([]float64, len(improve))
		if gain >= settled {
			floats.ScaleTo(step, scale, improve)
		}
		l.project(step, -1)
		p.solveUpper(step)
		length := min(1, 1/floats.Norm(step, math.Inf(1))) // no coefficient moves by more than 1
		floats.AddScaled(coefficients, length, step)
		taken = length * scale
	}
	return coefficients, ErrNoConvergence
}
