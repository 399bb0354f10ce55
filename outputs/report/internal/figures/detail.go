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

// This file draws the chosen populations' levels.

// trends draws life expectancy and the chosen measure over time.
func trends(r *results.Results) []Figure {
	f := Figure{ID: "trends", Title: "Life expectancy and inequality over time", Tables: []*outputs.Table{outputs.Measures, outputs.StandardErrors},
		Caption: "The bands are 95% intervals for chance in the numbers of deaths. They need exposures, and in a large population are thinner than the line. A line breaks where years are missing."}
	f.Terms = Pair(r.Measure)
	for _, measure := range f.Terms {
		c := chart.New(words.Title(measure), "Year", words.Axis(measure))
		for i, s := range r.Chosen {
			rows := r.Own(s, "flags", measure)
			years, values := results.Column(rows, "year"), results.Column(rows, measure)
			if slices.Contains(results.CoreMeasures(), measure) {
				c.Interval(r.FullName(s), chart.Pen(i).Color, years, values, results.ByYear(years, r.Rows(outputs.StandardErrors, s.Where(), "year", measure), measure))
			}
			overTime(r, c, s, r.FullName(s), chart.Pen(i), years, values)
		}
		f.Add(c)
	}
	return []Figure{f}
}

// thresholds draws the threshold ages over time.
func thresholds(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	six := []string{"gini", "aid", "cv", "sd", "entropy", "edagger"}
	f := Figure{ID: "thresholds", Title: "Threshold ages and best practice", Tables: []*outputs.Table{outputs.Thresholds, outputs.BestPractice, outputs.Measures},
		Caption: "Saving lives below a measure's threshold age reduces that measure, and saving them above it raises it. A line breaks in the years that have no threshold. " +
			"Best practice is each year's record among all populations."}
	measure := Pair(r.Core)[1]
	f.Terms = append([]string{glossary.ThresholdAge, "ex", measure}, six...)
	together := chart.New("Threshold age of the "+words.InSentence(measure), "Year", "Age (years)")
	for n, s := range r.Chosen {
		rows := r.Rows(outputs.Thresholds, s.Where(), append([]string{"year", measure}, six...)...)
		overTime(r, together, s, r.FullName(s), chart.Pen(n), results.Column(rows, "year"), results.Column(rows, measure))
		c := chart.New(r.FullName(s), "Year", "Threshold age (years)")
		for i, one := range six {
			overTime(r, c, s, words.InSentence(one), chart.Pen(i), results.Column(rows, "year"), results.Column(rows, one))
		}
		if own := r.Own(s, "age", "ex"); !c.Empty() {
			c.OverTime("life expectancy", chart.InkPen, results.Column(own, "year"), meanAges(own))
		}
		f.Add(c)
	}
	best := chart.New("Best practice, "+words.People[r.Sexes[0]], "Year", "Years")
	for i, line := range [][3]string{
		{"highest life expectancy", "ex", "value"}, {"threshold age where the " + words.InSentence(measure) + " is lowest", measure, "threshold_age"},
	} {
		rows := r.Rows(outputs.BestPractice, where{"source": r.Source, "sex": r.Sexes[0], "measure": line[1]}, "year", line[2])
		best.OverTime(line[0], chart.Pen(i), results.Column(rows, "year"), results.Column(rows, line[2]))
	}
	if len(r.Chosen) > 1 {
		f.Add(together)
	}
	f.Add(best)
	return []Figure{f}
}

// meanAges returns life expectancy as an age, for tables that start above 0 too.
func meanAges(rows []row) (ages []float64) {
	for _, one := range rows {
		ages = append(ages, one.Number("age")+one.Number("ex"))
	}
	return ages
}

// lorenz draws Lorenz curves, and how the measures have moved against each other.
func lorenz(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	first := r.Chosen[0]
	const xLabel, yLabel = "People, from the shortest-lived (%)", "Years of life (%)"
	past := chart.New(r.FullName(first), xLabel, yLabel)
	now := chart.New("Latest year, "+words.People[r.Sexes[0]], xLabel, "Years of life less equality (% points)")
	curve := func(c *chart.Chart, label string, i int, rows []row) {
		var x []float64
		for _, one := range rows {
			x = append(x, 100*(1-one.Number("lx")))
		}
		x = append(x, 100)
		y := append(scaled(100, results.Column(rows, "lorenz")), 100)
		if c == now { // today's curves lie too close to tell apart otherwise
			floats.Sub(y, x)
		}
		c.Line(label, chart.Pen(i), x, y)
	}
	for i, s := range r.Chosen {
		tables := results.Split(r.Rows(outputs.LifeTables, s.Where(), "year", "lx", "lorenz"), results.Year)
		if tables == nil {
			continue
		}
		last := len(tables) - 1
		curve(now, r.Name(s)+", "+markedYear(r, s, results.Year(tables[last][0])), i, tables[last])
		for n, t := range slices.Compact([]int{0, last / 2, last * 3 / 4, last}) {
			if s == first && last > 0 {
				curve(past, markedYear(r, s, results.Year(tables[t][0])), n, tables[t])
			}
		}
	}
	past.Guide("equality", []float64{0, 100}, []float64{0, 100})
	now.Guide("equality", []float64{0, 100}, []float64{0, 0})
	shown := []string{"ex", "gini", "aid", "gini_norm", "cv", "edagger"}
	rows := results.Latest(r.Own(first, shown...), 70)
	relative := chart.New("Trends: "+r.FullName(first), "Year", fmt.Sprintf("Level (%g = 100)", results.Year(rows[0])))
	for i, measure := range shown {
		if len(rows) > 1 {
			overTime(r, relative, first, words.InSentence(measure), chart.Pen(i), results.Column(rows, "year"), scaled(100/rows[0].Number(measure), results.Column(rows, measure)))
		}
	}
	f := Figure{ID: "lorenz", Title: "Lorenz curves, and trends in the measures", Terms: shown,
		Tables: []*outputs.Table{outputs.LifeTables, outputs.Measures},
		Caption: "A Lorenz curve gives the share of all years of life that falls to the shortest-lived share of people; the nearer the diagonal, the more equal. " +
			"For the latest year the diagonal is subtracted, to magnify the differences. " +
			"The trends set each measure to 100 in a base year, which shows where absolute, relative and normalized measures disagree."}
	f.Add(past, now, relative)
	return []Figure{f}
}
