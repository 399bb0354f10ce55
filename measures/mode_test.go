package measures_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lifespan/measures"
)

// slowMode follows docs/methods.md for the rates of ages 30 to 105, with whole matrices and a search on a fine grid.
func slowMode(t *testing.T, rates []float64) float64 {
	n := len(rates)
	exposure, alive := make([]float64, n), 1.0
	for i, m := range rates {
		exposure[i] = alive / (1 + m/2)
		alive -= m * exposure[i]
	}
	// The number of deaths is that at which chance gives the second differences below 78 their size.
	var expected, found float64
	for i := 1; i < 48; i++ {
		bend := (rates[i-1] - 2*rates[i] + rates[i+1]) * exposure[i]
		found += bend * bend
		expected += 2 * floats.Sum(rates[i-1:i+2]) * exposure[i]
	}
	floats.Scale(expected/found, exposure)

	differences := mat.NewDense(n-2, n, nil)
	for i := range n - 2 {
		copy(differences.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	curve := mat.NewVecDense(n, nil)
	for i, m := range rates {
		curve.SetVec(i, math.Log(m))
	}
	for range 20 { // Newton's method
		var hessian mat.Dense
		var score, step mat.VecDense
		hessian.Mul(differences.T(), differences)
		hessian.Scale(2*25000, &hessian)
		score.MulVec(&hessian, curve)
		for i, m := range rates {
			deaths := exposure[i] * math.Exp(curve.AtVec(i))
			score.SetVec(i, exposure[i]*m-deaths-score.AtVec(i))
			hessian.Set(i, i, hessian.At(i, i)+deaths)
		}
		if err := step.SolveVec(&hessian, &score); err != nil {
			t.Fatal(err)
		}
		curve.AddVec(curve, &step)
	}

	// Around each whole age the curve is the line through the two rates beside it,
	// and between whole ages its slope is linear too.
	var mode, logDensity, highest float64
	for x := 31.0; x < 104; x += 0.001 {
		i, part := int(x)-31, x-math.Floor(x)
		rise := func(i int) float64 {
			return curve.AtVec(i+1) - curve.AtVec(i) - math.Exp((curve.AtVec(i)+curve.AtVec(i+1))/2)
		}
		logDensity += 0.001 * ((1-part)*rise(i) + part*rise(i+1))
		if logDensity > highest {
			mode, highest = x, logDensity
		}
	}
	return mode
}

func TestTheModeMatchesItsSlowVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, noise := range []float64{0.01, 0.03, 0.1, 0.2} {
		factor := func() float64 { return math.Exp(noise * random.NormFloat64()) }
		table := siler(agesTo(110, false), 0.005, 3e-4, 2e-5, measures.Female, factor)
		e, err := measures.Evaluate(table, measures.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := e.Values()[measures.Mode], slowMode(t, table.Mx[30:106]); !(math.Abs(got-want) < 0.02) {
			t.Errorf("with a noise of %g the mode is %.3f, want %.3f", noise, got, want)
		}
	}
}
