package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"lifespan/outputs"
)

// The figures of causes, subgroups and comparisons.

// sumBars draws a column's sums by label, the largest first. Beyond maxBars the rest are added up.
func sumBars(heading, what, yLabel, measure string, rows []row, name string, label func(row) string) *chart {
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
	c := newChart(heading, xLabel, yLabel)
	c.bars(labels, values)
	return c
}

const unexplained = "age groups or omega"

func causeOf(one row) string {
	return cmp.Or(strings.ReplaceAll(one.text("cause"), "_", " "), unexplained)
}

func effectOf(one row) string {
	if one.text("effect") == "mortality" {
		return one.text("subgroup")
	}
	return cmp.Or(one.text("effect"), unexplained)
}

func causes(r *results) (figures []figure) {
	shown := pair(r.core)
	for _, s := range r.among(append(r.store.series(outputs.CauseElimination, nil), r.store.series(outputs.CauseDecompositions, nil)...), 1) {
		stretches := r.stretches(r.rows(outputs.CauseDecompositions, s.where(), append([]string{"year", "year_from", "cause"}, shown...)...))
		f := figure{ID: "causes", Title: "Causes of death: " + r.fullName(s), Tables: []*outputs.Table{outputs.CauseDecompositions, outputs.CauseElimination}, Columns: 2,
			Caption: "A cause's contribution is the part of the change over the period that its death rates account for. Elimination is what would change if nobody died of it and the other causes " +
				"stayed as they are, so those do not add up. A change of ICD revision within the period moves some deaths between causes." + r.missingYears(s, stretches)}
		for _, change := range stretches {
			for _, measure := range shown {
				f.charts = append(f.charts, sumBars(title(measure)+", "+period(change), "Contribution", "Cause", measure, change, measure, causeOf))
			}
		}
		all := r.rows(outputs.CauseElimination, s.where(), append([]string{"year", "cause"}, shown...)...)
		gone := latest(all, 1)
		if slices.ContainsFunc(gone, func(one row) bool { return math.IsNaN(one.number("ex")) }) {
			f.Caption += " A cause of nearly all deaths at old ages has no elimination."
		}
		for _, measure := range shown {
			if gone != nil {
				f.charts = append(f.charts, sumBars(fmt.Sprintf("%s without the cause, %g", title(measure), year(gone[0])), "Change", "Cause", measure, gone, measure, causeOf))
			}
		}
		for _, measure := range shown {
			if len(all) > len(gone) {
				f.charts = append(f.charts, eliminationOverTime(measure, all, gone))
			}
		}
		figures = append(figures, f)
	}
	return figures
}

// eliminationOverTime follows the causes whose elimination adds the most life in the last year.
func eliminationOverTime(measure string, all, last []row) *chart {
	label, factor := changeAxis("Change", measure)
	c := newChart(title(measure)+" without the cause, over time", "Year", label)
	largest := slices.SortedStableFunc(slices.Values(last), func(a, b row) int { return cmp.Compare(b.number("ex"), a.number("ex")) })
	for i, cause := range largest[:min(len(largest), len(palette))] {
		rows := filter(all, func(one row) bool { return causeOf(one) == causeOf(cause) })
		c.overTime(causeOf(cause), pen(i), column(rows, "year"), scaled(factor, column(rows, measure)))
	}
	c.zero(true)
	return c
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
	for _, measure := range pair(r.core) {
		c := newChart(title(measure), "Year", axis(measure))
		for i, s := range parts[:min(len(parts), 2*maxChosen)] {
			c.overTime(s.subgroup, pen(i), column(r.own(s, measure), "year"), column(r.measures[s], measure))
		}
		c.overTime("pooled", inkPen, column(r.own(whole, measure), "year"), column(r.measures[whole], measure))
		f.charts = append(f.charts, c)
	}
	match := whole.where()
	delete(match, "subgroup")
	rows := r.rows(outputs.SubgroupDecompositions, match, append([]string{"subgroup", "year", "year_from", "effect"}, pair(r.core)...)...)
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(year(a), year(b)) })
	stretches := r.stretches(rows)
	f.Caption += r.missingYears(whole, stretches)
	for _, change := range stretches {
		for _, measure := range pair(r.core) {
			f.charts = append(f.charts, sumBars(title(measure)+", pooled, "+period(change), "Contribution", "Subgroup or composition", measure, change, measure, effectOf))
		}
	}
	return []figure{f}
}

// maxComparisons keeps the page small; the table has them all.
const maxComparisons = 12

func comparisons(r *results) (figures []figure) {
	all := r.rows(outputs.Comparisons, nil, "name", "measure", "age", "cause", "subgroup", "effect", "contribution")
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
			part, kind := unlabelled, ""
			if rows[0].text("cause") != "" {
				part, kind = causeOf, "Cause"
			} else if rows[0].text("effect") != "" {
				part, kind = effectOf, "Effect"
			}
			f.charts = append(f.charts, ageBars(title(measure)+", by age", measure, rows, "contribution", part))
			if kind != "" {
				f.charts = append(f.charts, sumBars(title(measure)+", all ages", "Contribution", kind, measure, rows, "contribution", part))
			}
		}
		figures = append(figures, f)
	}
	return figures
}
