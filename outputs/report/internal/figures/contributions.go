package figures

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws change over time, by age.

// recent is the number of years over which changes are added up, unless a first year is chosen.
const recent = 20

// stretchesOf cuts the recent yearly changes where years are missing, as the change across those is in
// no row. A sum over both sides would pass for the whole period's. It returns at most the last two.
func stretchesOf(r *results.Results, rows []row) (list [][]row) {
	rows = filter(rows, func(one row) bool { return one.Number("year_from") >= float64(r.From) })
	if r.From == 0 {
		rows = results.Latest(rows, recent)
	}
	start := 0
	for i := range rows {
		if i+1 == len(rows) || rows[i+1].Number("year_from") > yearOf(rows[i]) {
			list, start = append(list, rows[start:i+1]), i+1
		}
	}
	return list[max(len(list)-2, 0):]
}

// period names the years of a stretch.
func period(rows []row) string {
	return words.Span(rows[0].Number("year_from"), yearOf(rows[len(rows)-1]))
}

// flaggedInPeriod returns the rows of a series' flagged tables that a stretch of changes rests on.
func flaggedInPeriod(r *results.Results, s series, rows []row) []row {
	return flaggedIn(r, s, rows[0].Number("year_from"), yearOf(rows[len(rows)-1]))
}

// missingYears says what happened between two stretches of a series.
func missingYears(r *results.Results, s series, stretches [][]row) string {
	if len(stretches) < 2 {
		return ""
	}
	years := []float64{yearOf(stretches[0][len(stretches[0])-1]), stretches[1][0].Number("year_from")}
	if ages := results.ByYear(years, r.Measures[s], "age"); ages[0] != ages[1] && !floats.HasNaN(ages) {
		return fmt.Sprintf(" %s: the tables start at age %g in %g and at %g in %g, so no change between them is known.",
			r.FullName(s), ages[0], years[0], ages[1], years[1])
	}
	ex := results.ByYear(years, r.Measures[s], "ex")
	return fmt.Sprintf(" %s: the change from %g to %g, when life expectancy went from %s to %s, is in neither period, "+
		"as the years between are missing. Mortality that rose then and has fallen since shows only as a gain.",
		r.FullName(s), years[0], years[1], words.Amount("ex", ex[0]), words.Amount("ex", ex[1]))
}

const contributionsCaption = "The bars add up each age group's yearly contributions over the years named, by cause " +
	"where that is known. For inequality, a bar below zero made lifespans more equal. The maps show each year's " +
	"change from the year before, for each year of age below the open group; white is a year without one."

// contributions draws the first population's changes: by age as bars, and by age and year as a map.
func contributions(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	first, shown := r.Chosen[0], Pair(r.Core)
	columns := append([]string{"year", "year_from", "age"}, shown...)
	byAge := r.Rows(outputs.Decompositions, first.Where(), columns...)
	stretches, split := stretchesOf(r, byAge), byAgeAlone
	ofCauses := stretchesOf(r, r.Rows(outputs.CauseDecompositions, first.Where(), append(columns, "cause")...))
	if len(ofCauses) > 0 {
		stretches, split = ofCauses, byCause(r)
	}
	f := Figure{
		ID: "contributions", Title: "The ages behind change: " + r.FullName(first),
		Caption: contributionsCaption + missingYears(r, first, stretches),
		Tables:  tables(outputs.Decompositions, outputs.CauseDecompositions),
	}
	for _, rows := range stretches {
		for _, measure := range shown {
			c := split.ageBars(words.Title(measure)+", "+period(rows), measure, split.of(rows, measure))
			f.Add(restsOn(r, c, flaggedInPeriod(r, first, rows)))
		}
	}
	for _, measure := range shown {
		label, factor := words.ChangeAxis("Contribution", measure)
		c := chart.New(words.Title(measure)+", year by year", "Year", "Age (years)")
		drawSurface(r, c, label, first, surface(r, first, byAge, measure, factor))
		f.Add(restsOn(r, c, flaggedIn(r, first, c.X.Least-1, c.X.Least))) // the table that the first change is from
	}
	f.Paired, f.Terms = true, append(shown, glossary.Contribution)
	return []Figure{f}
}

const familiesCaption = "Each age group's yearly contributions, added up over the years named; the last group is " +
	"open, and so may stand out. Below zero, that group's change in mortality made lifespans more equal. The " +
	"normalized measures also answer to the shrinking room below ω, so gains at old ages weigh more against them."

// familyContributions sets the chosen populations side by side in all nine measures of inequality.
func familyContributions(r *results.Results) []Figure {
	f := Figure{
		ID: "family_contributions", Title: "The ages behind change, in each family of measures",
		Caption: familiesCaption, Tables: tables(outputs.Decompositions),
		Terms: append(slices.Clone(nineMeasures), glossary.Contribution, glossary.Omega),
	}
	columns := append([]string{"year", "year_from", "age"}, nineMeasures...)
	stretches := make([][][]row, len(r.Chosen))
	for i, s := range r.Chosen {
		stretches[i] = stretchesOf(r, r.Rows(outputs.Decompositions, s.Where(), columns...))
		f.Caption += missingYears(r, s, stretches[i])
	}
	for _, measure := range nineMeasures {
		label, factor := words.ChangeAxis("Contribution", measure)
		c := chart.New(words.Title(measure), "Age (years; five-year groups)", label)
		for i, s := range r.Chosen {
			for n, rows := range stretches[i] {
				pen := chart.Pen(i)
				if isEarlier := n+1 < len(stretches[i]); isEarlier {
					pen.Width = 0.7
				}
				if edges, sums := byAgeGroup(byAgeAlone.of(rows, measure), factor); sums != nil {
					middles := slices.Clone(edges[1:])
					floats.Add(middles, edges[:len(middles)])
					c.Line(r.FullName(s)+", "+period(rows), pen, scaled(0.5, middles), sums[""])
					restsOn(r, c, flaggedInPeriod(r, s, rows))
				}
			}
		}
		c.MarkZeroY()
		f.Add(c)
	}
	return []Figure{f}
}
