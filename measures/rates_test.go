package measures_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"lifespan/measures"
)

func TestAxRules(t *testing.T) {
	ages := []float64{0, 1, 5, 10, 15, 20, 25, 30}
	mx := []float64{0.03, 0.004, 0.001, 0, 0.002, 0.9, 0.004, 0.2}
	for sex, want := range map[string][2]float64{
		measures.Female: {0.04667 + 3.88089*0.03, 1.522 - 1.518*0.03},
		measures.Male:   {0.02832 + 3.26021*0.03, 1.651 - 2.816*0.03},
		measures.Total:  {(0.04667 + 0.02832 + 7.1411*0.03) / 2, (1.522 + 1.651 - 4.334*0.03) / 2},
	} {
		table, err := measures.FromRates(ages, mx, nil, sex)
		if err != nil {
			t.Fatal(err)
		}
		greville := func(m, k float64) float64 { return 2.5 - 25.0/12*(m-k) }
		for i, a := range []float64{
			want[0], want[1], greville(0.001, 0.095), greville(0, math.Log(2)/10), greville(0.002, 0.095),
			greville(0.9, math.Log(2)/10), greville(0.004, math.Log(2)/10), 5,
		} {
			near(t, sex+" ax", table.Ax[i], a, 1e-12)
		}
	}
}

func TestRateAboveTwoGetsAConstantHazard(t *testing.T) {
	table, err := measures.FromRates([]float64{108, 109, 110}, []float64{0, 7, 1}, []float64{0.5, 0.5, 1}, "")
	if err != nil {
		t.Fatal(err)
	}
	near(t, "qx", evaluate(t, table, measures.Options{}).Columns(measures.Columns{}).Qx[1], 1-math.Exp(-7), 1e-12)
}

func TestPoolingOfTopAges(t *testing.T) {
	ages := []float64{100, 101, 102, 103, 104}
	for name, c := range map[string]struct {
		deaths, exposure []float64
		open, rate       float64
	}{
		"enough":            {[]float64{9, 8, 7, 6, 5}, []float64{20, 20, 20, 20, 10}, 104, 0.5},
		"few deaths":        {[]float64{9, 8, 3, 1, 1}, []float64{20, 20, 6, 3, 1}, 102, 0.5},
		"no exposure below": {[]float64{9, 0, 7, 6, 5}, []float64{20, 0, 12, 12, 12}, 101, 0.5},
		"no exposure above": {[]float64{9, 8, 7, 6, 6}, []float64{20, 20, 20, 24, 0}, 103, 0.5},
	} {
		table, err := measures.FromCounts(ages, c.deaths, c.exposure, nil, "")
		if w := len(table.Age) - 1; err != nil || table.Age[w] != c.open || table.Mx[w] != c.rate {
			t.Errorf("%s: %v, %v", name, table, err)
		}
	}
	_, err := measures.FromCounts(ages, []float64{1, 0, 0, 0, 1}, ages, nil, "")
	if !errors.Is(err, measures.ErrTooFewDeaths) {
		t.Errorf("two deaths: %v", err)
	}
	table, err := measures.FromRates(ages, []float64{0.4, 0.5, 0, math.NaN(), 3}, nil, "")
	if err != nil || len(table.Age) != 2 {
		t.Errorf("rates with a gap: %v, %v", table, err)
	}
}

func TestProbabilitiesGiveBackTheRates(t *testing.T) {
	want := siler(agesTo(85, true), 0.08, 1e-3, 3e-5, measures.Female, smooth)
	ax := slices.Repeat([]float64{math.NaN()}, len(want.Age))
	ax[len(ax)-1] = want.Ax[len(ax)-1]
	qx := evaluate(t, want, measures.Options{}).Columns(measures.Columns{}).Qx
	got, err := measures.FromProbabilities(want.Age, qx, ax, measures.Female)
	if err != nil {
		t.Fatal(err)
	}
	for i, m := range want.Mx {
		near(t, "mx", got.Mx[i], m, 1e-12)
	}
}

func TestInvalidTables(t *testing.T) {
	one := []float64{0.5, 0.5}
	for want, table := range map[string]measures.Table{
		"no ages":       {},
		"rising":        {Age: []float64{1, 1}, Mx: one, Ax: one},
		"1 values":      {Age: []float64{0, 1}, Mx: one[:1], Ax: one},
		"0 or more":     {Age: []float64{0, 1}, Mx: []float64{math.NaN(), 1}, Ax: one},
		"expected ax":   {Age: []float64{0, 1}, Mx: one, Ax: []float64{2, 1}},
		"qx above 1":    {Age: []float64{0, 1}, Mx: []float64{3, 1}, Ax: one},
		"open interval": {Age: []float64{0, 1}, Mx: []float64{1, 0}, Ax: one},
		"unknown sex":   {Age: []float64{0, 1}, Mx: one, Ax: one, Sex: "F"},
	} {
		if _, err := measures.Evaluate(table, measures.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
