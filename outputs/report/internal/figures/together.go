package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws how inequality moves together with life expectancy.

const correlationsCaption = "The correlation between life expectancy and each measure, over all populations of %s " +
	"in a window of years around each year. Near -1, longer lives go with more equal ones; near 0, the two are " +
	"unrelated. Years with few populations give noisy values. Flagged tables are left out."

// correlations draws how closely each measure goes with life expectancy, over time.
func correlations(r *results.Results) []Figure {
	f := Figure{
		ID: "correlations", Title: "How closely inequality follows life expectancy",
		Caption: fmt.Sprintf(correlationsCaption, words.Source(r.Source)),
		Tables:  tables(outputs.Correlations), Terms: append([]string{"ex"}, nineMeasures...),
	}
	for _, sex := range r.Sexes {
		for _, family := range families {
			heading := fmt.Sprint("Correlation in ", family.name, ", ", words.People[sex])
			c := chart.New(heading, "Year", "Pearson's r (-1 to 1)")
			for i, measure := range family.measures {
				match := where{"source": r.Source, "sex": sex, "measure": measure}
				rows := r.Rows(outputs.Correlations, match, "year", "pearson")
				c.OverTime(words.InSentence(measure), chart.Pen(i), column(rows, "year"), column(rows, "pearson"))
			}
			c.MarkZeroY()
			c.Y.Include(-1, 1)
			f.Add(c)
		}
	}
	return []Figure{f}
}

// reach returns a bound that nearly all values lie within, with room for the corners' labels.
func reach(values []float64) float64 {
	sizes := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	for i, v := range sizes {
		sizes[i] = math.Abs(v)
	}
	slices.Sort(sizes)
	if len(sizes) == 0 || sizes[len(sizes)*99/100] == 0 {
		return 1
	}
	return 1.5 * sizes[len(sizes)*99/100]
}

const jointCaption = "Each point is one population's relative change between consecutive years, flagged tables " +
	"aside. The corners give each quadrant's share of all points: in the lower right, lives grew both longer and " +
	"more equal. The most extreme points lie outside the frame, but count in the shares."

// jointChanges shows the family of the chosen measure.
func jointChanges(r *results.Results) []Figure {
	shown := familyOf(r.Core).measures
	f := Figure{
		ID: "joint_changes", Title: "Changes from one year to the next", Caption: jointCaption,
		Tables: tables(outputs.Measures), Terms: append([]string{"ex"}, shown...),
	}
	for _, sex := range r.Sexes {
		from, to := consecutive(r.Believable(sex, f.Terms...))
		if from == nil {
			continue
		}
		percent := func(measure string) []float64 {
			changes := column(to, measure)
			floats.Div(changes, column(from, measure))
			floats.AddConst(-1, changes)
			return scaled(100, changes)
		}
		dx, years := percent("ex"), words.Span(slices.Min(column(from, "year")), slices.Max(column(to, "year")))
		width := reach(dx)
		for _, measure := range shown {
			dy := percent(measure)
			heading := fmt.Sprintf("%s, %s, %s", words.Title(measure), words.People[sex], years)
			c := chart.New(heading, "Change in life expectancy (%)", "Change (%)")
			c.Cloud("", chart.Palette[5], dx, dy, tableNames(r, to))
			c.MarkZeroY()
			c.MarkZeroX()
			height := reach(dy)
			c.X, c.Y = chart.Extent{Least: -width, Most: width}, chart.Extent{Least: -height, Most: height}
			noteQuadrants(c, dx, dy)
			f.Add(c)
		}
	}
	return []Figure{f}
}

// consecutive returns the pairs of rows of measures in which one life table follows on from the other.
func consecutive(rows []row) (from, to []row) {
	for i := 1; i < len(rows); i++ {
		a, b := rows[i-1], rows[i]
		isAlike := results.SeriesOf(a) == results.SeriesOf(b) && results.FirstAge(a) == results.FirstAge(b)
		if isAlike && a.Number("last_year")+1 == yearOf(b) {
			from, to = append(from, a), append(to, b)
		}
	}
	return from, to
}

// noteQuadrants writes each quadrant's share of the points in its corner.
func noteQuadrants(c *chart.Chart, dx, dy []float64) {
	for x, lives := range []string{"shorter", "longer"} {
		for y, equal := range []string{"more", "less"} {
			var inside, all float64
			for i := range dx {
				if chart.Drawable(dx[i], dy[i]) {
					all++
				}
				if dx[i]*float64(2*x-1) > 0 && dy[i]*float64(2*y-1) > 0 {
					inside++
				}
			}
			c.Note(fmt.Sprintf("%s, %s equal: %.0f%%", lives, equal, 100*inside/all), float64(x), float64(y))
		}
	}
}
