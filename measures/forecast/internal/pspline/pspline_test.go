package pspline

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func square(x float64) float64 { return x * x }

// At the constrained optimum the objective's gradient is a combination of the constraints'.
// Both are taken numerically here, from the definitions.
func TestConstrainedFitIsOptimal(t *testing.T) {
	const years, future, ages = 8, 3, 12
	var events, exposure [][]float64
	for y := range years {
		events, exposure = append(events, nil), append(exposure, nil)
		for x := range ages {
			events[y], exposure[y] = append(events[y], float64(20+3*x+(x*y*7)%11)), append(exposure[y], 1000)
		}
	}
	p := New(events, exposure, future, true, Settings{KnotSpacing: 4, AgeLambda: 2, YearLambda: 50})
	size := p.basis.Size
	objective := func(c []float64) (sum float64) {
		for y, rates := range p.Rates(c, 0)[:years] {
			for x, rate := range rates {
				sum += exposure[y][x]*rate - events[y][x]*math.Log(rate)
			}
		}
		for i := range c {
			if i%size >= 3 { // the first age has no age penalty
				sum += 2 * square(c[i]-2*c[i-1]+c[i-2]) / 2
			}
			if i >= 2*size {
				sum += 50 * square(c[i]-2*c[i-size]+c[i-2*size]) / 2
			}
		}
		return sum
	}
	central := &fd.Settings{Formula: fd.Central}
	plain, err := p.Fit()
	if slope := floats.Norm(fd.Gradient(nil, objective, plain, central), 2); err != nil || slope > 1e-4 {
		t.Fatalf("plain fit: error %v, gradient %g", err, slope)
	}
	c, err := p.Constrain(plain, func(rates [][]float64, add func(int, float64, []float64)) {
		for y, row := range rates {
			add(y, floats.Sum(row)/0.8-1, floats.ScaleTo(make([]float64, ages), 1/0.8, row))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	normals := mat.NewDense(len(c), future, nil)
	for y := range future {
		total := func(c []float64) float64 { return floats.Sum(p.Rates(c, years)[y]) }
		normals.SetCol(y, fd.Gradient(nil, total, c, central))
		if math.Abs(total(c)-0.8) > 1e-9 {
			t.Errorf("year %d has a total of %g", y, total(c))
		}
	}
	gradient := mat.NewVecDense(len(c), fd.Gradient(nil, objective, c, central))
	var multipliers, rest mat.VecDense
	if err := multipliers.SolveVec(normals, gradient); err != nil {
		t.Fatal(err)
	}
	rest.MulVec(normals, &multipliers)
	rest.SubVec(&rest, gradient)
	if rest.Norm(2) > 1e-3*gradient.Norm(2) {
		t.Errorf("%g of a gradient of %g lies along the constraints", rest.Norm(2), gradient.Norm(2))
	}
}
