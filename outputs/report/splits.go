package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"lifespan/outputs"
)

// The figures of causes, subgroups and comparisons.

// sumBars draws a column's sums by label, the largest first. Beyond maxBars the rest are added up.
func sumBars(title, what, yLabel, measure string, rows []row, name string, label func(row) string) *chart {
	xLabel, factor := changeAxis(what, measure)
	sums := map[string]float64{}
	for _, one := range rows {
		sums[label(one)] += factor * one.number(name)
	}
	labels := slices.SortedFunc(maps.Keys(sums), func(a, b string) int {
		return cmp.Or(cmp.Compare(math.Abs(sums[b]), math.Abs(sums[a])), cmp.Compare(a, b))
	})
	var values []float64
	for i, l := range labels {
		values = append(values, sums[l])
		if i >= maxBars {
			values[maxBars-1] += sums[l]
		}
	}
	if len(labels) > maxBars {
		labels = append(labels[:maxBars-1], fmt.Sprint(len(labels)-maxBars+1, " others"))
	}
	c := newChart(title, xLabel, yLabel)
	c.bars(labels, values)
	return c
}

const unexplained = "age groups or omega"

func causeOf(one row) string { return cmp.Or(one.text("cause"), unexplained) }

func effectOf(one row) string {
	if one.text("effect") == "mortality" {
		return one.text("subgroup")
	}
	return cmp.Or(one.text("effect"), unexplained)
}

var headline = []string{"ex", "gini"}

func causes(r *results) (figures []figure) {
	for _, s := range r.among(append(r.store.series(outputs.CauseElimination, nil), r.store.series(outputs.CauseDecompositions, nil)...), 1) {
		f := figure{ID: "causes", Title: "Causes of death: " + r.fullName(s), Tables: []*outputs.Table{outputs.CauseDecompositions, outputs.CauseElimination},
			Caption: "A cause's contribution is the part of the change over the period that its death rates account for. Elimination is what would change if nobody died of it and the other causes " +
				"stayed as they are, so those bars do not add up; a cause of all deaths at the oldest ages has none. A change of ICD revision within the period moves some deaths between causes."}
		change := latest(r.store.rows(outputs.CauseDecompositions, s.where(), "year", "year_from", "cause", "ex", "gini"), recent)
		gone := latest(r.store.rows(outputs.CauseElimination, s.where(), "year", "cause", "ex", "gini"), 1)
		for _, measure := range headline {
			if change != nil {
				f.charts = append(f.charts, sumBars("Change, "+period(change), "Contribution to", "Cause", measure, change, measure, causeOf))
			}
		}
		for _, measure := range headline {
			if gone != nil {
				f.charts = append(f.charts, sumBars(fmt.Sprint("If the cause were gone, ", year(gone[0])), "Change in", "Cause", measure, gone, measure, causeOf))
			}
		}
		figures = append(figures, f)
	}
	return figures
}

// withSubgroups picks a population that has subgroups.
func (r *results) withSubgroups() (whole series, parts []series) {
	byWhole := map[series][]series{}
	var wholes []series
	for _, s := range r.all {
		w := (series{s.source, s.population, everyone, s.sex})
		if s.subgroup != everyone {
			wholes = append(wholes, w)
			byWhole[w] = append(byWhole[w], s)
		}
	}
	for _, whole := range r.among(wholes, 1) {
		return whole, byWhole[whole]
	}
	return whole, nil
}

func subgroups(r *results) []figure {
	whole, parts := r.withSubgroups()
	if parts == nil {
		return nil
	}
	f := figure{ID: "subgroups", Title: "Subgroups: " + r.fullName(whole), Tables: []*outputs.Table{outputs.Measures, outputs.SubgroupDecompositions},
		Caption: "Each subgroup's level beside that of the pooled population. The bars split the pooled change into the effect of each subgroup's own mortality, " +
			"and that of composition: people shifting between subgroups."}
	for _, measure := range headline {
		c := newChart(measureNames[measure], "Year", axis(measure))
		for i, s := range parts[:min(len(parts), 2*maxChosen)] {
			c.overTime(s.subgroup, pen(i), column(r.measures[s], "year"), column(r.measures[s], measure))
		}
		c.overTime("pooled", inkPen, column(r.measures[whole], "year"), column(r.measures[whole], measure))
		f.charts = append(f.charts, c)
	}
	match := whole.where()
	delete(match, "subgroup")
	rows := r.store.rows(outputs.SubgroupDecompositions, match, "subgroup", "year", "year_from", "effect", "ex", "gini")
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(year(a), year(b)) })
	for _, measure := range headline {
		rows = latest(rows, recent)
		if rows != nil {
			f.charts = append(f.charts, sumBars("Pooled change, "+period(rows), "Contribution to", "Subgroup or composition", measure, rows, measure, effectOf))
		}
	}
	return []figure{f}
}

// maxComparisons keeps the page small; the table has them all.
const maxComparisons = 12

func comparisons(r *results) (figures []figure) {
	all := r.store.rows(outputs.Comparisons, nil, "name", "measure", "age", "cause", "subgroup", "effect", "contribution")
	named := split(all, func(one row) string { return one.text("name") })
	for n, rows := range named[:min(len(named), maxComparisons)] {
		f := figure{ID: fmt.Sprint("comparison_", n+1), Title: "Comparison: " + rows[0].text("name"), Tables: []*outputs.Table{outputs.Comparisons},
			Caption: "The difference between two life tables, the second less the first, split into contributions that add up to it."}
		byMeasure := split(rows, func(one row) string { return one.text("measure") })
		slices.SortStableFunc(byMeasure, func(a, b []row) int { // the headline measures first
			return slices.Index([]string{"gini", "ex"}, b[0].text("measure")) - slices.Index([]string{"gini", "ex"}, a[0].text("measure"))
		})
		for _, rows := range byMeasure[:min(len(byMeasure), 2)] {
			measure := rows[0].text("measure")
			label, factor := changeAxis("Contribution to", measure)
			c := newChart(cmp.Or(measureNames[measure], measure)+", by age", "Age (years; five-year groups)", label)
			ages, sums := byAgeGroup(rows, "contribution", factor)
			c.line("", pen(1), ages, sums)
			c.zero(true)
			f.charts = append(f.charts, c)
			if rows[0].text("cause") != "" {
				f.charts = append(f.charts, sumBars("By cause", "Contribution to", "Cause", measure, rows, "contribution", causeOf))
			} else if rows[0].text("effect") != "" {
				f.charts = append(f.charts, sumBars("By subgroup", "Contribution to", "Subgroup or composition", measure, rows, "contribution", effectOf))
			}
		}
		figures = append(figures, f)
	}
	return figures
}
