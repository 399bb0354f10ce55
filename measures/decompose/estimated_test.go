package decompose_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/measures/estimate"
	"lifespan/measures/internal/kernel"
)

// closed returns a table with the ages that closing adds.
func closed(t measures.Table) measures.Table {
	var s kernel.Schedule
	s.Set(kernel.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax}, kernel.Options{})
	return measures.Table{Age: s.Age, Mx: s.Mx, Ax: s.Ax, Sex: t.Sex}
}

func TestTablesThatEndEarlyAreClosedOnceAndThenDecomposed(t *testing.T) {
	from, to := table(abridged(85), 3, 1), table(abridged(85), 1, 2)
	// The open rate falls to below the one before it, so the closing is at the floor of its slope.
	from.Mx[len(from.Mx)-1] *= 1.8
	to.Mx[len(to.Mx)-1] = 0.95 * to.Mx[len(to.Mx)-2]
	for _, span := range []measures.Span{{}, {From: 65}} {
		s := slow{measures.NewCalculator(measures.Options{}), span}
		for method, tolerance := range map[string]float64{decompose.Stepwise: 1e-11, decompose.Horiuchi: 1e-4} {
			d := must(decompose.New(decompose.Options{Method: method, Measures: smoothMeasures(), Span: &span}))
			r := must(d.ByAge(from, to))
			for row, age := range r.Age {
				byMethod := s.stepwise
				if method == decompose.Horiuchi {
					byMethod = s.horiuchi
				}
				var want measures.Values
				for i, x := range closed(from).Age {
					if x == age || x > age && age == 85 {
						own := byMethod(closed(from), closed(to), i)
						floats.Add(want[:], own[:])
					}
				}
				for j, m := range smoothMeasures() {
					near(t, []any{span, method, m, age}, r.Contribution[j][row], want[m], tolerance*r.From[j])
				}
			}
			for j, m := range smoothMeasures() {
				level := max(r.From[j], r.To[j])
				near(t, []any{"sum", m}, floats.Sum(r.Contribution[j]), r.To[j]-r.From[j], 1e-10*level)
			}
		}
	}
}

// causeCounts are deaths by cause and age, with their exposures.
type causeCounts struct {
	estimate.Data
	byCause [2][]float64
}

func newCounts(ages []float64, end float64, seed uint64) (c causeCounts) {
	random := rand.New(rand.NewPCG(seed, 9))
	c.Data = estimate.Data{Age: ages, End: end, Sex: measures.Male}
	for i, m := range rates(ages, 1+random.Float64(), seed) {
		exposure := 1e5 * (1 - ages[i]/130) * (0.7 + 0.6*random.Float64())
		share := random.Float64()
		c.Exposure = append(c.Exposure, exposure)
		c.byCause = [2][]float64{append(c.byCause[0], m*exposure*share), append(c.byCause[1], m*exposure*(1-share))}
	}
	return c
}

func (c causeCounts) table(o estimate.Options) decompose.CauseTable {
	c.Deaths = floats.AddTo(make([]float64, len(c.Age)), c.byCause[0], c.byCause[1])
	t := decompose.CauseTable{Table: must(estimate.Table(c.Data, o)).Table, Shares: make([][]float64, 2)}
	for _, x := range t.Age {
		own := 0 // an added age has the shares of the group that it lies in, or follows
		for own+1 < len(c.Age) && c.Age[own+1] <= x {
			own++
		}
		for cause, deaths := range c.byCause {
			t.Shares[cause] = append(t.Shares[cause], deaths[own]/c.Deaths[own])
		}
	}
	return t
}

// One cause changes at one age. The estimate spreads that to other ages, but not to the other cause.
func TestACauseThatDidNotChangeGetsNothing(t *testing.T) {
	for name, c := range map[string]struct {
		ages    []float64
		end     float64
		options estimate.Options
	}{
		"groups": {ages: abridged(85)}, "extended": {ages: abridged(85), end: 90},
		"fitted":   {ages: floats.Span(make([]float64, 101), 0, 100)},
		"smoothed": {ages: abridged(85), options: estimate.Options{Smooth: true}},
	} {
		for _, o := range []decompose.Options{{}, {Method: decompose.Stepwise}, {Proportional: true}} {
			for _, changed := range []int{0, len(c.ages) - 3, len(c.ages) - 2, len(c.ages) - 1} {
				from, to := newCounts(c.ages, c.end, 1), newCounts(c.ages, c.end, 1)
				to.byCause[0][changed] *= 0.7
				r, split, err := must(decompose.New(o)).ByCause(from.table(c.options), to.table(c.options))
				must(0, err)
				for m := range measures.NumCore {
					near(t, []any{name, o, changed, m}, floats.Sum(split[0][m]), r.To[m]-r.From[m], 1e-10*r.From[m])
					near(t, []any{name, o, changed, m, "the other"}, floats.Norm(split[1][m], 1), 0, 0)
				}
			}
		}
	}
}

// in returns the same counts in coarser groups.
func (c causeCounts) in(l measures.Layout) causeCounts {
	data := estimate.Data{Age: l.Age, End: l.End, Sex: c.Sex, Exposure: l.Sum(c.Age, c.Exposure)}
	return causeCounts{data, [2][]float64{l.Sum(c.Age, c.byCause[0]), l.Sum(c.Age, c.byCause[1])}}
}

func TestTheSameCountsInAnotherLayoutDifferOnlyInTheRemainder(t *testing.T) {
	full := newCounts(floats.Span(make([]float64, 101), 0, 100), 0, 3)
	layouts := []measures.Layout{
		{Age: full.Age}, {Age: full.Age[:86]}, {Age: abridged(85)}, {Age: abridged(75)}, {Age: abridged(75), End: 80},
		{Age: append([]float64{0}, abridged(90)[2:]...)},
	}
	for _, o := range []estimate.Options{{}, {Observed: true}, {Smooth: true}} {
		for i, a := range layouts {
			b := layouts[(i+1)%len(layouts)]
			from, to := full.in(a).table(o), full.in(b).table(o)
			r, split, err := must(decompose.New(decompose.Options{})).ByCause(from, to)
			must(0, err)
			for m := range measures.NumCore {
				explained := floats.Norm(r.Contribution[m], 1) + floats.Norm(split[0][m], 1)
				near(t, []any{o, i, m}, explained, 0, 1e-9*r.From[m])
				near(t, []any{o, i, m, "remainder"}, r.Remainder[m], r.To[m]-r.From[m], 1e-9*r.From[m])
			}
			arriaga := must(decompose.ByArriaga(from.Table, to.Table, measures.Span{}))
			near(t, []any{o, i, "Arriaga"}, arriaga.Remainder, r.To[measures.Ex]-r.From[measures.Ex], 1e-9)
		}
	}
}

func TestEstimatedTablesAddUp(t *testing.T) {
	singleTo := func(open int) []float64 { return floats.Span(make([]float64, open+1), 0, float64(open)) }
	grids := [][]float64{abridged(65), abridged(85), abridged(95), abridged(110), singleTo(90), singleTo(100)}
	random := rand.New(rand.NewPCG(4, 4))
	for seed := range uint64(300) {
		first := random.IntN(len(grids))
		second := first
		if seed%3 == 0 {
			second = random.IntN(len(grids))
		}
		from, to := newCounts(grids[first], 0, 2*seed), newCounts(grids[second], 0, 2*seed+1)
		floats.Scale(math.Exp(random.NormFloat64()/2), to.Exposure[len(to.Age)-1:]) // often beyond the closing's bounds
		o := decompose.Options{
			Method: []string{decompose.Horiuchi, decompose.Stepwise}[random.IntN(2)],
			Span:   []*measures.Span{nil, {From: 15}, {From: 65}, {From: 20, To: 60}}[random.IntN(4)],
		}
		a, b := from.table(estimate.Options{}), to.table(estimate.Options{})
		a.Omega, b.Omega = 200, 200
		r, split, err := must(decompose.New(o)).ByCause(a, b)
		must(0, err)
		for m := range measures.NumCore {
			level, change := max(r.From[m], r.To[m]), r.To[m]-r.From[m]
			if r.Remainder != nil && first != second {
				change -= r.Remainder[m]
			}
			near(t, []any{seed, m}, floats.Sum(r.Contribution[m]), change, 1e-10*level)
			near(t, []any{seed, m, "causes"}, floats.Sum(split[0][m])+floats.Sum(split[1][m]), change, 1e-10*level)
		}
		if r.Inexact {
			t.Errorf("seed %d did not settle", seed)
		}
	}
}
