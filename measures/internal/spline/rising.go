package spline

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// fallWeight is the weight of the penalty on a curve that does not rise enough. It is far above the
// information in a large country's deaths. The BIC and the variance leave this penalty out, so that
// they do not jump when it starts to act.
const fallWeight = 1e8

// shortfall returns by how much the coefficient after the j-th fails to rise, or 0.
func (c Counts) shortfall(coefficients []float64, j int) float64 {
	if c.LeastRise == 0 || j < c.RisesFrom {
		return 0
	}
	return max(c.LeastRise-(coefficients[j+1]-coefficients[j]), 0)
}

func (c Counts) fallPenalty(coefficients []float64) (penalty float64) {
	for j := range c.Size - 1 {
		short := c.shortfall(coefficients, j)
		penalty += fallWeight * short * short
	}
	return penalty
}

// keepRising corrects a step of Fisher scoring for the penalty on shortfalls. Which
// coefficients fall short depends on the step, so it solves until the same ones do twice running. It
// reports false if the equations have no solution.
func (c Counts) keepRising(step *mat.VecDense, from []float64, score *mat.VecDense, normal *mat.SymDense) bool {
	if c.LeastRise == 0 {
		return true
	}
	var held []int // the coefficients whose rise to the next is penalized
	var to mat.VecDense
	for range c.Size {
		to.AddVec(mat.NewVecDense(c.Size, from), step)
		var short []int
		for j := range c.Size - 1 {
			if c.shortfall(to.RawVector().Data, j) > 0 {
				short = append(short, j)
			}
		}
		if slices.Equal(short, held) {
			break
		}
		held = short
		pull, stiff := mat.VecDenseCopyOf(score), mat.NewSymDense(c.Size, nil)
		stiff.CopySym(normal)
		for _, j := range held {
			difference := mat.NewVecDense(c.Size, nil)
			difference.SetVec(j, -1)
			difference.SetVec(j+1, 1)
			pull.AddScaledVec(pull, fallWeight*(c.LeastRise-(from[j+1]-from[j])), difference)
			stiff.SymRankOne(stiff, fallWeight, difference)
		}
		var factor mat.Cholesky
		if !factor.Factorize(stiff) {
			return false
		}
		_ = factor.SolveVecTo(step, pull) // the only error is a warning of ill conditioning
	}
	return true
}
