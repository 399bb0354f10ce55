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
var periodShades = []color.Color{
	chart.RGB(0xe6d7a0), chart.RGB(0xc3c79b), chart.RGB(0x9cb0b0), chart.RGB(0x7d86a0), chart.RGB(0x54506e),
}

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
		i, _ := slices.BinarySearch(cuts, yearOf(r)+0.5)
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

const levelsCaption = "Each point is a life table of %s from %s, starting at age %g, shaded by period. Flagged " +
	"tables are left out, and of points that would overlap, one is drawn. The lines follow single populations " +
	"through time, a long series by the means of ten years."

// levels returns the drawing of one family's measures against life expectancy, in all life tables.
func levels(family family) func(*results.Results) []Figure {
	return func(r *results.Results) []Figure {
		var rows []row
		var people []string
		for _, sex := range r.Sexes {
			rows = append(rows, r.Believable(sex, append([]string{"ex"}, family.measures...)...)...)
			people = append(people, words.People[sex])
		}
		if rows == nil {
			return nil
		}
		age, last := slices.Min(column(rows, "age")), int(slices.Max(column(rows, "year")))
		if own := r.FirstAgeIn(r.CommonYear()); slices.Contains(column(rows, "age"), own) {
			age = own
		}
		isShown := func(one row) bool { return results.FirstAge(one) == age && !results.IsFlagged(one) }
		groups, labels := periods(filter(rows, isShown))
		shades := periodShades[len(periodShades)-len(groups):]
		f := Figure{
			ID: "levels" + family.id, Title: "Life expectancy against " + family.name,
			Caption: fmt.Sprintf(levelsCaption, strings.Join(people, " or "), words.Source(r.Source), age),
			Tables:  tables(outputs.Measures),
			Terms:   slices.Concat([]string{"ex"}, family.measures, []string{glossary.Omega}),
		}
		for _, measure := range family.measures {
			c := chart.New(words.Title(measure), words.Axis("ex"), words.Axis(measure))
			for i, group := range groups {
				c.Cloud(labels[i], shades[i], column(group, "ex"), column(group, measure), tableNames(r, group))
			}
			for i, s := range r.Chosen {
				own := filter(r.Measures[s], isShown)
				c.Line(r.FullName(s), chart.Pen(i), smoothed(column(own, "ex")), smoothed(column(own, measure)))
			}
			if family.id == "" && r.Bound != nil {
				drawMaximum(r, c, measure, age, last)
			}
			f.Add(c)
		}
		return []Figure{f}
	}
}

// tableNames returns the function that names the life tables of some rows of measures.
func tableNames(r *results.Results, rows []row) func(int) string {
	return func(i int) string { return r.TableName(rows[i]) }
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

const placesCaption = "Each point is a population, with its code where there is room. At the same life expectancy, " +
	"populations can differ in how equally it is shared. Flagged tables are left out, and those that start at " +
	"another age."

// places sets the populations of one year side by side, as Figure 5 of Shkolnikov et al. does.
func places(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	when, measure := r.CommonYear(), Pair(r.Measure)[1]
	f := Figure{
		ID: "places", Caption: placesCaption, Tables: tables(outputs.Measures), Terms: Pair(r.Measure),
		Title: fmt.Sprint("The populations side by side in ", when, words.FromAge(r.FirstAgeIn(when))),
	}
	for _, sex := range r.Sexes {
		rows := r.BelievableIn(sex, when, "ex", measure)
		if len(rows) < 3 {
			continue
		}
		heading := fmt.Sprintf("%s, %s, %g", words.Title(measure), words.People[sex], when)
		c := chart.New(heading, words.Axis("ex"), words.Axis(measure))
		c.Cloud("", chart.RGB(0x8c9bab), column(rows, "ex"), column(rows, measure), tableNames(r, rows))
		var chosen []row
		for i, s := range r.Chosen {
			own := results.Having(results.Having(rows, "population", s.Population), "subgroup", s.Subgroup)
			c.Cloud(r.Name(s), chart.Palette[i], column(own, "ex"), column(own, measure), nil)
			chosen = append(chosen, own...)
		}
		codes := texts(chosen, "population")
		others := filter(rows, func(one row) bool { return !slices.Contains(codes, one.Text("population")) })
		named := slices.Concat(chosen, others) // where labels would overlap, the earlier one wins
		c.Labels(texts(named, "population"), column(named, "ex"), column(named, measure), len(r.Chosen))
		f.Add(c)
	}
	return []Figure{f}
}
