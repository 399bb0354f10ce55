package figures

import (
	"math"
	"slices"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// perYearOfAge spreads one table's closed intervals over their widths, as cells without years.
func perYearOfAge(rows []row, measure string, factor float64) (cells []chart.Cell) {
	for i := range len(rows) - 1 {
		ages := chart.Extent{Least: rows[i].Number("age"), Most: rows[i+1].Number("age")}
		cells = append(cells, chart.Cell{Y: ages, Value: factor * rows[i].Number(measure) / (ages.Most - ages.Least)})
	}
	return cells
}

// surface returns the cells of a series' table by age, in each year that the table measures has.
func surface(r *results.Results, s series, rows []row, measure string, factor float64) (cells []chart.Cell) {
	byYear := results.Split(filter(rows, func(one row) bool { return !math.IsNaN(one.Number("age")) }), yearOf)
	years := make([]float64, len(byYear))
	for i, table := range byYear {
		years[i] = yearOf(table[0])
	}
	for i, last := range results.ByYear(years, r.Measures[s], "last_year") {
		for _, one := range perYearOfAge(byYear[i], measure, factor) {
			one.X = chart.Extent{Least: years[i] - 0.5, Most: last + 0.5}
			cells = append(cells, one)
		}
	}
	return cells
}

// drawSurface draws a series' cells, with a cross at the top of each year whose table is flagged.
func drawSurface(r *results.Results, c *chart.Chart, label string, s series, cells []chart.Cell) {
	if c.Heat(label, cells); !c.Empty() {
		years := column(r.Measures[s], "year")
		top := slices.Repeat([]float64{c.Y.Most}, len(years))
		crossFlagged(r, c, flaggedIn(r, s, c.X.Least, c.X.Most), years, top)
	}
}

const sensitivityCaption = "The effect on each measure of a 1% fall in the death rate at one year of age. Life " +
	"expectancy always gains. For inequality, negative values (blue on the maps) make lifespans more equal, and " +
	"positive ones (orange) less; the sign turns at the threshold age. The open age group is left out, and from the " +
	"curves also the first year of life, which would dwarf the rest."

// sensitivity draws the effect of each age's mortality on the measures.
func sensitivity(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	f := Figure{
		ID: "sensitivity", Title: "Where lower mortality would matter", Caption: sensitivityCaption,
		Tables: tables(outputs.Sensitivities, outputs.Thresholds),
	}
	shown := append(Pair(r.Core), "cv")
	if r.Core == "cv" {
		shown[2] = "gini"
	}
	whole, parts := withSubgroups(r)
	f.Terms = append([]string{glossary.Sensitivity, glossary.ThresholdAge}, shown...)
	first, read := r.Chosen[0], map[series][]row{}
	for _, s := range slices.Concat(r.Chosen, parts) {
		read[s] = r.Rows(outputs.Sensitivities, s.Where(), append([]string{"year", "age"}, shown...)...)
	}
	for _, measure := range shown {
		label, factor := sensitivityUnit(measure)
		c := chart.New(words.Title(measure)+": "+r.FullName(first), "Year", "Age (years)")
		drawSurface(r, c, label, first, surface(r, first, read[first], measure, factor))
		if !c.Empty() && measure != "ex" {
			rows := r.Rows(outputs.Thresholds, first.Where(), "year", measure)
			c.OverTime("threshold age", chart.InkPen, column(rows, "year"), column(rows, measure))
		}
		f.Add(c)
	}
	for _, measure := range shown {
		f.Add(sensitivityCurves(r, words.Title(measure)+", latest year", measure, r.Chosen, read, r.FullName))
	}
	subgroup := func(s series) string { return s.Subgroup }
	for _, measure := range shown {
		f.Add(sensitivityCurves(r, words.Title(measure)+": "+r.FullName(whole), measure, parts, read, subgroup))
	}
	return []Figure{f}
}

// sensitivityUnit labels an effect on a measure, and returns the factor that makes it readable.
func sensitivityUnit(measure string) (label string, factor float64) {
	if words.IsIndex(measure) {
		return "Effect (millionths)", 1e6
	}
	return "Effect (days)", 365.25
}

// sensitivityCurves draws the effects by age in each series' last year.
func sensitivityCurves(
	r *results.Results, heading, measure string, list []series, read map[series][]row, name func(series) string,
) *chart.Chart {
	label, factor := sensitivityUnit(measure)
	c := chart.New(heading, "Age (years)", label)
	for i, s := range list {
		var x, y []float64
		rows := results.Latest(read[s], 1)
		for _, one := range perYearOfAge(rows, measure, factor) {
			if one.Y.Least > 0 {
				x, y = append(x, (one.Y.Least+one.Y.Most)/2), append(y, one.Value)
			}
		}
		if x != nil {
			c.Line(name(s)+", "+markedYear(r, s, yearOf(rows[0])), chart.Pen(i), x, y)
		}
	}
	c.MarkZeroY()
	return c
}
