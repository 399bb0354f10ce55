package study

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/decompose"
	"lifespan/transform"
)

// Subgroups returns the names of a series' subgroups.
func Subgroups(s *transform.Series) (names []string) {
	for _, part := range s.Parts {
		names = append(names, part.Subgroup)
	}
	return names
}

// Mixtures returns, by year, a series' life table with the counts of the named subgroups. A
// subgroup that the series lacks has nobody in it. A year whose subgroups are not its whole has no mixture.
func (d *Design) Mixtures(s *transform.Series, names []string) map[int]*decompose.Mixture {
	byYear := map[int]*decompose.Mixture{}
	for _, y := range d.Years(s) {
		byYear[y.Year] = &decompose.Mixture{Pooled: y.Table}
	}
	for _, c := range transform.CountsOf(s.Deaths) {
		if m := byYear[c.Year]; m != nil && m.Pooled.Origin != nil {
			m.Whole = countsOf(c)
		}
	}
	for _, part := range s.Parts {
		for _, c := range countsOrWeights(part) {
			m := byYear[c.Year]
			if m == nil {
				continue
			}
			if m.Subgroups == nil {
				m.Subgroups = make([]decompose.Counts, len(names))
			}
			m.Subgroups[slices.Index(names, part.Subgroup)] = countsOf(c)
		}
	}
	maps.DeleteFunc(byYear, func(year int, m *decompose.Mixture) bool {
		return m.Subgroups == nil || slices.Contains(s.Unsplit, year)
	})
	return byYear
}

func countsOf(c transform.Counts) decompose.Counts {
	return decompose.Counts{Age: c.Age, Deaths: c.Events, Exposure: c.Exposure}
}

// countsOrWeights returns a subgroup's counts by year. Where its whole is pooled by weights, those stand
// for the exposures, and the deaths are what its rates would bring.
func countsOrWeights(part *transform.Series) (counts []transform.Counts) {
	for _, y := range part.Years() {
		if y.People != nil {
			deaths := floats.MulTo(make([]float64, len(y.Mx)), y.Mx, y.People)
			counts = append(counts, transform.Counts{Year: y.Year, Age: y.Age, Events: deaths, Exposure: y.People})
		}
	}
	if counts == nil {
		return transform.CountsOf(part.Deaths)
	}
	return counts
}
