package summary_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"lifespan/measures"
	"lifespan/measures/summary"
)

func observe(population string, year int, ex, gini float64) *summary.Observation {
	values := measures.Values{measures.Ex: ex, measures.Gini: gini}
	return &summary.Observation{Population: population, Year: year, Values: values}
}

func ExamplePanel() {
	panel := summary.NewPanel([]*summary.Observation{
		observe("A", 2000, 70, 0.12), observe("A", 2001, 71, 0.11),
		observe("B", 2000, 72, 0.10), observe("B", 2001, 69, 0.13),
	})
	fmt.Printf("r = %.1f\n", panel.Correlations(measures.Gini, 5)[0].Pearson)
	fmt.Println("longer and more equal:", panel.JointChange(measures.Gini, 2000, 2001).LongerMoreEqual)
	fmt.Println("most equal in 2001:", panel.BestPractice(measures.Gini, 2001).Population)
	// Output:
	// r = -1.0
	// longer and more equal: 0.5
	// most equal in 2001: A
}

func TestWindowsAndGaps(t *testing.T) {
	panel := summary.NewPanel([]*summary.Observation{
		observe("A", 2006, 9, 9), observe("A", 2000, 1, 1), observe("A", 2001, 2, 3),
		observe("A", 2002, 3, 2), observe("A", 2003, 3, 5),
		observe("B", 2007, 1, math.NaN()),
	})
	c := panel.Correlations(measures.Gini, 3)
	if c[0].N != 2 || !math.IsNaN(c[0].Pearson) || c[1].N != 3 || math.Abs(c[1].Pearson-0.5) > 1e-15 || c[4].N != 1 {
		t.Errorf("correlations %+v", c)
	}
	want := summary.JointChange{N: 3, LongerMoreEqual: 1.0 / 3, LongerLessEqual: 1.0 / 3, Unchanged: 1.0 / 3}
	got := panel.JointChange(measures.Gini, 0, 9999)
	if got != want || panel.JointChange(measures.Gini, 2001, 2002).N != 1 {
		t.Errorf("joint change %+v, want %+v", got, want)
	}
	if best := panel.BestPractice(measures.Gini, 2007); best != nil {
		t.Errorf("best of nothing: %+v", best)
	}
}

func TestRobustnessAgreesWithRanks(t *testing.T) {
	// The first two cross at (80·0.075 − 87·0.083) / (0.075 − 0.083) = 152.6; the last has no gini_norm at 122.
	standings := []measures.Standing{
		{Mean: 87, Gini: 0.075}, {Mean: 80, Gini: 0.083}, {Mean: 60, Gini: 0.3}, {Mean: 125, Gini: 0.1},
	}
	pairs, robust := summary.Robustness(standings, 122, []float64{150, 160})
	if pairs != 3 || !slices.Equal(robust, []float64{1, 2.0 / 3}) {
		t.Errorf("%d pairs, %v robust", pairs, robust)
	}
	low, high := summary.Ranks(standings, 122), summary.Ranks(standings[:3], 160)
	if !slices.Equal(low, []int{2, 1, 3, 0}) || !slices.Equal(high, []int{1, 2, 3}) {
		t.Errorf("ranks %v and %v", low, high)
	}
}
