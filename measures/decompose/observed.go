package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// Causes and subgroups are the parts of an age's contribution, and both are split in the same way.
//
// A table's rate need not be the observed one: it may be smoothed, fitted or drawn by the closing.
// A part is therefore judged by its own observed rates. It gets the effect that its change would have
// if the table's rates moved in proportion to the observed ones. What that leaves of the contribution,
// the rest, is shared by the size of the parts' changes. So a part that did not change gets nothing.

// observed returns the deaths and exposures behind a table, in its input's groups. Where the people
// are not known, they are those of the table's own stationary population.
func observed(t measures.Table) Counts {
	lived := make([]float64, len(t.Age))
	alive := 1.0
	for i := range t.Age {
		deaths := alive * t.Probability(i)
		alive -= deaths
		lived[i] = deaths * t.Ax[i]
		if i+1 < len(t.Age) {
			lived[i] += alive * (t.Age[i+1] - t.Age[i])
		}
	}
	age, mx, exposure := t.Age, t.Mx, lived
	if t.Origin != nil && t.Origin.Mx != nil {
		age, mx, exposure = t.Origin.Layout.Age, t.Origin.Mx, t.Origin.Exposure
		if exposure == nil {
			exposure = t.Origin.Layout.Sum(t.Age, lived)
		}
	}
	c := Counts{Age: age, Deaths: make([]float64, len(age)), Exposure: make([]float64, len(age))}
	for i, m := range mx {
		if !math.IsNaN(m) && exposure[i] > 0 {
			c.Deaths[i], c.Exposure[i] = m*exposure[i], exposure[i]
		}
	}
	return c
}

// observedLayout returns the groups in which both of a lane's tables were observed, none of them finer
// than the tables' own. grids are the ages of any other counts that must add up to those groups.
func (l *lane) observedLayout(grids ...[]float64) measures.Layout {
	layout := l.tables[0].Layout().Shared(l.tables[1].Layout())
	for _, grid := range append(grids, l.tables[0].Age, l.tables[1].Age) {
		layout.Age = kernel.SharedAges(nil, layout.Age, grid)
	}
	if layout.Age == nil {
		return measures.Layout{Age: l.result.Age[:1]}
	}
	return layout
}

// response returns by how many per cent the closed tables' rates at the result's i-th age rise, for
// one per cent in the observed rate. from and to are that rate in the two tables.
//
// It is 1, but for an open group whose life expectancy is 1/m of the observed rate. Mortality rises
// with age inside the group, so it takes more than one per cent at each age to cut that by one.
func (l *lane) response(i int, from, to float64) (response float64) {
	first, end := l.members(i)
	if end < len(l.result.fineAge) {
		return 1
	}
	for side, observed := range [2]float64{from, to} {
		s := &l.common[side]
		// These are the life expectancy, and its derivative in the logarithm of all rates at once.
		e := 1 / s.Mx[end-1]
		slope := -e
		for x := end - 2; x >= first; x-- {
			n, a, q := s.Age[x+1]-s.Age[x], s.Ax[x], s.Probability(x)
			slope = (1-q)*slope - (n-a+e)*q/(1+(n-a)*s.Mx[x])
			e = q*a + (1-q)*(n+e)
		}
		const rounding = 1e-9
		if math.Abs(e*observed-1) > rounding {
			return 1
		}
		response -= e / slope / 2
	}
	return response
}

// ratesIn returns deaths over exposure in each group of a layout, and 0 where there is nobody.
func (c Counts) ratesIn(layout measures.Layout) []float64 {
	rates := layout.Sum(c.Age, c.Deaths)
	for i, exposure := range layout.Sum(c.Age, c.Exposure) {
		if exposure > 0 {
			rates[i] /= exposure
		} else {
			rates[i] = 0
		}
	}
	return rates
}

// interval returns the interval of a grid that holds an age, or else the nearest.
func interval(grid []float64, age float64) int {
	i, exact := slices.BinarySearch(grid, age)
	if !exact {
		i--
	}
	return max(i, 0)
}

// withoutRounding returns a change in a rate, or 0 if it is only the rounding of numbers at some level.
func withoutRounding(change, level float64) float64 {
	const rounding = 1e-12
	if math.Abs(change) <= rounding*level {
		return 0
	}
	return change
}

// restShares returns each part's share of the rest in one group of ages, given the parts' changes in
// rate and their mean rates, both by group and then by part.
//
// A group can contribute although none of its own rates changed, as its a, its fitted rates and the
// closing follow other ages. The shares are then those of the nearest group in which some did, the
// younger one first. If no rate changed at all, they are the parts' shares of the deaths.
func restShares(changes, rates [][]float64, group int) []float64 {
	for _, byGroup := range [][][]float64{changes, rates} {
		for distance := range byGroup {
			for _, near := range []int{group - distance, group + distance} {
				if near < 0 || near >= len(byGroup) || floats.Norm(byGroup[near], 1) == 0 {
					continue
				}
				shares, total := make([]float64, len(byGroup[near])), floats.Norm(byGroup[near], 1)
				for part, value := range byGroup[near] {
					shares[part] = math.Abs(value) / total
				}
				return shares
			}
		}
	}
	parts := len(changes[group])
	return slices.Repeat([]float64{1 / float64(parts)}, parts)
}
