package figures

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// against compares the first population with the chosen table.
func against(r *results.Results) []Figure {
	if r.Versus == nil {
		return nil
	}
	own, other, shown := r.Versus.Own, r.Versus.Other, Pair(r.Measure)
	f := Figure{
		ID: "versus", Title: fmt.Sprintf("%s against %s", r.TableName(own), r.TableName(other)),
		Tables: tables(outputs.Measures), Terms: append(slices.Clone(shown), glossary.Contribution),
	}
	f.Paired = true
	if r.Versus.Caveat != "" {
		f.Caption = r.Versus.Caveat + " "
	}
	for _, measure := range shown {
		a, b := words.Amount(measure, own.Number(measure)), words.Amount(measure, other.Number(measure))
		f.Caption += fmt.Sprintf("%s: %s against %s. ", words.Title(measure), a, b)
	}
	f.Caption += "Each difference is the first less the second." + addSplit(r, &f, shown)
	if first, second := results.SeriesOf(own), results.SeriesOf(other); first != second {
		for _, measure := range shown {
			f.Add(differenceOverTime(r, first, second, measure))
		}
	}
	return []Figure{f}
}

// differenceOverTime draws one series' measure less another's, where their tables have the same years and first age.
func differenceOverTime(r *results.Results, first, second series, measure string) *chart.Chart {
	label, factor := words.ChangeAxis("Difference", measure)
	c := chart.New(words.Title(measure)+", in each year that both have", "Year", label)
	owns, others := r.Own(first, measure), r.Own(second, measure)
	years, values := column(owns, "year"), column(owns, measure)
	floats.Sub(values, results.ByYear(years, others, measure))
	for _, name := range []string{"age", "last_year"} {
		for i, value := range results.ByYear(years, others, name) {
			if value != owns[i].Number(name) {
				values[i] = math.NaN()
			}
		}
	}
	overTime(r, c, first, "", chart.Pen(1), years, scaled(factor, values))
	crossFlagged(r, c, r.Flagged(second), years, values)
	c.MarkZeroY()
	return c
}

// addSplit adds the bars of the comparison, and returns what the caption is to say of them.
func addSplit(r *results.Results, f *Figure, shown []string) string {
	if r.Split == nil {
		return ""
	}
	v := r.Versus
	from, to, by := results.Key(v.Other), results.Key(v.Own), v.By
	said := ""
	parts, err := r.Split(from, to, by, shown)
	if err != nil && by != results.ByAge {
		said, by = fmt.Sprintf(" It could not be split by %s: %v.", by, err), results.ByAge
		parts, err = r.Split(from, to, by, shown)
	}
	if err != nil {
		return fmt.Sprintf(" It could not be split: %v.", err)
	}
	split := byAgeAlone
	switch by {
	case results.ByCause:
		split = byCause(r)
	case results.BySubgroup:
		split = byEffect
	}
	byMeasure := map[string][]contribution{}
	for _, p := range parts {
		byMeasure[p.Measure] = append(byMeasure[p.Measure], contribution{p.Age, split.label(p), p.Value})
	}
	compared := []row{v.Own, v.Other}
	if by == results.BySubgroup {
		compared = slices.Concat(compared, subgroupTables(r, v.Own), subgroupTables(r, v.Other))
	}
	flagged := filter(compared, results.IsFlagged)
	for _, measure := range shown {
		f.Add(restsOn(r, split.ageBars(words.Title(measure)+", by age", measure, byMeasure[measure]), flagged))
	}
	for _, measure := range shown {
		if by != results.ByAge {
			f.Add(restsOn(r, split.allAges(measure, byMeasure[measure]), flagged))
		}
	}
	return said + fmt.Sprintf(" The bars split it by %s. The command pipeline compare gives their numbers, "+
		"with --from %s --to %s --by %[1]s.", by, from, to)
}

// subgroupTables returns the rows of measures of the subgroups that a whole population's life table is pooled from.
func subgroupTables(r *results.Results, whole row) []row {
	parts := r.Subgroups(results.SeriesOf(whole))
	for _, s := range parts {
		r.Own(s, "flags") // which puts their warnings on the page
	}
	return r.TablesIn(parts, yearOf(whole))
}

// maxComparisons keeps the page small; the table has them all.
const maxComparisons = 12

// comparisons draws those that the settings asked for.
func comparisons(r *results.Results) (figures []Figure) {
	all := r.Rows(outputs.Comparisons, nil, "name", "measure", "age", "cause", "subgroup", "effect", "contribution")
	named := results.Split(all, func(one row) string { return one.Text("name") })
	for n, rows := range named[:min(len(named), maxComparisons)] {
		name := rows[0].Text("name")
		f := Figure{
			ID: fmt.Sprint("comparison_", n+1), Title: "Comparison: " + name, Tables: tables(outputs.Comparisons),
			Caption: "The difference between two life tables, the second less the first, " +
				"split into contributions that add up to it.",
		}
		split := byAgeAlone
		if rows[0].Text("cause") != "" {
			split = byCause(r)
		} else if rows[0].Text("effect") != "" {
			split = byEffect
		}
		flagged := flaggedByKey(r, comparedKeys(r.Manifest, name)...)
		for _, own := range headlineFirst(rows) {
			measure := own[0].Text("measure")
			list := split.of(own, "contribution")
			f.Add(restsOn(r, split.ageBars(words.Title(measure)+", by age", measure, list), flagged))
			if split.kind != "" {
				f.Add(restsOn(r, split.allAges(measure, list), flagged))
			}
			f.Terms = append(f.Terms, measure)
		}
		f.Terms = append(f.Terms, glossary.Contribution)
		figures = append(figures, f)
	}
	return figures
}

// headlineFirst returns the rows of up to two measures, life expectancy and the Gini before any other.
func headlineFirst(rows []row) [][]row {
	byMeasure := results.Split(rows, func(one row) string { return one.Text("measure") })
	weight := func(rows []row) int { return slices.Index([]string{"gini", "ex"}, rows[0].Text("measure")) }
	slices.SortStableFunc(byMeasure, func(a, b []row) int { return weight(b) - weight(a) })
	return byMeasure[:min(len(byMeasure), 2)]
}

// comparedKeys returns the keys of a comparison's two tables, from its block in the settings. One that has no name
// there is called after them.
func comparedKeys(m *outputs.Manifest, name string) []string {
	var blocks []struct{ Name, From, To string }
	// Going through JSON gives the blocks one form, whether or not they were read from a file.
	text, _ := json.Marshal(m.Settings["compare"])
	_ = json.Unmarshal(text, &blocks)
	for _, block := range blocks {
		if block.Name == name {
			return []string{block.From, block.To}
		}
	}
	return strings.Split(name, " less ")
}
