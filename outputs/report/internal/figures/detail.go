package figures

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws the chosen populations' levels.

const trendsCaption = "The bands are 95% intervals for chance in the numbers of deaths. They need exposures, and in " +
	"a large population are thinner than the line. A line breaks where years are missing."

// trends draws life expectancy and the chosen measure over time.
func trends(r *results.Results) []Figure {
	f := Figure{
		ID: "trends", Title: "Life expectancy and inequality over time", Caption: trendsCaption,
		Tables: tables(outputs.Measures, outputs.StandardErrors), Terms: Pair(r.Measure),
	}
	for _, measure := range f.Terms {
		c := chart.New(words.Title(measure), "Year", words.Axis(measure))
		for i, s := range r.Chosen {
			var errors []row
			if slices.Contains(results.CoreMeasures(), measure) {
				errors = r.Rows(outputs.StandardErrors, s.Where(), "year", measure)
			}
			drawLevels(r, c, s, r.FullName(s), chart.Pen(i), measure, errors)
		}
		f.Add(c)
	}
	return []Figure{f}
}

// drawLevels draws a series' measure over time, with a band if it has rows of standard errors. Tables that start at
// another age get a line of their own.
func drawLevels(
	r *results.Results, c *chart.Chart, s series, name string, pen draw.LineStyle, measure string, errors []row,
) {
	for _, rows := range results.Split(r.Own(s, "age", "flags", measure), results.FirstAge) {
		years, values := column(rows, "year"), column(rows, measure)
		label := name + words.FromAge(results.FirstAge(rows[0]))
		if errors != nil {
			c.Interval(label, pen.Color, years, values, results.ByYear(years, errors, measure))
		}
		overTime(r, c, s, label, pen, years, values)
	}
}

const thresholdsCaption = "Saving lives below a measure's threshold age reduces that measure, and saving them above " +
	"it raises it. A line breaks in the years that have no threshold. Best practice is each year's record among all " +
	"populations."

// thresholds draws the threshold ages over time.
func thresholds(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	measure, six := Pair(r.Core)[1], []string{"gini", "aid", "cv", "sd", "entropy", "edagger"}
	f := Figure{
		ID: "thresholds", Title: "Threshold ages and best practice", Caption: thresholdsCaption,
		Tables: tables(outputs.Thresholds, outputs.BestPractice, outputs.Measures),
		Terms:  append([]string{glossary.ThresholdAge, "ex", measure}, six...),
	}
	together := chart.New("Threshold age of the "+words.InSentence(measure), "Year", "Age (years)")
	for n, s := range r.Chosen {
		rows := r.Rows(outputs.Thresholds, s.Where(), append([]string{"year", measure}, six...)...)
		years := column(rows, "year")
		overTime(r, together, s, r.FullName(s), chart.Pen(n), years, column(rows, measure))
		c := chart.New(r.FullName(s), "Year", "Threshold age (years)")
		for i, one := range six {
			overTime(r, c, s, words.InSentence(one), chart.Pen(i), years, column(rows, one))
		}
		if own := r.Own(s, "age", "ex"); !c.Empty() {
			c.OverTime("life expectancy", chart.InkPen, column(own, "year"), meanAges(own))
		}
		f.Add(c)
	}
	if len(r.Chosen) > 1 {
		f.Add(together)
	}
	f.Add(bestPractice(r, measure))
	return []Figure{f}
}

// bestPractice draws the record life expectancy, and the threshold age of the population with the lowest measure.
func bestPractice(r *results.Results, measure string) *chart.Chart {
	c := chart.New("Best practice, "+words.People[r.Sexes[0]], "Year", "Years")
	for i, line := range []struct{ label, measure, column string }{
		{"highest life expectancy", "ex", "value"},
		{"threshold age where the " + words.InSentence(measure) + " is lowest", measure, "threshold_age"},
	} {
		match := where{"source": r.Source, "sex": r.Sexes[0], "measure": line.measure}
		rows := r.Rows(outputs.BestPractice, match, "year", line.column)
		c.OverTime(line.label, chart.Pen(i), column(rows, "year"), column(rows, line.column))
	}
	return c
}

// meanAges returns life expectancy as an age, for tables that start above 0 too.
func meanAges(rows []row) (ages []float64) {
	for _, one := range rows {
		ages = append(ages, one.Number("age")+one.Number("ex"))
	}
	return ages
}

const lorenzCaption = "A Lorenz curve gives the share of all years of life that falls to the shortest-lived share " +
	"of people; the nearer the diagonal, the more equal. For the latest year the diagonal is subtracted, to magnify " +
	"the differences. The trends set each measure to 100 in a base year, which shows where absolute, relative and " +
	"normalized measures disagree."

// lorenz draws Lorenz curves, and how the measures have moved against each other.
func lorenz(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	const xLabel = "People, from the shortest-lived (%)"
	past := chart.New(r.FullName(r.Chosen[0]), xLabel, "Years of life (%)")
	now := chart.New("Latest year, "+words.People[r.Sexes[0]], xLabel, "Years of life less equality (% points)")
	for i, s := range r.Chosen {
		byYear := results.Split(r.Rows(outputs.LifeTables, s.Where(), "year", "lx", "lorenz"), yearOf)
		if byYear == nil {
			continue
		}
		last := len(byYear) - 1
		people, life := lorenzCurve(byYear[last])
		floats.Sub(life, people) // today's curves lie too close to tell apart otherwise
		now.Line(r.Name(s)+", "+markedYear(r, s, yearOf(byYear[last][0])), chart.Pen(i), people, life)
		if i > 0 || last == 0 {
			continue
		}
		for n, t := range slices.Compact([]int{0, last / 2, last * 3 / 4, last}) {
			people, life := lorenzCurve(byYear[t])
			past.Line(markedYear(r, s, yearOf(byYear[t][0])), chart.Pen(n), people, life)
		}
	}
	past.Guide("equality", []float64{0, 100}, []float64{0, 100})
	now.Guide("equality", []float64{0, 100}, []float64{0, 0})
	f := Figure{
		ID: "lorenz", Title: "Lorenz curves, and trends in the measures", Caption: lorenzCaption,
		Tables: tables(outputs.LifeTables, outputs.Measures),
		Terms:  []string{"ex", "gini", "aid", "gini_norm", "cv", "edagger"},
	}
	f.Add(past, now, relativeTrends(r, r.Chosen[0], f.Terms))
	return []Figure{f}
}

// lorenzCurve returns, in per cent, the people who have died by each age of a life table and their years of life.
func lorenzCurve(rows []row) (people, life []float64) {
	for _, one := range rows {
		people, life = append(people, 100*(1-one.Number("lx"))), append(life, 100*one.Number("lorenz"))
	}
	return append(people, 100), append(life, 100)
}

// relativeTrends draws a series' measures in its last 70 years, each as a percentage of its first value.
// It leaves out the years before any change of the first age.
func relativeTrends(r *results.Results, s series, shown []string) *chart.Chart {
	byFirstAge := results.Split(r.Own(s, shown...), results.FirstAge)
	rows := results.Latest(byFirstAge[len(byFirstAge)-1], 70)
	c := chart.New("Trends: "+r.FullName(s), "Year", fmt.Sprintf("Level (%g = 100)", yearOf(rows[0])))
	if len(rows) == 1 {
		return c
	}
	for i, measure := range shown {
		levels := scaled(100/rows[0].Number(measure), column(rows, measure))
		overTime(r, c, s, words.InSentence(measure), chart.Pen(i), column(rows, "year"), levels)
	}
	return c
}
