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
		if areWhole(g.ages, g.people) {
			b.unevenAges = append(b.unevenAges, g.ages)
		}
	}
}

// areWhole reports whether every group that is wider than is due has the people for its width.
func areWhole(ages, people []float64) bool {
	const leastShare = 0.8 // of the people for each year of age that its two neighbours suggest
	perYear := func(i int) float64 { return people[i] / (ages[i+1] - ages[i]) }
	for i := range len(ages) - 1 {
		if dueWidth(ages, i+1) == int(ages[i+1]-ages[i]) {
			continue
		}
		hasNeighbours := i > 0 && i+2 < len(ages)
		if !hasNeighbours || !(perYear(i) > leastShare*math.Sqrt(perYear(i-1)*perYear(i+1))) {
			return false
		}
	}
	return true
}

// isUneven reports whether a table's uneven groups are known to be whole, and says so if they are.
func (b *Builder) isUneven(d *Draft) bool {
	if !slices.ContainsFunc(b.unevenAges, func(ages []float64) bool { return slices.Equal(ages, d.Age) }) {
		return false
	}
	const message = "the age groups are uneven, and the sizes of their populations show that no row is lost"
	b.r.Once(parsed.Problem{Severity: parsed.Note, Message: message})
	return true
}
