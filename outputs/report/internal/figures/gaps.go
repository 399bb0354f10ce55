package figures

import (
	"fmt"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws the gaps that the run computed.

// maxGaps keeps the page small; the table has them all.
const maxGaps = 4

const sexGap = "sex"

// gapColumns are those of the table gaps that are drawn.
var gapColumns = []string{"year", "gap", "measure", "versus", "difference", "standard_error"}

// gaps draws a figure for each gap that the chosen populations have.
func gaps(r *results.Results) (figures []Figure) {
	var names []string
	rows := map[series][]row{}
	var list []series
	for _, s := range r.Chosen {
		for _, one := range []series{s, s.OfSex(parsed.Female)} { // the sex gap is in women's rows
			if _, known := rows[one]; !known {
				rows[one] = r.Rows(outputs.Gaps, one.Where(), gapColumns...)
				list = append(list, one)
			}
			names = append(names, texts(rows[one], "gap")...)
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	for n, name := range names[:min(len(names), maxGaps)] {
		having := slices.DeleteFunc(slices.Clone(list), func(s series) bool {
			isShown := name == sexGap || slices.Contains(r.Chosen, s)
			return !isShown || results.Having(rows[s], "gap", name) == nil
		})
		if len(having) > 0 {
			figures = append(figures, gap(r, fmt.Sprint("gap_", n+1), name, having, rows))
		}
	}
	return figures
}

// gap draws one gap over time for some series, and by age for the first in its last year.
func gap(r *results.Results, id, name string, list []series, rows map[series][]row) Figure {
	shown := Pair(r.Core)
	f := Figure{
		ID: id, Title: "The gap " + name,
		Caption: "Each population's value less that of the table which it is set against",
		Tables:  tables(outputs.Gaps, outputs.GapDecompositions, outputs.GapCauseDecompositions),
		Terms:   append(slices.Clone(shown), glossary.Contribution),
	}
	label := r.FullName
	if name == sexGap {
		f.Title, f.Caption = "The gap between women and men", "Women's value less men's"
		label = r.PlaceName
	}
	f.Caption += ", with 95% intervals where they are known. " +
		"The bars split the latest gap by age, and by cause where that is known."
	for _, measure := range shown {
		yLabel, factor := words.ChangeAxis("Gap", measure)
		c := chart.New(words.Title(measure), "Year", yLabel)
		for i, s := range list {
			own := results.Having(results.Having(rows[s], "gap", name), "measure", measure)
			years, values := column(own, "year"), scaled(factor, column(own, "difference"))
			c.Interval(label(s), chart.Pen(i).Color, years, values, scaled(factor, column(own, "standard_error")))
			overTime(r, c, s, label(s), chart.Pen(i), years, values)
			crossOtherSides(r, c, own, values)
		}
		c.MarkZeroY()
		f.Add(c)
	}
	first := list[0]
	match := first.Where()
	match["gap"] = name
	columns := append([]string{"year", "age"}, shown...)
	split := byAgeAlone
	byAge := results.Latest(r.Rows(outputs.GapCauseDecompositions, match, append(columns, "cause")...), 1)
	if byAge != nil {
		split = byCause(r)
	} else if byAge = results.Latest(r.Rows(outputs.GapDecompositions, match, columns...), 1); byAge == nil {
		return f
	}
	year := yearOf(byAge[0])
	otherSides := texts(results.InYear(results.Having(rows[first], "gap", name), year), "versus")
	flagged := append(flaggedIn(r, first, year, year), flaggedByKey(r, otherSides...)...)
	for _, measure := range shown {
		heading := fmt.Sprintf("%s: %s, %g", words.Title(measure), label(first), year)
		f.Add(restsOn(r, split.ageBars(heading, measure, split.of(byAge, measure)), flagged))
	}
	return f
}

// crossOtherSides marks the values of those rows of gaps that are from a flagged table.
func crossOtherSides(r *results.Results, c *chart.Chart, rows []row, values []float64) {
	keys := texts(rows, "versus")
	for _, other := range flaggedByKey(r, keys...) {
		for i, key := range keys {
			if results.IsKeyOf(key, other) {
				c.Flagged([]float64{yearOf(rows[i])}, values[i:i+1], func(int) string { return flaggedName(r, other) })
			}
		}
	}
}
