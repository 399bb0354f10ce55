package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

// The figures over all populations.

// giniFamily is the absolute, the relative and the normalized index.
var giniFamily = []string{"aid", "gini", "gini_norm"}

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

func levels(r *results) []figure {
	var rows []row
	for _, sex := range r.sexes {
		for _, s := range r.collection(sex) {
			rows = append(rows, r.measures[s]...)
		}
	}
	if rows == nil {
		return nil
	}
	age := slices.Min(column(rows, "age"))
	rows = filter(rows, func(one row) bool { return one.number("age") == age })
	groups, labels := periods(rows)
	f := figure{ID: "levels", Title: "Life expectancy and lifespan inequality", Tables: []*outputs.Table{outputs.Measures}, Caption: fmt.Sprintf(
		"Each point is a life table of %s from age %g, shaded by period; of points that would overlap, one is drawn. The lines follow single populations (%s) through time, a long series by the means of ten years. "+
			"The dashed curve is the most inequality that a life expectancy allows if nobody outlives omega. The normalized Gini is the share of that maximum, so it is free of the fall that rising life expectancy forces.",
		parsed.ProducerOf(r.source).Name, age, people[r.sexes[0]])}
	for m, measure := range giniFamily {
		c := newChart(measureNames[measure], axis("ex"), axis(measure))
		for i, group := range groups {
			c.cloud(labels[i], periodShades[len(periodShades)-len(groups)+i], column(group, "ex"), column(group, measure))
		}
		for i, s := range r.chosen {
			own := filter(r.measures[s], func(one row) bool { return one.number("age") == age })
			c.line(r.name(s), pen(i), smoothed(column(own, "ex")), smoothed(column(own, measure)))
		}
		ex := floats.Span(make([]float64, 40), max(c.x.least-1, 0.1), c.x.most+1)
		most := make([]float64, 40)
		for i, last := 0, int(slices.Max(column(rows, "year"))); i < len(ex); i++ {
			aid, gini := r.Bound(age, ex[i], last)
			most[i] = []float64{aid, gini, 1}[m]
		}
		c.guide("maximum", ex, most)
		c.y.include(0)
		f.charts = append(f.charts, c)
	}
	return []figure{f}
}

func correlations(r *results) []figure {
	f := figure{ID: "correlations", Title: "How closely inequality follows life expectancy", Tables: []*outputs.Table{outputs.Correlations}, Caption: fmt.Sprintf(
		"The correlation between life expectancy and each measure, over all populations of %s in a window of years around each year. "+
			"Near -1, longer lives go with more equal ones; near 0, the two are unrelated. Years with few populations give noisy values.", parsed.ProducerOf(r.source).Name)}
	for _, sex := range r.sexes {
		c := newChart("Correlation with life expectancy, "+people[sex], "Year", "Pearson's r (-1 to 1)")
		for i, measure := range giniFamily {
			rows := r.store.rows(outputs.Correlations, where{"source": r.source, "sex": sex, "measure": measure}, "year", "pearson")
			c.overTime(measure, pen(i), column(rows, "year"), column(rows, "pearson"))
		}
		c.zero(true)
		c.y.include(-1, 1)
		f.charts = append(f.charts, c)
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

func jointChanges(r *results) []figure {
	f := figure{ID: "joint_changes", Title: "Changes from one year to the next", Tables: []*outputs.Table{outputs.JointChanges, outputs.Measures}}
	for _, measure := range giniFamily {
		if r.sexes == nil {
			break
		}
		sex := r.sexes[0]
		shares := r.store.rows(outputs.JointChanges, where{"source": r.source, "sex": sex, "measure": measure},
			"year_from", "year_to", "n", "longer_more_equal", "longer_less_equal", "shorter_more_equal", "shorter_less_equal")
		if len(shares) == 0 {
			continue
		}
		period := shares[len(shares)-1]
		label, factor := changeAxis("Change in", measure)
		var dx, dy []float64
		first := period.number("year_to")
		last := period.number("year_from")
		for _, s := range r.collection(sex) {
			for i, to := range r.measures[s][1:] {
				if from := r.measures[s][i]; from.number("last_year")+1 == year(to) && year(from) >= period.number("year_from") && year(to) <= period.number("year_to") {
					dx = append(dx, to.number("ex")-from.number("ex"))
					dy = append(dy, factor*(to.number(measure)-from.number(measure)))
					first = min(first, year(from))
					last = max(last, year(to))
				}
			}
		}
		c := newChart(measureNames[measure], "Change in life expectancy (years)", label)
		c.cloud("", palette[5], dx, dy)
		c.zero(true)
		c.zero(false)
		c.x = extent{-reach(dx), reach(dx)}
		c.y = extent{-reach(dy), reach(dy)}
		for x, lives := range []string{"shorter", "longer"} {
			for y, equal := range []string{"more", "less"} {
				c.note(fmt.Sprintf("%s, %s equal: %.0f%%", lives, equal, 100*period.number(lives+"_"+equal+"_equal")), float64(x), float64(y))
			}
		}
		f.charts = append(f.charts, c)
		f.Caption = fmt.Sprintf("Each point is one population's change between consecutive years (%s, %s, %g pairs of years). The corners give each quadrant's share: "+
			"in the lower right, lives grew both longer and more equal. The most extreme points lie outside the frame, but count in the shares.", people[sex], span(first, last), period.number("n"))
	}
	return []figure{f}
}

func scaled(factor float64, values []float64) []float64 {
	floats.Scale(factor, values)
	return values
}
