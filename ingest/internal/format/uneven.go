package format

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// Ages such as 0, 1, 20, 30, 35 may be uneven groups, or usual ones that have lost rows. If a row is lost,
// the group before it has too few people for its seeming width, by the measure of its neighbours.

// findUnevenAges finds the grids of ages whose groups are as wide as they seem. All tables with one grid
// are judged together, as a single one may have small cohorts.
func (b *Builder) findUnevenAges(drafts []*Draft) {
	type grid struct{ ages, people []float64 }
	var grids []grid
	for _, d := range drafts {
		exposure := d.Values[parsed.Exposure]
		if exposure == nil || d.Age[len(d.Age)-1]-d.Age[0] < 3*float64(len(d.Age)) { // single ages are never uneven
			continue
		}
		if i := slices.IndexFunc(grids, func(g grid) bool { return slices.Equal(g.ages, d.Age) }); i >= 0 {
			floats.Add(grids[i].people, exposure)
		} else {
			grids = append(grids, grid{d.Age, slices.Clone(exposure)})
		}
	}
	for _, g := range grids {
		perYear := func(i int) float64 { return g.people[i] / (g.ages[i+1] - g.ages[i]) }
		whole := true
		for i := range len(g.ages) - 1 {
			if dueWidth(g.ages, i+1) != int(g.ages[i+1]-g.ages[i]) {
				whole = whole && i > 0 && i+2 < len(g.ages) && perYear(i) > 0.8*math.Sqrt(perYear(i-1)*perYear(i+1))
			}
		}
		if whole {
			b.unevenAges = append(b.unevenAges, g.ages)
		}
	}
}

// isUneven reports whether a table's uneven groups are known to be whole, and says so if they are.
func (b *Builder) isUneven(d *Draft) bool {
	if !slices.ContainsFunc(b.unevenAges, func(ages []float64) bool { return slices.Equal(ages, d.Age) }) {
		return false
	}
	b.r.Once(parsed.Problem{Severity: parsed.Note, Message: "the age groups are uneven, and the sizes of their populations show that no row is lost"})
	return true
}
