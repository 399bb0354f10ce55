package measures_test

import (
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"pgregory.net/rapid"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

func TestMain(m *testing.M) {
	// A fixed seed, which -rapid.seed can still change.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func evaluate(t rapid.TB, table measures.Table, o measures.Options) *measures.Evaluation {
	t.Helper()
	e, err := measures.Evaluate(table, o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinAbs(got, want, tolerance) && !scalar.Same(got, want) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func TestValuesMatchTheDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o, ages := drawOptions(t), agesTo(110, rapid.Bool().Draw(t, "abridged"))
		if o.GiniRule == measures.Shkolnikov && rapid.Bool().Draw(t, "open at 85") {
			ages = agesTo(85, true)
		}
		table := drawTable(t, ages, true)
		e := evaluate(t, table, o)
		for _, span := range []measures.Span{{}, {From: 15}, {From: 80}, {From: 20, To: 65}, {To: 85}, {From: 65}} {
			got, ok := e.Over(span)
			if !ok {
				t.Fatalf("no values over %v", span)
			}
			for m, want := range slowValues(table, o, span) {
				if measures.Measure(m) != measures.Mode { // which a known law tests
					near(t, measures.Measure(m).String(), got[m], want, 1e-10*max(1, math.Abs(want)))
				}
			}
		}
		want := slowValues(table, o, measures.Span{})
		for m, got := range e.CoreValues() {
			near(t, "core "+measures.Measure(m).String(), got, want[m], 1e-10*max(1, math.Abs(want[m])))
		}
	})
}

func TestSpanMustLieOnIntervalStarts(t *testing.T) {
	e := evaluate(t, siler(agesTo(85, true), 0.01, 1e-4, 2e-5, measures.Female, smooth), measures.Options{})
	spans := []measures.Span{{From: 17}, {From: 20, To: 63}, {From: 90}, {From: 20, To: 90}, {From: 65, To: 20}}
	for _, span := range spans {
		if _, ok := e.Over(span); ok {
			t.Errorf("%v gave values", span)
		}
	}
}

func TestConstantRate(t *testing.T) {
	ages := agesTo(110, false)
	mx, ax := slices.Repeat([]float64{0.1}, len(ages)), slices.Repeat([]float64{0.5}, len(ages))
	table := measures.Table{Age: ages, Mx: mx, Ax: ax}
	v := evaluate(t, table, measures.Options{}).Values()
	near(t, "ex", v[measures.Ex], 10, 1e-12)
	near(t, "gini", v[measures.Gini], 0.5, 0.002)
	near(t, "entropy", v[measures.Entropy], 1, 0.002)
	near(t, "cv", v[measures.CV], 1, 0.002)
	near(t, "median", v[measures.Median], 10*math.Ln2, 0.01)
	near(t, "c50", v[measures.C50], 10*math.Ln2, 0.01)
}

func TestSensitivityIsTheDerivative(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := drawOptions(t)
		open := rapid.SampledFrom([]float64{110, 100, 85, 65}).Draw(t, "open")
		table := drawTable(t, agesTo(open, rapid.Bool().Draw(t, "abridged")), true)
		last := len(table.Age) - 1
		table.Omega = 1000 // above what a low rate at 65+ makes of life expectancy
		if rapid.Bool().Draw(t, "open rate below the one before") {
			table.Mx[last] = 0.9 * table.Mx[last-1]
		}
		e := evaluate(t, table, o)
		var s kernel.Schedule
		s.Set(kernel.Table{Age: table.Age, Mx: table.Mx, Ax: table.Ax, Sex: table.Sex}, kernel.Options(o))
		closed := measures.Table{Age: s.Age, Mx: s.Mx, Ax: s.Ax, Sex: table.Sex, Omega: table.Omega}
		// derivative returns m·∂f/∂m for the rates from one position up to another, and the measures near there.
		derivative := func(of measures.Table, first, end int) (slope, level measures.Values) {
			const h = 1e-5
			for _, sign := range []float64{1, -1} {
				changed := of
				changed.Mx = slices.Clone(of.Mx)
				floats.Scale(1+sign*h, changed.Mx[first:end])
				level = evaluate(t, changed, o).Values()
				floats.AddScaled(slope[:], sign/(2*h), level[:])
			}
			return slope, level
		}
		for _, i := range []int{0, rapid.IntRange(1, last).Draw(t, "age"), last - 1, last} {
			// A sensitivity is of the closed table, in which the open age stands for all from there on.
			end := i + 1
			if i == last {
				end = len(closed.Age)
			}
			slope, level := derivative(closed, i, end)
			// A standard error goes through the closing.
			// With one death at this age and countless at the others, it is the derivative.
			exposure := slices.Repeat([]float64{1e60}, last+1)
			exposure[i] = 1 / table.Mx[i]
			throughClosing, _ := derivative(table, i, i+1)
			errors := e.StandardErrors(exposure)
			for m := range measures.NumCore {
				near(t, m.String(), e.Sensitivity(nil, m)[i], -0.01*slope[m], 1e-7*math.Abs(slope[m])+1e-10*level[m])
				want := math.Abs(throughClosing[m])
				near(t, "the error of "+m.String(), errors[m], want, 1e-5*want+1e-8*level[m])
			}
		}
	})
}

func TestAbsoluteThresholdsAreBelowRelativeOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := evaluate(t, drawTable(t, agesTo(110, false), false), measures.Options{})
		ages := e.Thresholds()
		for _, pair := range [][2]measures.Measure{
			{measures.AID, measures.Gini}, {measures.SD, measures.CV}, {measures.EDagger, measures.Entropy},
		} {
			absolute, relative := ages[pair[0]], ages[pair[1]]
			if !(absolute < relative) {
				t.Errorf("the threshold of %s, %g, is not below that of %s, %g", pair[0], absolute, pair[1], relative)
			}
		}
	})
}

// The roots come from continuous formulas, so they meet the discrete derivative only where no
// single interval holds many deaths, as the first year of life did in the past.
func TestThresholdsAreWhereTheSensitivityTurns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		infant := rapid.Float64Range(0.002, 0.02).Draw(t, "infant")
		senescent := rapid.Float64Range(8e-6, 6e-5).Draw(t, "senescent")
		table := siler(agesTo(110, false), infant, 2e-4, senescent, measures.Male, smooth)
		e := evaluate(t, table, measures.Options{})
		for m := measures.Gini; m < measures.NumCore; m++ {
			near(t, m.String(), e.Thresholds()[m], turningAge(e, m), 0.05)
		}
	})
	e := evaluate(t, siler(agesTo(110, false), 0.15, 0.005, 6e-5, measures.Female, smooth), measures.Options{})
	if gap := turningAge(e, measures.EDaggerNorm) - e.Thresholds()[measures.EDaggerNorm]; gap < 0.1 || gap > 0.3 {
		t.Errorf("at an infant rate of 0.15 the gap is %g, and the manual says up to about a quarter of a year", gap)
	}
}

// turningAge is where the sensitivity, placed in the middle of each year of age, changes sign.
func turningAge(e *measures.Evaluation, m measures.Measure) float64 {
	s := e.Sensitivity(nil, m)
	i := slices.IndexFunc(s, func(x float64) bool { return x > 0 })
	return float64(i) - 0.5 + s[i-1]/(s[i-1]-s[i])
}

func TestNoThresholdWhereAllGainsRaiseInequality(t *testing.T) {
	table := siler(agesTo(110, false), 0.9, 0.01, 5e-5, measures.Male, smooth)
	e := evaluate(t, table, measures.Options{})
	if s := e.Sensitivity(nil, measures.AID)[0]; s <= 0 || !math.IsNaN(e.Thresholds()[measures.AID]) {
		t.Errorf("sensitivity at birth %g, threshold %g; want a positive one and none", s, e.Thresholds()[measures.AID])
	}
}

func TestOmega(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := drawTable(t, agesTo(110, true), true)
		gap := math.Inf(1)
		for _, table.Omega = range []float64{122, 1e3, 1e6, 1e9} {
			v := evaluate(t, table, measures.Options{}).Values()
			if next := v[measures.GiniNorm] - v[measures.Gini]; !(next > 0 && next < gap) {
				t.Fatalf("at omega %g gini_norm is %g above gini, after %g", table.Omega, next, gap)
			}
			gap = v[measures.GiniNorm] - v[measures.Gini]
		}
		near(t, "gini_norm less gini", gap, 0, 1e-7)
		table.Omega = 20
		v := evaluate(t, table, measures.Options{}).Values()
		if !math.IsNaN(v[measures.GiniNorm]) || !math.IsNaN(v[measures.SDNorm]) ||
			!math.IsNaN(v[measures.EDaggerNorm]) {
			t.Errorf("normalized measures below the life expectancy: %v", v)
		}
	})
}

func TestCrossingIsWhereTheOrderChanges(t *testing.T) {
	a, b := measures.Standing{Mean: 87, Gini: 0.075}, measures.Standing{Mean: 80, Gini: 0.083}
	at := measures.Crossing(a, b, 122)
	near(t, "gini_norm at the crossing", a.GiniNorm(at), b.GiniNorm(at), 1e-12)
	if !math.IsNaN(measures.Crossing(a, b, at+1)) || !math.IsNaN(measures.Crossing(a, a, 122)) {
		t.Error("found a crossing below the set omega, or between equals")
	}
}

func TestClosingKeepsLifeExpectancy(t *testing.T) {
	for _, open := range []float64{0.02, 0.15, 0.6, 0.98, 1.5, 7} { // by slope, by level, and not at all
		table := siler(agesTo(85, true), 0.01, 1e-4, 2e-5, measures.Female, smooth)
		table.Mx[len(table.Mx)-1] = open
		v := evaluate(t, table, measures.Options{}).Values()
		near(t, "ex", v[measures.Ex], slowValues(table, measures.Options{}, measures.Span{})[measures.Ex], 1e-11)
	}
}

func TestColumnsAndLorenzCurve(t *testing.T) {
	table := siler(agesTo(110, true), 0.1, 1e-3, 3e-5, measures.Male, smooth)
	e := evaluate(t, table, measures.Options{GiniRule: measures.Discrete})
	c := e.Columns(measures.Columns{})
	area, years := 0.0, 0.0
	for i, lorenz := range append(c.Lorenz[1:], 1) {
		area, years = area+c.Dx[i]*(c.Lorenz[i]+lorenz)/2, years+c.PersonYears[i]
		near(t, "mx", c.Dx[i]/c.PersonYears[i], table.Mx[i], 1e-12)
	}
	near(t, "twice the area above the curve", 1-2*area, e.Values()[measures.Gini], 1e-12)
	near(t, "person-years", years, c.Ex[0], 1e-11)

	curve, _ := e.Lorenz(measures.Span{})
	if !floats.EqualApprox(curve.Years, append(c.Lorenz, 1), 1e-12) {
		t.Errorf("the curve %v differs from the column", curve)
	}
	bent := func(people, years float64) measures.Lorenz {
		return measures.Lorenz{People: []float64{0, people, 1}, Years: []float64{0, years, 1}}
	}
	high, low, crossing := bent(0.5, 0.4), bent(0.6, 0.3), bent(0.1, 0.01)
	if !high.Dominates(low) || low.Dominates(high) || low.Dominates(low) ||
		crossing.Dominates(high) || high.Dominates(crossing) {
		t.Error("wrong dominance")
	}
}

func series(years int) (tables []measures.Table) {
	for t := range years {
		tables = append(tables, siler(agesTo(110, false), 0.1/float64(t+1), 1e-3, 3e-5, measures.Male, smooth))
	}
	return tables
}

func TestLanesDoNotAffectEachOther(t *testing.T) {
	tables := series(7)
	tables[2] = siler(agesTo(85, false), 0.02, 1e-3, 3e-5, measures.Female, smooth)
	tables[3] = siler(agesTo(85, true), 0.02, 1e-3, 3e-5, measures.Female, smooth)
	visited := 0
	measures.NewCalculator(measures.Options{}).Each(tables, func(i int, e *measures.Evaluation) {
		alone := evaluate(t, tables[i], measures.Options{})
		got, _ := e.Over(measures.Span{From: 20, To: 65})
		want, _ := alone.Over(measures.Span{From: 20, To: 65})
		visited++
		sameValues := floats.Same(got[:], want[:]) && e.Values() == alone.Values()
		if !sameValues || !slices.Equal(e.Sensitivity(nil, measures.SD), alone.Sensitivity(nil, measures.SD)) {
			t.Errorf("table %d differs from its evaluation alone", i)
		}
	})
	if visited != len(tables) {
		t.Errorf("visited %d of %d tables", visited, len(tables))
	}
}

func TestNoAllocationForEachTable(t *testing.T) {
	tables, c, dst := series(9), measures.NewCalculator(measures.Options{}), make([]float64, 111)
	exposure := slices.Repeat([]float64{1000}, 111)
	if n := testing.AllocsPerRun(3, func() {
		c.Each(tables, func(_ int, e *measures.Evaluation) {
			e.Values()
			e.Over(measures.Span{From: 20, To: 65})
			e.Thresholds()
			e.Sensitivity(dst, measures.Gini)
			e.StandardErrors(exposure)
		})
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

// Six in ten die evenly from 20 to 65, and the rest count as dying at 65. The shortest half is those
// four, and the one in ten who died in the last seven and a half years.
func TestQuantilesOverARange(t *testing.T) {
	over := func(q float64) measures.Values {
		table, err := measures.FromProbabilities([]float64{20, 65}, []float64{q, 1}, []float64{22.5, 10}, measures.Male)
		if err != nil {
			t.Fatal(err)
		}
		v, _ := evaluate(t, table, measures.Options{}).Over(measures.Span{From: 20, To: 65})
		return v
	}
	nan := math.NaN()
	for q, want := range map[float64][3]float64{0.6: {37.5, 26.25, 7.5}, 0.3: {nan, 7.5, nan}, 0.2: {nan, nan, nan}} {
		for i, m := range []measures.Measure{measures.Median, measures.IQR, measures.C50} {
			near(t, m.String(), over(q)[m], want[i], 1e-12)
		}
	}
}

func TestNoMeasureLeavesItsRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ages := agesTo(rapid.SampledFrom([]float64{60, 85, 110}).Draw(t, "open"), true)
		mx := make([]float64, len(ages))
		for i := range mx {
			mx[i] = math.Pow(10, rapid.Float64Range(-4, 3).Draw(t, "log rate"))
		}
		table, err := measures.FromRates(ages, mx, nil, measures.Total)
		if err != nil {
			t.Fatal(err)
		}
		v := evaluate(t, table, drawOptions(t)).Values()
		negative := floats.Count(func(x float64) bool { return x < 0 }, v[:]) > 0
		aboveOne := v[measures.Gini] > 1 || v[measures.GiniNorm] > 1 ||
			v[measures.SDNorm] > 1 || v[measures.EDaggerNorm] > 1
		if negative || aboveOne {
			t.Errorf("%v", v)
		}
	})
}
