package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
)

// The figures of the chosen populations.

func thresholds(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	const yLabel = "Age (years)"
	first := r.chosen[0]
	six := []string{"gini", "aid", "cv", "sd", "entropy", "edagger"}
	own := newChart(r.fullName(first), "Year", yLabel)
	gini := newChart("Threshold age of the Gini, "+people[r.sexes[0]], "Year", yLabel)
	rows := r.store.rows(outputs.Thresholds, first.where(), append(six, "year")...)
	for i, measure := range six {
		own.overTime(measure, pen(i), column(rows, "year"), column(rows, measure))
	}
	if !own.empty() {
		own.overTime("life expectancy", inkPen, column(r.measures[first], "year"), meanAges(r.measures[first]))
	}
	for i, s := range r.chosen {
		rows := r.store.rows(outputs.Thresholds, s.where(), "year", "gini")
		gini.overTime(r.name(s), pen(i), column(rows, "year"), column(rows, "gini"))
	}
	best := newChart("Best practice, "+people[r.sexes[0]], "Year", "Years")
	for i, line := range [][3]string{
		{"highest life expectancy", "ex", "value"}, {"threshold age where the Gini is lowest", "gini", "threshold_age"},
	} {
		rows := r.store.rows(outputs.BestPractice, where{"source": r.source, "sex": r.sexes[0], "measure": line[1]}, "year", line[2])
		best.overTime(line[0], pen(i), column(rows, "year"), column(rows, line[2]))
	}
	return []figure{{ID: "thresholds", Title: "Threshold ages and best practice", charts: []*chart{own, gini, best},
		Tables: []*outputs.Table{outputs.Thresholds, outputs.BestPractice, outputs.Measures},
		Caption: "Saving lives below a measure's threshold age reduces that measure, and saving them above it raises it. A line breaks in the years that have no threshold. " +
			"Best practice is each year's record among all populations."}}
}

// meanAges returns life expectancy as an age, for tables that start above 0 too.
func meanAges(rows []row) (ages []float64) {
	for _, one := range rows {
		ages = append(ages, one.number("age")+one.number("ex"))
	}
	return ages
}

// perYearOfAge spreads one table's closed intervals over their widths, as steps.
func perYearOfAge(rows []row, measure string) (cells []cell) {
	for i := range len(rows) - 1 {
		from := rows[i].number("age")
		to := rows[i+1].number("age")
		cells = append(cells, cell{y: extent{from, to}, value: 1e6 * rows[i].number(measure) / (to - from)})
	}
	return cells
}

func sensitivity(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	const effect = "Change in gini (millionths per year of age)"
	read := func(s series) []row { return r.store.rows(outputs.Sensitivities, s.where(), "year", "age", "gini") }
	first := r.chosen[0]
	surface := newChart(r.fullName(first)+": change in gini, millionths", "Year", "Age (years)")
	var cells []cell
	for i, rows := range split(read(first), year) {
		for _, one := range perYearOfAge(rows, "gini") {
			one.x = extent{year(rows[0]) - 0.5, r.measures[first][i].number("last_year") + 0.5}
			cells = append(cells, one)
		}
	}
	surface.heat(cells)
	if !surface.empty() {
		rows := r.store.rows(outputs.Thresholds, first.where(), "year", "gini")
		surface.overTime("threshold age", inkPen, column(rows, "year"), column(rows, "gini"))
	}
	curves := func(title string, list []series, name func(series) string) *chart {
		c := newChart(title, "Age (years)", effect)
		for i, s := range list[:min(len(list), 2*maxChosen)] {
			var x, y []float64
			rows := latest(read(s), 1)
			for _, one := range perYearOfAge(rows, "gini") {
				if one.y.least > 0 {
					x = append(x, (one.y.least+one.y.most)/2)
					y = append(y, one.value)
				}
			}
			if x != nil {
				c.line(fmt.Sprint(name(s), ", ", year(rows[0])), pen(i), x, y)
			}
		}
		c.zero(true)
		return c
	}
	f := figure{ID: "sensitivity", Title: "Where lower mortality changes the Gini", Tables: []*outputs.Table{outputs.Sensitivities, outputs.Thresholds},
		charts: []*chart{surface, curves("Latest year, "+people[r.sexes[0]], r.chosen, r.name)},
		Caption: "The effect on the Gini of a 1% fall in the death rate at one year of age. Negative values (blue on the map) make lifespans more equal, and positive ones (orange) less; " +
			"the sign turns at the threshold age. The open age group is left out, and from the curves also the first year of life, which would dwarf the rest."}
	if whole, parts := r.withSubgroups(); parts != nil {
		f.charts = append(f.charts, curves("Subgroups of "+r.fullName(whole), parts, func(s series) string { return s.subgroup }))
	}
	return []figure{f}
}

// recent is the number of years over which changes are added up.
const recent = 20

// byAgeGroup adds a column up to five-year groups of age, and returns their middles.
func byAgeGroup(rows []row, name string, factor float64) (ages, sums []float64) {
	for _, one := range rows {
		if age := one.number("age"); !math.IsNaN(age) {
			middle := 5*math.Floor(age/5) + 2.5
			i, found := slices.BinarySearch(ages, middle)
			if !found {
				ages = slices.Insert(ages, i, middle)
				sums = slices.Insert(sums, i, 0)
			}
			sums[i] += factor * one.number(name)
		}
	}
	return ages, sums
}

// period names the years that changes cover, which a gap splits.
func period(rows []row) string {
	var spans []string
	first := rows[0].number("year_from")
	for i, one := range rows {
		if i+1 == len(rows) || rows[i+1].number("year_from") > year(one) {
			spans = append(spans, span(first, year(one)))
			first = rows[min(i+1, len(rows)-1)].number("year_from")
		}
	}
	if len(spans) > 2 {
		return span(rows[0].number("year_from"), year(rows[len(rows)-1])) + " with gaps"
	}
	return strings.Join(spans, " and ")
}

func contributions(r *results) []figure {
	f := figure{ID: "contributions", Title: "The ages behind recent change", Tables: []*outputs.Table{outputs.Decompositions}, Caption: fmt.Sprintf(
		"The yearly contributions of each five-year age group, added up over each population's last %d years. Below zero, that group's change in mortality made lifespans more equal. "+
			"The normalized Gini also answers to the shrinking room below omega, so gains at old ages weigh more against it.", recent)}
	var changes [][]row
	for _, s := range r.chosen {
		changes = append(changes, latest(r.store.rows(outputs.Decompositions, s.where(), "year", "year_from", "age", "gini", "gini_norm"), recent))
	}
	for _, measure := range giniFamily[1:] {
		label, factor := changeAxis("Contribution to", measure)
		c := newChart(measureNames[measure], "Age (years; five-year groups)", label)
		for i, rows := range changes {
			if rows != nil {
				ages, sums := byAgeGroup(rows, measure, factor)
				c.line(r.fullName(r.chosen[i])+", "+period(rows), pen(i), ages, sums)
			}
		}
		c.zero(true)
		f.charts = append(f.charts, c)
	}
	return []figure{f}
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
		tables := split(r.store.rows(outputs.LifeTables, s.where(), "year", "lx", "lorenz"), year)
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
	rows := latest(r.store.rows(outputs.Measures, first.where(), append(shown, "year")...), 70)
	trends := newChart("Trends: "+r.fullName(first), "Year", fmt.Sprintf("Level (%g = 100)", year(rows[0])))
	for i, measure := range shown {
		if len(rows) > 1 {
			trends.overTime(measure, pen(i), column(rows, "year"), scaled(100/rows[0].number(measure), column(rows, measure)))
		}
	}
	return []figure{{ID: "lorenz", Title: "Lorenz curves, and trends in the measures", charts: []*chart{past, now, trends},
		Tables: []*outputs.Table{outputs.LifeTables, outputs.Measures},
		Caption: "A Lorenz curve gives the share of all years of life that falls to the shortest-lived share of people; the nearer the diagonal, the more equal. " +
			"For the latest year the diagonal is subtracted, to magnify the differences. " +
			"The trends set each measure to 100 in a base year, which shows where absolute, relative and normalized measures disagree."}}
}
