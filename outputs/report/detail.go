package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
)

// The figures of the chosen populations.

// trends draws life expectancy and the chosen measure over time.
func trends(r *results) []figure {
	f := figure{ID: "trends", Title: "Life expectancy and inequality over time", Tables: []*outputs.Table{outputs.Measures, outputs.StandardErrors},
		Caption: "The bands are 95% intervals for chance in the numbers of deaths. They need exposures, and in a large population are thinner than the line. A line breaks where years are missing."}
	for _, measure := range pair(r.Measure) {
		c := newChart(title(measure), "Year", axis(measure))
		for i, s := range r.chosen {
			rows := r.own(s, "flags", measure)
			years, values := column(rows, "year"), column(rows, measure)
			if indexOf(outputs.StandardErrors, measure) >= 0 {
				c.interval(r.fullName(s), pen(i).Color, years, values, inYears(years, r.rows(outputs.StandardErrors, s.where(), "year", measure), measure))
			}
			c.overTime(r.fullName(s), pen(i), years, values)
		}
		for _, s := range r.chosen {
			rows := filter(r.measures[s], func(one row) bool { return one.text("flags") != "" })
			c.flagged(column(rows, "year"), column(rows, measure), func(i int) string { return r.point(rows[i]) + ": " + rows[i].text("flags") })
		}
		f.charts = append(f.charts, c)
	}
	return []figure{f}
}

// inYears returns a column's value in each of some years, or NaN where there is no row.
func inYears(years []float64, rows []row, name string) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(years))
	for _, one := range rows {
		if i, found := slices.BinarySearch(years, year(one)); found {
			values[i] = one.number(name)
		}
	}
	return values
}

func thresholds(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	six := []string{"gini", "aid", "cv", "sd", "entropy", "edagger"}
	f := figure{ID: "thresholds", Title: "Threshold ages and best practice", Tables: []*outputs.Table{outputs.Thresholds, outputs.BestPractice, outputs.Measures},
		Caption: "Saving lives below a measure's threshold age reduces that measure, and saving them above it raises it. A line breaks in the years that have no threshold. " +
			"Best practice is each year's record among all populations."}
	measure := pair(r.core)[1]
	together := newChart("Threshold age of the "+words(measure), "Year", "Age (years)")
	for n, s := range r.chosen {
		rows := r.rows(outputs.Thresholds, s.where(), append([]string{"year", measure}, six...)...)
		together.overTime(r.fullName(s), pen(n), column(rows, "year"), column(rows, measure))
		c := newChart(r.fullName(s), "Year", "Threshold age (years)")
		for i, one := range six {
			c.overTime(words(one), pen(i), column(rows, "year"), column(rows, one))
		}
		if own := r.own(s, "age", "ex"); !c.empty() {
			c.overTime("life expectancy", inkPen, column(own, "year"), meanAges(own))
		}
		f.charts = append(f.charts, c)
	}
	best := newChart("Best practice, "+people[r.sexes[0]], "Year", "Years")
	for i, line := range [][3]string{
		{"highest life expectancy", "ex", "value"}, {"threshold age where the " + words(measure) + " is lowest", measure, "threshold_age"},
	} {
		rows := r.rows(outputs.BestPractice, where{"source": r.source, "sex": r.sexes[0], "measure": line[1]}, "year", line[2])
		best.overTime(line[0], pen(i), column(rows, "year"), column(rows, line[2]))
	}
	if len(r.chosen) > 1 {
		f.charts = append(f.charts, together)
	}
	f.charts = append(f.charts, best)
	return []figure{f}
}

// meanAges returns life expectancy as an age, for tables that start above 0 too.
func meanAges(rows []row) (ages []float64) {
	for _, one := range rows {
		ages = append(ages, one.number("age")+one.number("ex"))
	}
	return ages
}

func lorenz(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	first := r.chosen[0]
	const xLabel, yLabel = "People, from the shortest-lived (%)", "Years of life (%)"
	past := newChart(r.fullName(first), xLabel, yLabel)
	now := newChart("Latest year, "+people[r.sexes[0]], xLabel, "Years of life less equality (% points)")
	curve := func(c *chart, label string, i int, rows []row) {
		var x []float64
		for _, one := range rows {
			x = append(x, 100*(1-one.number("lx")))
		}
		x = append(x, 100)
		y := append(scaled(100, column(rows, "lorenz")), 100)
		if c == now { // today's curves lie too close to tell apart otherwise
			floats.Sub(y, x)
		}
		c.line(label, pen(i), x, y)
	}
	for i, s := range r.chosen {
		tables := split(r.rows(outputs.LifeTables, s.where(), "year", "lx", "lorenz"), year)
		if tables == nil {
			continue
		}
		last := len(tables) - 1
		curve(now, fmt.Sprint(r.name(s), ", ", year(tables[last][0])), i, tables[last])
		for n, t := range slices.Compact([]int{0, last / 2, last * 3 / 4, last}) {
			if s == first && last > 0 {
				curve(past, fmt.Sprint(year(tables[t][0])), n, tables[t])
			}
		}
	}
	past.guide("equality", []float64{0, 100}, []float64{0, 100})
	now.guide("equality", []float64{0, 100}, []float64{0, 0})
	shown := []string{"ex", "gini", "aid", "gini_norm", "cv", "edagger"}
	rows := latest(r.own(first, shown...), 70)
	relative := newChart("Trends: "+r.fullName(first), "Year", fmt.Sprintf("Level (%g = 100)", year(rows[0])))
	for i, measure := range shown {
		if len(rows) > 1 {
			relative.overTime(words(measure), pen(i), column(rows, "year"), scaled(100/rows[0].number(measure), column(rows, measure)))
		}
	}
	return []figure{{ID: "lorenz", Title: "Lorenz curves, and trends in the measures", charts: []*chart{past, now, relative},
		Tables: []*outputs.Table{outputs.LifeTables, outputs.Measures},
		Caption: "A Lorenz curve gives the share of all years of life that falls to the shortest-lived share of people; the nearer the diagonal, the more equal. " +
			"For the latest year the diagonal is subtracted, to magnify the differences. " +
			"The trends set each measure to 100 in a base year, which shows where absolute, relative and normalized measures disagree."}}
}
