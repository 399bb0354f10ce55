package decompose_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/measures/estimate"
)

// The slow versions close each table on their way anew.
func TestTablesThatEndEarlyAreDecomposedThroughTheirClosing(t *testing.T) {
	from, to := table(abridged(85), 3, 1), table(abridged(85), 1, 2)
	// The open rate falls to below the one before it, so the closing meets the floor of its slope on the way.
	from.Mx[len(from.Mx)-1] *= 1.8
	to.Mx[len(to.Mx)-1] = 0.95 * to.Mx[len(to.Mx)-2]
	for _, span := range []measures.Span{{}, {From: 65}} {
		s := slow{measures.NewCalculator(measures.Options{}), span}
		for method, tolerance := range map[string]float64{decompose.Stepwise: 1e-11, decompose.Horiuchi: 1e-4} {
			r := must(must(decompose.New(decompose.Options{Method: method, Measures: smoothMeasures(), Span: &span})).ByAge(from, to))
			for row, age := range r.Age {
				want := s.stepwise(from, to, slices.Index(from.Age, age))
				if method == decompose.Horiuchi {
					want = s.horiuchi(from, to, slices.Index(from.Age, age))
				}
				for j, m := range smoothMeasures() {
					near(t, []any{span, method, m, age}, r.Contribution[j][row], want[m], tolerance*r.From[j])
				}
			}
			for j, m := range smoothMeasures() {
				near(t, []any{"sum", m}, floats.Sum(r.Contribution[j]), r.To[j]-r.From[j], 1e-10*max(r.From[j], r.To[j]))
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

func (c causeCounts) table() decompose.CauseTable {
	c.Deaths = floats.AddTo(make([]float64, len(c.Age)), c.byCause[0], c.byCause[1])
	t := decompose.CauseTable{Table: must(estimate.Table(c.Data, estimate.Options{})).Table, Shares: make([][]float64, 2)}
	for i := range t.Age {
		for cause, deaths := range c.byCause {
			own := min(i, len(deaths)-1) // an added open interval has the shares of the last group
			t.Shares[cause] = append(t.Shares[cause], deaths[own]/c.Deaths[own])
		}
	}
	return t
}

func TestARateThatDidNotChangeGetsNothing(t *testing.T) {
	for _, method := range []string{decompose.Horiuchi, decompose.Stepwise} {
		d := must(decompose.New(decompose.Options{Method: method}))
		for _, end := range []float64{0, 90} {
			for changed, age := range abridged(85) {
				from, to := newCounts(abridged(85), end, 1), newCounts(abridged(85), end, 1)
				to.byCause[0][changed] *= 0.7
				r, split, err := d.ByCause(from.table(), to.table())
				must(0, err)
				for m := range measures.NumCore {
					near(t, []any{method, end, age, m}, split[0][m][changed], r.To[m]-r.From[m], 1e-10*r.From[m])
					split[0][m][changed] = 0
					near(t, []any{method, end, age, m, "others"}, floats.Norm(split[0][m], 1)+floats.Norm(split[1][m], 1), 0, 1e-13*r.From[m])
				}
			}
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
		a, b := from.table(), to.table()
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
