package report

import (
	"fmt"
	"slices"

	"lifespan/outputs"
)

// perYearOfAge spreads one table's closed intervals over their widths, as cells without years.
func perYearOfAge(rows []row, measure string, factor float64) (cells []cell) {
	for i := range len(rows) - 1 {
		ages := extent{rows[i].number("age"), rows[i+1].number("age")}
		cells = append(cells, cell{y: ages, value: factor * rows[i].number(measure) / (ages.most - ages.least)})
	}
	return cells
}

// surface returns the cells of a series' table by age, in each year that the table measures has.
func (r *results) surface(s series, rows []row, measure string, factor float64) (cells []cell) {
	tables := split(filter(rows, func(one row) bool { return drawable(one.number("age"), 0) }), year)
	years := make([]float64, len(tables))
	for i, table := range tables {
		years[i] = year(table[0])
	}
	for i, last := range inYears(years, r.measures[s], "last_year") {
		for _, one := range perYearOfAge(tables[i], measure, factor) {
			one.x = extent{years[i] - 0.5, last + 0.5}
			cells = append(cells, one)
		}
	}
	return cells
}

func sensitivity(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	f := figure{ID: "sensitivity", Title: "Where lower mortality would matter", Tables: []*outputs.Table{outputs.Sensitivities, outputs.Thresholds},
		Caption: "The effect on each measure of a 1% fall in the death rate at one year of age. Life expectancy always gains. For inequality, negative values (blue on the maps) make lifespans " +
			"more equal, and positive ones (orange) less; the sign turns at the threshold age. The open age group is left out, and from the curves also the first year of life, which would dwarf the rest."}
	shown := append(pair(r.core), "cv")
	if r.core == "cv" {
		shown[2] = "gini"
	}
	whole, parts := r.withSubgroups()
	parts = parts[:min(len(parts), 2*maxChosen)]
	first, read := r.chosen[0], map[series][]row{}
	for _, s := range slices.Concat(r.chosen, parts) {
		read[s] = r.rows(outputs.Sensitivities, s.where(), append([]string{"year", "age"}, shown...)...)
	}
	for _, measure := range shown {
		label, factor := sensitivityUnit(measure)
		c := newChart(title(measure)+": "+r.fullName(first), "Year", "Age (years)")
		c.heat(label, r.surface(first, read[first], measure, factor))
		if !c.empty() && measure != "ex" {
			rows := r.rows(outputs.Thresholds, first.where(), "year", measure)
			c.overTime("threshold age", inkPen, column(rows, "year"), column(rows, measure))
		}
		f.charts = append(f.charts, c)
	}
	for _, measure := range shown {
		f.charts = append(f.charts, sensitivityCurves(title(measure)+", latest year", measure, r.chosen, read, r.fullName))
	}
	for _, measure := range shown {
		f.charts = append(f.charts, sensitivityCurves(title(measure)+": "+r.fullName(whole), measure, parts, read, func(s series) string { return s.subgroup }))
	}
	return []figure{f}
}

// sensitivityUnit labels an effect on a measure, and returns the factor that makes it readable.
func sensitivityUnit(measure string) (label string, factor float64) {
	if unit(measure) == "index" {
		return "Effect (millionths)", 1e6
	}
	return "Effect (days)", 365.25
}

func sensitivityCurves(heading, measure string, list []series, read map[series][]row, name func(series) string) *chart {
	label, factor := sensitivityUnit(measure)
	c := newChart(heading, "Age (years)", label)
	for i, s := range list {
		var x, y []float64
		rows := latest(read[s], 1)
		for _, one := range perYearOfAge(rows, measure, factor) {
			if one.y.least > 0 {
				x, y = append(x, (one.y.least+one.y.most)/2), append(y, one.value)
			}
		}
		if x != nil {
			c.line(fmt.Sprint(name(s), ", ", year(rows[0])), pen(i), x, y)
		}
	}
	c.zero(true)
	return c
}
