package measures_test

import (
	"math"
	"slices"
	"testing"

	"lifespan/measures"
)

func TestCountsMustNotBeNegativeAtAnyAge(t *testing.T) {
	ages := []float64{60, 70, 80}
	for _, bad := range []float64{-10, math.NaN(), math.Inf(1)} {
		// Two negative numbers would make a positive rate.
		deaths, exposure := []float64{bad, 20, 30}, []float64{100 * bad, 500, 200}
		if _, err := measures.FromCounts(ages, deaths, exposure, nil, ""); err == nil {
			t.Errorf("%g was accepted", bad)
		}
	}
}

func TestWhatIsNotDefinedIsNaN(t *testing.T) {
	table := siler(agesTo(110, true), 0.01, 1e-4, 2e-5, measures.Female, smooth)
	e := evaluate(t, table, measures.Options{})
	isNumber := func(x float64) bool { return !math.IsNaN(x) }
	for _, m := range []measures.Measure{measures.Theil, measures.C50, -1, measures.NumMeasures} {
		if s := e.Sensitivity(nil, m); len(s) != len(table.Age) || slices.ContainsFunc(s, isNumber) {
			t.Errorf("the sensitivity of %s is %v", m, s)
		}
	}
	for _, exposure := range [][]float64{nil, slices.Repeat([]float64{-1}, len(table.Age))} {
		if se := e.StandardErrors(exposure); !math.IsNaN(se[measures.Ex]) {
			t.Errorf("exposures %v give a standard error of %g", exposure, se[measures.Ex])
		}
	}
	if curve, _ := e.Lorenz(measures.Span{}); curve.Dominates(measures.Lorenz{}) {
		t.Error("a curve dominates an empty one")
	}
}

// A table that states nothing for its open interval continues the last rate along a logistic curve
// whose logit rises by 0.115 a year at 85. Here that curve's life table is added up age by age.
func TestAnOpenIntervalWithoutFiguresIsExtrapolated(t *testing.T) {
	const q, a = 0.3, 2.6
	ages, qx, ax := []float64{80, 85}, []float64{q, 1}, []float64{a, math.NaN()}
	table, err := measures.FromProbabilities(ages, qx, ax, measures.Female)
	if err != nil {
		t.Fatal(err)
	}
	last := q / (5*(1-q) + a*q)
	alive, want := 1.0, 0.0
	for x := 85.0; x <= 110; x++ {
		odds := last / (1 - last) * math.Exp(0.115*(x+0.5-82.5))
		m := odds / (1 + odds)
		lived := alive / (1 + m/2)
		if x == 110 {
			lived = alive / m
		}
		want += lived
		alive -= m * lived
	}
	near(t, "e(85)", table.Ax[1], want, 1e-12)
}
