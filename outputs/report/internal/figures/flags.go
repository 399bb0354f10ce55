package figures

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// A flagged life table is marked wherever it is drawn: by a cross on a line over time, by a word after a
// curve's name, and by a remark under sums.

// overTime draws a value of a series by year, with a cross in each year whose table is flagged.
func overTime(r *results.Results, c *chart.Chart, s series, label string, pen draw.LineStyle, years, y []float64) {
	c.OverTime(label, pen, years, y)
	crossFlagged(r, c, r.Flagged(s), years, y)
}

// crossFlagged marks the values in the years of some flagged rows of measures.
func crossFlagged(r *results.Results, c *chart.Chart, flagged []row, years, values []float64) {
	var x, y []float64
	var names []string
	for _, one := range flagged {
		if i := slices.Index(years, yearOf(one)); i >= 0 {
			x, y = append(x, years[i]), append(y, values[i])
			names = append(names, flaggedName(r, one))
		}
	}
	c.Flagged(x, y, func(i int) string { return names[i] })
}

// flaggedName names the life table of a row of measures, with its flags.
func flaggedName(r *results.Results, one row) string {
	return r.TableName(one) + ": " + one.Text("flags")
}

// markedYear writes the year of one of a series' life tables, and says so if that is flagged.
func markedYear(r *results.Results, s series, year float64) string {
	if results.InYear(r.Flagged(s), year) != nil {
		return words.Span(year, year) + " (flagged)"
	}
	return words.Span(year, year)
}

// flaggedIn returns the rows of a series' flagged tables from one year to another.
func flaggedIn(r *results.Results, s series, first, last float64) []row {
	return filter(r.Flagged(s), func(one row) bool { return yearOf(one) >= first && yearOf(one) <= last })
}

// flaggedByKey returns the rows of the flagged tables that any of some keys names.
func flaggedByKey(r *results.Results, keys ...string) (rows []row) {
	allKeys := strings.ToLower(strings.Join(keys, " "))
	for _, s := range r.All {
		// Looking at the population first spares reading the flags of all.
		if strings.Contains(allKeys, strings.ToLower(s.Population)) {
			rows = append(rows, filter(r.Flagged(s), func(one row) bool {
				return slices.ContainsFunc(keys, func(key string) bool { return results.IsKeyOf(key, one) })
			})...)
		}
	}
	return rows
}

// restsOn remarks on a chart that it rests on some flagged rows of measures, if there are any, and returns it.
func restsOn(r *results.Results, c *chart.Chart, flagged []row) *chart.Chart {
	for _, rows := range results.Split(flagged, results.SeriesOf) {
		years := words.Span(yearOf(rows[0]), yearOf(rows[len(rows)-1]))
		c.Remark("× flagged: " + years + ", " + r.Name(results.SeriesOf(rows[0])))
	}
	return c
}
