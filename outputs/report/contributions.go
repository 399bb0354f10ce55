package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
)

// The figures of change over time, by age.

// recent is the number of years over which changes are added up, unless a first year is chosen.
const recent = 20

// stretches cuts the recent yearly changes where years are missing, as the change across those is in
// no row. A sum over both sides would pass for the whole period's. It returns at most the last two.
func (r *results) stretches(rows []row) (list [][]row) {
	rows = filter(rows, func(one row) bool { return one.number("year_from") >= float64(r.From) })
	if r.From == 0 {
		rows = latest(rows, recent)
	}
	start := 0
	for i := range rows {
		if i+1 == len(rows) || rows[i+1].number("year_from") > year(rows[i]) {
			list, start = append(list, rows[start:i+1]), i+1
		}
	}
	return list[max(len(list)-2, 0):]
}

// period names the years of a stretch.
func period(rows []row) string { return span(rows[0].number("year_from"), year(rows[len(rows)-1])) }

// missingYears says what happened between two stretches of a series.
func (r *results) missingYears(s series, stretches [][]row) string {
	if len(stretches) < 2 {
		return ""
	}
	years := []float64{year(stretches[0][len(stretches[0])-1]), stretches[1][0].number("year_from")}
	ex := inYears(years, r.measures[s], "ex")
	return fmt.Sprintf(" %s: the change from %g to %g, when life expectancy went from %s to %s, is in neither period, as the years between are missing. "+
		"Mortality that rose then and has fallen since shows only as a gain.",
		r.fullName(s), years[0], years[1], amount("ex", ex[0]), amount("ex", ex[1]))
}

// byAgeGroup adds a column up to five-year groups of age, or wider ones where the ages are, and by
// label. It returns the groups' edges. The smallest labels beyond the palette become one part.
func byAgeGroup(rows []row, name string, factor float64, label func(row) string) (edges []float64, parts []part) {
	rows = filter(rows, func(one row) bool { return !math.IsNaN(one.number("age")) })
	start := func(one row) float64 { return 5 * math.Floor(one.number("age")/5) }
	for _, one := range rows {
		if i, found := slices.BinarySearch(edges, start(one)); !found {
			edges = slices.Insert(edges, i, start(one))
		}
	}
	sums := map[string][]float64{}
	for _, one := range rows {
		l := label(one)
		if sums[l] == nil {
			sums[l] = make([]float64, len(edges))
		}
		i, _ := slices.BinarySearch(edges, start(one))
		sums[l][i] += factor * one.number(name)
	}
	for _, l := range slices.SortedFunc(maps.Keys(sums), func(a, b string) int {
		return cmp.Or(cmp.Compare(floats.Norm(sums[b], 1), floats.Norm(sums[a], 1)), strings.Compare(a, b))
	}) {
		if len(parts) <= len(palette) {
			parts = append(parts, part{l, sums[l]})
			continue
		}
		parts[len(palette)].label = "the rest"
		floats.Add(parts[len(palette)].values, sums[l])
	}
	if edges == nil {
		return nil, nil
	}
	return append(edges, edges[len(edges)-1]+5), parts
}

func unlabelled(row) string { return "" }

// ageBars draws a column's contributions to a measure by age group, stacked by label.
func ageBars(heading, measure string, rows []row, name string, label func(row) string) *chart {
	yLabel, factor := changeAxis("Contribution", measure)
	c := newChart(heading, "Age (years)", yLabel)
	edges, parts := byAgeGroup(rows, name, factor, label)
	if edges != nil {
		c.xLabel = fmt.Sprintf("Age (years; the last bar is %g and over)", edges[len(edges)-2])
	}
	c.stack(edges, parts)
	return c
}

// contributions draws the first population's changes: by age as bars, and by age and year as a map.
func contributions(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	first, shown := r.chosen[0], pair(r.core)
	columns := append([]string{"year", "year_from", "age"}, shown...)
	byAge := r.rows(outputs.Decompositions, first.where(), columns...)
	stretches, label := r.stretches(byAge), unlabelled
	if byCause := r.stretches(r.rows(outputs.CauseDecompositions, first.where(), append(columns, "cause")...)); len(byCause) > 0 {
		stretches, label = byCause, causeOf
	}
	f := figure{ID: "contributions", Title: "The ages behind change: " + r.fullName(first), Tables: []*outputs.Table{outputs.Decompositions, outputs.CauseDecompositions},
		Caption: "The bars add up each age group's yearly contributions over the years named, by cause where that is known. For inequality, a bar below zero made lifespans more equal. " +
			"The maps show each year's change from the year before, for each year of age below the open group; white is a year without one." + r.missingYears(first, stretches)}
	for _, rows := range stretches {
		for _, measure := range shown {
			f.charts = append(f.charts, ageBars(title(measure)+", "+period(rows), measure, rows, measure, label))
		}
	}
	for _, measure := range shown {
		label, factor := changeAxis("Contribution", measure)
		c := newChart(title(measure)+", year by year", "Year", "Age (years)")
		c.heat(label, r.surface(first, byAge, measure, factor))
		f.charts = append(f.charts, c)
	}
	f.Columns = 2
	return []figure{f}
}

// familyContributions sets the chosen populations side by side in all nine measures of inequality.
func familyContributions(r *results) []figure {
	f := figure{ID: "family_contributions", Title: "The ages behind change, in each family of measures", Tables: []*outputs.Table{outputs.Decompositions},
		Caption: "Each age group's yearly contributions, added up over the years named; the last group is open, and so may stand out. Below zero, that group's change in mortality made lifespans more equal. " +
			"The normalized measures also answer to the shrinking room below ω, so gains at old ages weigh more against them."}
	all := slices.Concat(families[0].measures, families[1].measures, families[2].measures)
	stretches := make([][][]row, len(r.chosen))
	for i, s := range r.chosen {
		stretches[i] = r.stretches(r.rows(outputs.Decompositions, s.where(), append([]string{"year", "year_from", "age"}, all...)...))
		f.Caption += r.missingYears(s, stretches[i])
	}
	for _, measure := range all {
		label, factor := changeAxis("Contribution", measure)
		c := newChart(title(measure), "Age (years; five-year groups)", label)
		for i, s := range r.chosen {
			for n, rows := range stretches[i] {
				style := pen(i)
				if n+1 < len(stretches[i]) {
					style.Width = 0.7
				}
				if edges, parts := byAgeGroup(rows, measure, factor, unlabelled); parts != nil {
					middles := slices.Clone(edges[1:])
					floats.Add(middles, edges[:len(middles)])
					c.line(r.fullName(s)+", "+period(rows), style, scaled(0.5, middles), parts[0].values)
				}
			}
		}
		c.zero(true)
		f.charts = append(f.charts, c)
	}
	return []figure{f}
}
