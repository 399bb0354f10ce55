package figures

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file draws all populations together.

// periodShades darken with time, and stay behind the populations' own colours.
var periodShades = []color.Color{chart.RGB(0xe6d7a0), chart.RGB(0xc3c79b), chart.RGB(0x9cb0b0), chart.RGB(0x7d86a0), chart.RGB(0x54506e)}

// periods cuts years at round numbers into a few periods with like numbers of rows.
func periods(rows []row) (groups [][]row, labels []string) {
	years := results.Column(rows, "year")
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
		i, _ := slices.BinarySearch(cuts, results.Year(r)+0.5)
		groups[i-1] = append(groups[i-1], r)
	}
	for i := range groups {
		labels = append(labels, words.Span(cuts[i], cuts[i+1]-1))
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

// levels returns the drawing of one family's measures against life expectancy, in all life tables.
func levels(family family) func(*results.Results) []Figure {
	return func(r *results.Results) []Figure {
		var rows []row
		var people []string
		for _, sex := range r.Sexes {
			rows, people = append(rows, r.Believable(sex, append([]string{"ex"}, family.measures...)...)...), append(people, words.People[sex])
		}
		if rows == nil {
			return nil
		}
		age, last := slices.Min(results.Column(rows, "age")), int(slices.Max(results.Column(rows, "year")))
		isShown := func(one row) bool { return one.Number("age") == age && !results.IsFlagged(one) }
		groups, labels := periods(results.Filter(rows, isShown))
		f := Figure{
			ID: "levels" + family.id, Title: "Life expectancy against " + family.name, Tables: []*outputs.Table{outputs.Measures},
			Terms: slices.Concat([]string{"ex"}, family.measures, []string{glossary.Omega}),
		}
		f.Caption = fmt.Sprintf("Each point is a life table of %s from %s, starting at age %g, shaded by period. "+
			"Flagged tables are left out, and of points that would overlap, one is drawn. "+
			"The lines follow single populations through time, a long series by the means of ten years.",
			strings.Join(people, " or "), words.Source(r.Source), age)
		for _, measure := range family.measures {
			c := chart.New(words.Title(measure), words.Axis("ex"), words.Axis(measure))
			for i, group := range groups {
				shade, name := periodShades[len(periodShades)-len(groups)+i], func(j int) string { return r.TableName(group[j]) }
				c.Cloud(labels[i], shade, results.Column(group, "ex"), results.Column(group, measure), name)
			}
			for i, s := range r.Chosen {
				own := results.Filter(r.Measures[s], isShown)
				c.Line(r.FullName(s), chart.Pen(i), smoothed(results.Column(own, "ex")), smoothed(results.Column(own, measure)))
			}
			if family.id == "" && r.Bound != nil {
				drawMaximum(r, c, measure, age, last)
			}
			f.Add(c)
		}
		return []Figure{f}
	}
}

// drawMaximum draws the most that a measure of the Gini family can be, at each life expectancy on a chart.
func drawMaximum(r *results.Results, c *chart.Chart, measure string, age float64, year int) {
	ex := floats.Span(make([]float64, 40), max(c.X.Least-1, 0.1), c.X.Most+1)
	most := make([]float64, len(ex))
	for i := range ex {
		aid, gini := r.Bound(age, ex[i], year)
		most[i] = map[string]float64{"aid": aid, "gini": gini, "gini_norm": 1}[measure]
	}
	c.Guide("maximum", ex, most)
}

// places sets the populations of one year side by side, as Figure 5 of Shkolnikov et al. does.
func places(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	when, measure := r.CommonYear(), Pair(r.Measure)[1]
	f := Figure{ID: "places", Title: fmt.Sprint("The populations side by side in ", when), Tables: []*outputs.Table{outputs.Measures},
		Caption: "Each point is a population, with its code where there is room. At the same life expectancy, populations can differ in how equally it is shared. Flagged tables are left out."}
	f.Terms = Pair(r.Measure)
	for _, sex := range r.Sexes {
		rows := results.InYear(r.Believable(sex, "ex", measure), when)
		if len(rows) < 3 {
			continue
		}
		c := chart.New(fmt.Sprintf("%s, %s, %g", words.Title(measure), words.People[sex], when), words.Axis("ex"), words.Axis(measure))
		c.Cloud("", chart.RGB(0x8c9bab), results.Column(rows, "ex"), results.Column(rows, measure), func(i int) string { return r.TableName(rows[i]) })
		var named []row
		for i, s := range r.Chosen {
			own := results.Filter(rows, func(one row) bool {
				return one.Text("population") == s.Population && one.Text("subgroup") == s.Subgroup
			})
			c.Cloud(r.Name(s), chart.Palette[i], results.Column(own, "ex"), results.Column(own, measure), nil)
			named = append(named, own...)
		}
		var codes []string
		named = append(named, results.Filter(rows, func(one row) bool {
			return !slices.ContainsFunc(named, func(other row) bool { return results.SeriesOf(other) == results.SeriesOf(one) })
		})...)
		for _, one := range named {
			codes = append(codes, one.Text("population"))
		}
		c.Labels(codes, results.Column(named, "ex"), results.Column(named, measure), len(r.Chosen))
		f.Add(c)
	}
	return []Figure{f}
}

// correlations draws how closely each measure goes with life expectancy, over time.
func correlations(r *results.Results) []Figure {
	f := Figure{ID: "correlations", Title: "How closely inequality follows life expectancy", Tables: []*outputs.Table{outputs.Correlations}, Caption: fmt.Sprintf(
		"The correlation between life expectancy and each measure, over all populations of %s in a window of years around each year. "+
			"Near -1, longer lives go with more equal ones; near 0, the two are unrelated. Years with few populations give noisy values. Flagged tables are left out.", words.Source(r.Source))}
	f.Terms = append([]string{"ex"}, nineMeasures...)
	for _, sex := range r.Sexes {
		for _, family := range families {
			c := chart.New(fmt.Sprint("Correlation in ", family.name, ", ", words.People[sex]), "Year", "Pearson's r (-1 to 1)")
			for i, measure := range family.measures {
				rows := r.Rows(outputs.Correlations, where{"source": r.Source, "sex": sex, "measure": measure}, "year", "pearson")
				c.OverTime(words.InSentence(measure), chart.Pen(i), results.Column(rows, "year"), results.Column(rows, "pearson"))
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

// jointChanges shows the family of the chosen measure.
func jointChanges(r *results.Results) []Figure {
	f := Figure{ID: "joint_changes", Title: "Changes from one year to the next", Tables: []*outputs.Table{outputs.Measures},
		Caption: "Each point is one population's relative change between consecutive years, flagged tables aside. The corners give each quadrant's share of all points: " +
			"in the lower right, lives grew both longer and more equal. The most extreme points lie outside the frame, but count in the shares."}
	shown := familyOf(r.Core).measures
	f.Terms = append([]string{"ex"}, shown...)
	for _, sex := range r.Sexes {
		var from, to []row
		rows := r.Believable(sex, append([]string{"ex"}, shown...)...)
		for i := 1; i < len(rows); i++ {
			if rows[i-1].Number("last_year")+1 == results.Year(rows[i]) && results.SeriesOf(rows[i-1]) == results.SeriesOf(rows[i]) {
				from, to = append(from, rows[i-1]), append(to, rows[i])
			}
		}
		if from == nil {
			continue
		}
		percent := func(measure string) []float64 {
			changes := results.Column(to, measure)
			floats.Div(changes, results.Column(from, measure))
			floats.AddConst(-1, changes)
			return scaled(100, changes)
		}
		dx, years := percent("ex"), words.Span(slices.Min(results.Column(from, "year")), slices.Max(results.Column(to, "year")))
		width := reach(dx)
		for _, measure := range shown {
			dy := percent(measure)
			c := chart.New(fmt.Sprintf("%s, %s, %s", words.Title(measure), words.People[sex], years), "Change in life expectancy (%)", "Change (%)")
			c.Cloud("", chart.Palette[5], dx, dy, func(i int) string { return r.TableName(to[i]) })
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
