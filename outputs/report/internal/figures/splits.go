package figures

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws causes and subgroups.

const causesCaption = "A cause's contribution is the part of the change over the period that its death rates " +
	"account for. Elimination is what would change if nobody died of it and the other causes stayed as they are, so " +
	"those do not add up. A change of ICD revision within the period moves some deaths between causes."

// causes draws what each cause added to change, and what its elimination would do.
func causes(r *results.Results) []Figure {
	picked := r.Among(r.SeriesIn(r.CauseTable(), nil), 1)
	if picked == nil {
		return nil
	}
	s, shown, split := picked[0], Pair(r.Core), byCause(r)
	columns := append([]string{"year", "age", "cause"}, shown...)
	stretches := stretchesOf(r, r.Rows(outputs.CauseDecompositions, s.Where(), append(columns, "year_from")...))
	f := Figure{
		ID: "causes", Title: "Causes of death: " + r.FullName(s),
		Caption: causesCaption + missingYears(r, s, stretches),
		Tables:  tables(outputs.CauseDecompositions, outputs.CauseElimination),
		Terms:   append(slices.Clone(shown), glossary.Contribution),
	}
	f.Paired = true
	for _, change := range stretches {
		for _, measure := range shown {
			heading := words.Title(measure) + ", " + period(change)
			c := split.sumBars(heading, "Contribution", measure, split.of(change, measure))
			f.Add(restsOn(r, c, flaggedInPeriod(r, s, change)))
		}
	}
	all := r.Rows(outputs.CauseElimination, s.Where(), columns...)
	last := results.Latest(all, 1)
	if last == nil {
		return []Figure{f}
	}
	if floats.HasNaN(column(last, "ex")) {
		f.Caption += " A cause without a bar has no elimination; the table problems says why."
	}
	for _, measure := range shown {
		heading := fmt.Sprintf("%s without the cause, %s", words.Title(measure), markedYear(r, s, yearOf(last[0])))
		f.Add(split.sumBars(heading, "Change", measure, split.of(last, measure)))
	}
	for _, measure := range shown {
		if len(all) > len(last) {
			f.Add(eliminationOverTime(r, s, measure, all, last))
		}
	}
	return []Figure{f}
}

// eliminationOverTime follows the causes whose elimination adds the most life in the last year.
func eliminationOverTime(r *results.Results, s series, measure string, all, last []row) *chart.Chart {
	yLabel, factor := words.ChangeAxis("Change", measure)
	c, split := chart.New(words.Title(measure)+" without the cause, over time", "Year", yLabel), byCause(r)
	largest := slices.SortedStableFunc(slices.Values(last), func(a, b row) int { return results.ByValue("ex")(b, a) })
	for i, one := range largest[:min(len(largest), len(chart.Palette))] {
		cause := one.Text("cause")
		rows, label, pen := results.Having(all, "cause", cause), words.Spaced(cause), chart.Pen(i)
		pen.Color = split.colour(label, i)
		overTime(r, c, s, label, pen, column(rows, "year"), scaled(factor, column(rows, measure)))
	}
	c.MarkZeroY()
	return c
}

// mostSubgroups is the number of subgroups whose lines can be told apart.
const mostSubgroups = 12

// withSubgroups picks a population that has subgroups, and returns the first of those.
func withSubgroups(r *results.Results) (whole series, parts []series) {
	var wholes []series
	for _, s := range r.All {
		if s.Subgroup != parsed.All {
			wholes = append(wholes, s.OfSubgroup(parsed.All))
		}
	}
	if picked := r.Among(wholes, 1); picked != nil {
		whole, parts = picked[0], r.Subgroups(picked[0])
	}
	return whole, parts[:min(len(parts), mostSubgroups)]
}

const subgroupsCaption = "Each subgroup's level beside that of the pooled population. The bars split the pooled " +
	"change into the effect of each subgroup's own mortality, and that of composition: people shifting between " +
	"subgroups."

// subgroups draws each subgroup's level, and its part in the whole's change.
func subgroups(r *results.Results) []Figure {
	whole, parts := withSubgroups(r)
	if parts == nil {
		return nil
	}
	shown := Pair(r.Core)
	f := Figure{
		ID: "subgroups", Title: "Subgroups: " + r.FullName(whole), Caption: "Each subgroup's level.",
		Tables: tables(outputs.Measures, outputs.SubgroupDecompositions),
		Terms:  append(slices.Clone(shown), glossary.Contribution),
	}
	if r.Measures[whole] != nil {
		f.Caption = subgroupsCaption
	}
	for _, measure := range shown {
		c := chart.New(words.Title(measure), "Year", words.Axis(measure))
		for i, s := range parts {
			drawLevels(r, c, s, s.Subgroup, chart.Pen(i), measure, nil)
		}
		drawLevels(r, c, whole, "pooled", chart.InkPen, measure, nil)
		f.Add(c)
	}
	match := whole.Where()
	delete(match, "subgroup")
	columns := append([]string{"subgroup", "year", "year_from", "age", "effect"}, shown...)
	rows := r.Rows(outputs.SubgroupDecompositions, match, columns...)
	slices.SortStableFunc(rows, results.ByValue("year"))
	stretches := stretchesOf(r, rows)
	f.Caption += missingYears(r, whole, stretches)
	for _, change := range stretches {
		for _, measure := range shown {
			heading := words.Title(measure) + ", pooled, " + period(change)
			c := byEffect.sumBars(heading, "Contribution", measure, byEffect.of(change, measure))
			f.Add(restsOn(r, c, flaggedInPeriod(r, whole, change)))
		}
	}
	return []Figure{f}
}
