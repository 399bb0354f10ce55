package measures

import (
	"fmt"
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// FromProbabilities builds a table from death probabilities. The first age with q = 1, or
// else the last age, is the open interval, and its ax is its life expectancy. Where ax is
// nil or NaN the rules of [SetAx] apply, and the open interval continues the last positive rate
// along a logistic curve, with the slope that is usual at that age.
func FromProbabilities(age, qx, ax []float64, sex string) (Table, error) {
	if ax == nil {
		ax = missing(len(age))
	}
	if err := checkAges(age, qx, ax); err != nil {
		return Table{}, err
	}
	w := slices.Index(qx, 1)
	if w < 0 {
		w = len(age) - 1
	}
	t := Table{Age: age[:w+1], Mx: make([]float64, w+1), Ax: slices.Clone(ax[:w+1]), Sex: sex}
	var unknown []int
	for i, q := range qx[:w] {
		if !(q >= 0 && q < 1) {
			return Table{}, fmt.Errorf("age %g: expected qx from 0 to 1, found %g", age[i], q)
		}
		n := age[i+1] - age[i]
		if math.IsNaN(ax[i]) {
			unknown = append(unknown, i)
			t.Ax[i] = n / 2
		}
		t.Mx[i] = kernel.Rate(n, q, t.Ax[i])
	}
	// The rules give a from m, and m depends on a.
	const maxPasses, settled = 100, 1e-14
	for pass, moved := 0, true; moved && pass < maxPasses; pass++ {
		moved = false
		for _, i := range unknown {
			a := kernel.RuleAx(t.plain(), i)
			moved = moved || math.Abs(a-t.Ax[i]) > settled
			t.Ax[i] = a
			t.Mx[i] = kernel.Rate(age[i+1]-age[i], qx[i], a)
		}
	}
	if math.IsNaN(t.Ax[w]) {
		// Chance, or survivors rounded to whole numbers, can leave the last intervals without deaths.
		i := w - 1
		for i >= 0 && t.Mx[i] == 0 {
			i--
		}
		if i < 0 {
			return Table{}, ErrTooFewDeaths
		}
		// An interval twice as wide as the way from that one's middle has the same middle.
		t.Ax[w] = kernel.Extrapolate(age[w], 2*age[w]-age[i]-age[i+1], t.Mx[i])
	}
	t.Mx[w] = 1 / t.Ax[w]
	return t, t.Validate()
}
