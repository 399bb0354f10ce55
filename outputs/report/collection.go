package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
)

// The figures over all populations.

// periodShades darken with time, and stay behind the populations' own colours.
var periodShades = []color.Color{rgb(0xe6d7a0), rgb(0xc3c79b), rgb(0x9cb0b0), rgb(0x7d86a0), rgb(0x54506e)}

// periods cuts years at round numbers into a few periods with like numbers of rows.
func periods(rows []row) (groups [][]row, labels []string) {
	years := column(rows, "year")
	slices.Sort(years)
	round := 1.0
	if years[len(years)-1]-years[0] > 50 {
		round = 10
	}
	cuts := []float64{years[0]}
	for i := 1; i < len(periodShades); i++ {
		cuts = append(cuts, max(years[0], round*math.Floor(years[i*len(years)/len(periodShades)]/round)))
	}
	cuts = append(slices.Compact(cuts), years[len(years)-1]+1)
	groups = make([][]row, len(cuts)-1)
	for _, r := range rows {
		i, _ := slices.BinarySearch(cuts, year(r)+0.5)
		groups[i-1] = append(groups[i-1], r)
	}
	for i := range groups {
		labels = append(labels, span(cuts[i], cuts[i+1]-1))
	}
	return groups, labels
}

// smoothed replaces a long series by its means of ten, as a path through crisis years is a scribble.
func smoothed(values []float64) (means []float64) {
	if len(values) < 50 {
		return values
	}
	for ten := range slices.Chunk(values, 10) {
		means = append(means, floats.Sum(ten)/float64(len(ten)))
	}
	return means
}

func levels(r *results) (figures []figure) {
	var rows []row
	for _, sex := range r.sexes {
		rows = append(rows, r.believable(sex, slices.Concat([]string{"ex"}, families[0].measures, families[1].measures, families[2].measures)...)...)
	}
	if rows == nil {
		return nil
	}
	age, last := slices.Min(column(rows, "age")), int(slices.Max(column(rows, "year")))
	fromAge := func(one row) bool { return one.number("age") == age }
	groups, labels := periods(filter(rows, fromAge))
	var expectancies [][]float64
	for _, group := range groups {
		expectancies = append(expectancies, column(group, "ex"))
	}
	for n, family := range families {
		f := figure{ID: "levels" + family.id, Title: fmt.Sprint("Life expectancy against ", family), Tables: []*outputs.Table{outputs.Measures}, Caption: fmt.Sprintf(
			"Each point is a life table from %s, starting at age %g, of either sex, shaded by period. Flagged tables are left out, and of points that would overlap, one is drawn. "+
				"The lines follow single populations (%s) through time, a long series by the means of ten years. "+
				"The normalized measure is the share of the most inequality that a life expectancy allows if nobody outlives ω, so it is free of the fall that rising life expectancy forces.",
			sourceName(r.source), age, people[r.sexes[0]])}
		for m, measure := range family.measures {
			c := newChart(title(measure), axis("ex"), axis(measure))
			for i, group := range groups {
				c.cloud(labels[i], periodShades[len(periodShades)-len(groups)+i], expectancies[i], column(group, measure), func(j int) string { return r.point(group[j]) })
			}
			for i, s := range r.chosen {
				own := filter(r.measures[s], fromAge)
				c.line(r.name(s), pen(i), smoothed(column(own, "ex")), smoothed(column(own, measure)))
			}
			if n == 0 && r.Bound != nil {
				ex := floats.Span(make([]float64, 40), max(c.x.least-1, 0.1), c.x.most+1)
				most := make([]float64, len(ex))
				for i := range ex {
					aid, gini := r.Bound(age, ex[i], last)
					most[i] = []float64{aid, gini, 1}[m]
				}
				c.guide("maximum", ex, most)
			}
			f.charts = append(f.charts, c)
		}
		figures = append(figures, f)
	}
	return figures
}

// fullYear returns the last year in which the most chosen populations, and many others, have a table.
func (r *results) fullYear() (best float64) {
	chosen, all, most := map[float64]int{}, map[float64]int{}, 0
	for _, s := range r.collection(r.sexes[0]) {
		for _, one := range r.measures[s] {
			all[year(one)]++
			if slices.Contains(r.chosen, s) {
				chosen[year(one)]++
			}
			most = max(most, all[year(one)])
		}
	}
	score := func(y float64) float64 { return 1e5*float64(chosen[y]) + 1e4*float64(min(5*all[y]/(4*most), 1)) + y }
	for y := range all {
		if best == 0 || score(y) > score(best) {
			best = y
		}
	}
	return best
}

// places sets the populations of one year side by side, as Figure 5 of Shkolnikov et al. does.
func places(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	when, measure := r.fullYear(), pair(r.Measure)[1]
	f := figure{ID: "places", Title: fmt.Sprint("The populations side by side in ", when), Tables: []*outputs.Table{outputs.Measures},
		Caption: "Each point is a population, with its code where there is room. At the same life expectancy, populations can differ in how equally it is shared. Flagged tables are left out."}
	for _, sex := range r.sexes {
		rows := filter(r.believable(sex, "ex", measure), func(one row) bool { return year(one) == when })
		if len(rows) < 3 {
			continue
		}
		c := newChart(fmt.Sprintf("%s, %s, %g", title(measure), people[sex], when), axis("ex"), axis(measure))
		c.cloud("", rgb(0x8c9bab), column(rows, "ex"), column(rows, measure), func(i int) string { return r.point(rows[i]) })
		var named []row
		for i, s := range r.chosen {
			own := filter(rows, func(one row) bool {
				return one.text("population") == s.population && one.text("subgroup") == s.subgroup
			})
			c.cloud(r.name(s), palette[i], column(own, "ex"), column(own, measure), nil)
			named = append(named, own...)
		}
		var codes []string
		named = append(named, filter(rows, func(one row) bool {
			return !slices.ContainsFunc(named, func(other row) bool { return seriesOf(other) == seriesOf(one) })
		})...)
		for _, one := range named {
			codes = append(codes, one.text("population"))
		}
		c.labels(codes, column(named, "ex"), column(named, measure), len(r.chosen))
		f.charts = append(f.charts, c)
	}
	return []figure{f}
}

func correlations(r *results) []figure {
	f := figure{ID: "correlations", Title: "How closely inequality follows life expectancy", Tables: []*outputs.Table{outputs.Correlations}, Caption: fmt.Sprintf(
		"The correlation between life expectancy and each measure, over all populations of %s in a window of years around each year. "+
			"Near -1, longer lives go with more equal ones; near 0, the two are unrelated. Years with few populations give noisy values.", sourceName(r.source))}
	for _, sex := range r.sexes {
		for _, family := range families {
			c := newChart(fmt.Sprint("Correlation in ", family, ", ", people[sex]), "Year", "Pearson's r (-1 to 1)")
			for i, measure := range family.measures {
				rows := r.rows(outputs.Correlations, where{"source": r.source, "sex": sex, "measure": measure}, "year", "pearson")
				c.overTime(words(measure), pen(i), column(rows, "year"), column(rows, "pearson"))
			}
			c.zero(true)
			c.y.include(-1, 1)
			f.charts = append(f.charts, c)
		}
	}
	return []figure{f}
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

// jointChanges shows the family of the chosen measure.
func jointChanges(r *results) []figure {
	f := figure{ID: "joint_changes", Title: "Changes from one year to the next", Tables: []*outputs.Table{outputs.Measures},
		Caption: "Each point is one population's relative change between consecutive years, flagged tables aside. The corners give each quadrant's share of all points: " +
			"in the lower right, lives grew both longer and more equal. The most extreme points lie outside the frame, but count in the shares."}
	shown := familyOf(r.core).measures
	for _, sex := range r.sexes {
		var from, to []row
		rows := r.believable(sex, append([]string{"ex"}, shown...)...)
		for i := 1; i < len(rows); i++ {
			if rows[i-1].number("last_year")+1 == year(rows[i]) && seriesOf(rows[i-1]) == seriesOf(rows[i]) {
				from, to = append(from, rows[i-1]), append(to, rows[i])
			}
		}
		if from == nil {
			continue
		}
		percent := func(measure string) []float64 {
			changes := column(to, measure)
			floats.Div(changes, column(from, measure))
			floats.AddConst(-1, changes)
			return scaled(100, changes)
		}
		dx, years := percent("ex"), span(slices.Min(column(from, "year")), slices.Max(column(to, "year")))
		width := reach(dx)
		for _, measure := range shown {
			dy := percent(measure)
			c := newChart(fmt.Sprintf("%s, %s, %s", title(measure), people[sex], years), "Change in life expectancy (%)", "Change (%)")
			c.cloud("", palette[5], dx, dy, func(i int) string { return r.point(to[i]) })
			c.zero(true)
			c.zero(false)
			height := reach(dy)
			c.x, c.y = extent{-width, width}, extent{-height, height}
			c.quadrants(dx, dy)
			f.charts = append(f.charts, c)
		}
	}
	return []figure{f}
}

// quadrants writes each quadrant's share of the points in its corner.
func (c *chart) quadrants(dx, dy []float64) {
	for x, lives := range []string{"shorter", "longer"} {
		for y, equal := range []string{"more", "less"} {
			var inside, all float64
			for i := range dx {
				if drawable(dx[i], dy[i]) {
					all++
				}
				if dx[i]*float64(2*x-1) > 0 && dy[i]*float64(2*y-1) > 0 {
					inside++
				}
			}
			c.note(fmt.Sprintf("%s, %s equal: %.0f%%", lives, equal, 100*inside/all), float64(x), float64(y))
		}
	}
}

func scaled(factor float64, values []float64) []float64 {
	floats.Scale(factor, values)
	return values
}
