package decompose_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"lifespan/measures"
	"lifespan/measures/decompose"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what any, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinAbs(got, want, tolerance) {
		t.Errorf("%v = %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func abridged(open float64) []float64 {
	ages := []float64{0, 1}
	for x := 5.0; x <= open; x += 5 {
		ages = append(ages, x)
	}
	return ages
}

// rates returns a Siler curve at some level, with noise.
func rates(ages []float64, level float64, seed uint64) []float64 {
	random, mx := rand.New(rand.NewPCG(seed, 0)), make([]float64, len(ages))
	for i, x := range ages {
		g := 2e-5 * math.Exp(0.1*(x+2))
		mx[i] = (level*(0.01*math.Exp(-x)+2e-4) + g/(1+g)) * (0.9 + 0.2*random.Float64())
	}
	return mx
}

func table(ages []float64, level float64, seed uint64) measures.Table {
	return must(measures.FromRates(ages, rates(ages, level, seed), nil, measures.Male))
}

func smoothMeasures() (list []measures.Measure) {
	for m := range measures.NumMeasures {
		if m.Smooth() {
			list = append(list, m)
		}
	}
	return list
}

// slow evaluates tables one at a time, as a check on the one-pass methods.
type slow struct {
	*measures.Calculator
	span measures.Span
}

func (s slow) values(t measures.Table) (v measures.Values) {
	s.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { v, _ = e.Over(s.span) })
	return v
}

// mix returns the table that has gone share(i) of the way at each age.
func mix(from, to measures.Table, share func(i int) float64) measures.Table {
	t := from
	t.Mx, t.Ax = slices.Clone(from.Mx), slices.Clone(from.Ax)
	for i := range t.Mx {
		t.Mx[i] += share(i) * (to.Mx[i] - from.Mx[i])
		t.Ax[i] += share(i) * (to.Ax[i] - from.Ax[i])
	}
	return t
}

func (s slow) stepwise(from, to measures.Table, age int) (c measures.Values) {
	replaced := func(a, b measures.Table, below int) measures.Values {
		return s.values(mix(a, b, func(i int) float64 { return float64(min(max(below-i, 0), 1)) }))
	}
	there, thereBefore := replaced(from, to, age+1), replaced(from, to, age)
	back, backBefore := replaced(to, from, age+1), replaced(to, from, age)
	for m := range c {
		c[m] = (there[m] - thereBefore[m] - back[m] + backBefore[m]) / 2
	}
	return c
}

// horiuchi is the authors' own algorithm: small equal steps, each age moved about their middle.
func (s slow) horiuchi(from, to measures.Table, age int) (c measures.Values) {
	const steps = 300
	for step := range steps {
		moved := func(by float64) measures.Values {
			return s.values(mix(from, to, func(i int) float64 {
				if i == age {
					return (float64(step) + 0.5 + by) / steps
				}
				return (float64(step) + 0.5) / steps
			}))
		}
		up, down := moved(0.5), moved(-0.5)
		for m := range c {
			c[m] += up[m] - down[m]
		}
	}
	return c
}

func TestMethodsMatchTheirSlowVersions(t *testing.T) {
	from, to := table(abridged(110), 12, 1), table(abridged(110), 1, 2)
	options := []measures.Options{{}, {GiniRule: measures.Shkolnikov}, {GiniRule: measures.Discrete, Achieved: true}}
	for _, o := range options {
		for _, span := range []measures.Span{{}, {From: 15}, {From: 20, To: 65}} {
			s := slow{measures.NewCalculator(o), span}
			for method, tolerance := range map[string]float64{decompose.Stepwise: 1e-11, decompose.Horiuchi: 2e-6} {
				asked := decompose.Options{Options: o, Method: method, Measures: smoothMeasures(), Span: &span}
				d := must(decompose.New(asked))
				r := must(d.ByAge(from, to))
				a, b := s.values(from), s.values(to)
				for row, age := range r.Age {
					want := s.stepwise(from, to, slices.Index(from.Age, age))
					if method == decompose.Horiuchi {
						want = s.horiuchi(from, to, slices.Index(from.Age, age))
					}
					for j, m := range smoothMeasures() {
						what := []any{o, span, method, m, age}
						near(t, what, r.Contribution[j][row], want[m], tolerance*max(a[m], b[m]))
					}
				}
				for j, m := range smoothMeasures() {
					near(t, []any{"sum", m}, floats.Sum(r.Contribution[j]), b[m]-a[m], 1e-10*max(a[m], b[m]))
				}
			}
		}
	}
}

func TestWhatNoAgeExplainsIsTheRemainder(t *testing.T) {
	older := table(abridged(85), 1, 2)
	older.Omega = 130
	s := slow{measures.NewCalculator(measures.Options{}), measures.Span{}}
	for name, c := range map[string]struct {
		to        measures.Table
		remainder bool
	}{
		"same grid":   {table(abridged(85), 1, 2), false},
		"finer grid":  {table(abridged(95), 1, 2), true},
		"other omega": {older, true},
	} {
		from := table(abridged(85), 2, 1)
		r := must(must(decompose.New(decompose.Options{})).ByAge(from, c.to))
		if !slices.Equal(r.Age, abridged(85)) || (r.Remainder != nil) != c.remainder {
			t.Fatalf("%s: ages %v, remainder %v", name, r.Age, r.Remainder)
		}
		for m := range measures.NumCore {
			sum := floats.Sum(r.Contribution[m])
			if c.remainder {
				sum += r.Remainder[m]
			}
			near(t, []any{name, m}, sum, s.values(c.to)[m]-s.values(from)[m], 1e-10*r.From[m])
		}
		if c.remainder {
			near(t, "the remainder of ex, which collapsing keeps", r.Remainder[measures.Ex], 0, 1e-8)
		}
	}
}

func TestEarlyAndLate(t *testing.T) {
	r := must(must(decompose.New(decompose.Options{})).ByAge(table(abridged(110), 3, 1), table(abridged(110), 1, 2)))
	c := r.Contribution[measures.Gini]
	early, late := r.EarlyLate(int(measures.Gini), 10, 12) // a fifth of the way through 10-14
	near(t, "early", early, floats.Sum(c[:3])+c[3]/5, 1e-15)
	near(t, "late", late, floats.Sum(c[4:])+c[3]*4/5, 1e-15)
	early, _ = r.EarlyLate(int(measures.Gini), math.NaN(), 10)
	near(t, "early with one threshold missing", early, c[0]+c[1], 1e-15)
}

func TestPairsDoNotAffectEachOtherOrAllocate(t *testing.T) {
	var pairs []decompose.Pair
	for i, level := range []float64{1.01, 30, 1.1, 2, 15, 1} {
		from, to := table(abridged(110), 1, 0), table(abridged(110), level, uint64(i))
		pairs = append(pairs, decompose.Pair{From: from, To: to})
	}
	for _, method := range []string{decompose.Horiuchi, decompose.Stepwise} {
		o := decompose.Options{Method: method}
		d, alone := must(decompose.New(o)), must(decompose.New(o))
		must(0, d.Each(pairs, func(i int, r *decompose.Result) {
			want := must(alone.ByAge(pairs[i].From, pairs[i].To))
			if !slices.EqualFunc(r.Contribution, want.Contribution, slices.Equal) {
				t.Errorf("%s: pair %d differs from its result alone", method, i)
			}
		}))
		if n := testing.AllocsPerRun(3, func() { must(0, d.Each(pairs, func(int, *decompose.Result) {})) }); n > 0 {
			t.Errorf("%s: %g allocations", method, n)
		}
	}
}

func TestSpanInWhichOneTableHasNoDeaths(t *testing.T) {
	from, to := table(abridged(110), 1, 1), table(abridged(110), 1, 2)
	clear(from.Mx[2:4])
	r := must(must(decompose.New(decompose.Options{Span: &measures.Span{From: 5, To: 15}})).ByAge(from, to))
	if r.Inexact {
		t.Error("the integral did not settle")
	}
	near(t, "sd", floats.Sum(r.Contribution[measures.SD]), r.To[measures.SD], 1e-9)
}

func twoCauses(t measures.Table, share float64) decompose.CauseTable {
	n := len(t.Age)
	shares := [][]float64{slices.Repeat([]float64{share}, n), slices.Repeat([]float64{1 - share}, n)}
	return decompose.CauseTable{Table: t, Shares: shares}
}

func TestCausesAddUpAtEachAge(t *testing.T) {
	for _, method := range []string{decompose.Horiuchi, decompose.Stepwise} {
		for _, open := range []float64{85, 95} {
			from, to := table(abridged(85), 3, 1), table(abridged(open), 1, 2)
			from.Mx[3], to.Mx[3], to.Mx[4] = 0, 0, 0
			d := must(decompose.New(decompose.Options{Method: method}))
			r, split, err := d.ByCause(twoCauses(from, 0.3), twoCauses(to, 0.6))
			must(0, err)
			for m := range measures.NumCore {
				for i := range r.Age {
					near(t, []any{method, m, i}, split[0][m][i]+split[1][m][i], r.Contribution[m][i], 1e-13*r.From[m])
				}
			}
		}
	}
}

// Where the all-cause rate stands still, each cause gets its own change times the derivative.
func TestCausesThatCancel(t *testing.T) {
	from := table(abridged(110), 2, 1)
	to := mix(from, table(abridged(110), 1, 2), func(int) float64 { return 1e-13 })
	_, split, err := must(decompose.New(decompose.Options{})).ByCause(twoCauses(from, 0.3), twoCauses(to, 0.5))
	must(0, err)
	for i, s := range must(measures.Evaluate(from, measures.Options{})).Sensitivity(nil, measures.Gini) {
		near(t, i, split[0][measures.Gini][i], -100*s*0.2, 1e-12)
		near(t, i, split[1][measures.Gini][i], 100*s*0.2, 1e-12)
	}
}

func TestEliminate(t *testing.T) {
	all := table(abridged(110), 2, 1)
	e := must(measures.Evaluate(all, measures.Options{}))
	qx, ax := e.Columns(measures.Columns{}).Qx, slices.Clone(all.Ax)
	for i, q := range qx {
		qx[i] = 1 - math.Pow(1-q, 0.7)
	}
	ax[len(ax)-1] /= 0.7
	without := must(measures.FromProbabilities(all.Age, qx, ax, all.Sex))
	want := must(measures.Evaluate(without, measures.Options{})).Values()
	d := must(decompose.New(decompose.Options{}))
	for m, change := range must(d.Eliminate(twoCauses(all, 0.3)))[0] {
		near(t, measures.Measure(m), change, want[m]-e.Values()[m], 1e-11)
	}
	changes := must(d.Eliminate(twoCauses(all, 1)))
	if !math.IsNaN(changes[0][measures.Ex]) || math.Abs(changes[1][measures.Ex]) > 1e-12 {
		t.Errorf("the only cause and an absent one: %v", changes)
	}
}

func TestRefusals(t *testing.T) {
	for _, o := range []decompose.Options{
		{Method: "arriaga"}, {Measures: []measures.Measure{measures.IQR}}, {Options: measures.Options{GiniRule: "x"}},
	} {
		if _, err := decompose.New(o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	a := table(abridged(85), 1, 1)
	if _, err := must(decompose.New(decompose.Options{})).ByAge(a, table(abridged(85)[3:], 1, 1)); err == nil {
		t.Error("different first ages were accepted")
	}
	if _, err := must(decompose.New(decompose.Options{Span: &measures.Span{From: 17}})).ByAge(a, a); err == nil {
		t.Error("an age inside a group was accepted")
	}
}
