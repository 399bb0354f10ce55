package figures

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

const omegaCaption = "The normalized Gini depends on ω, which nobody knows. Where two populations' lines cross, " +
	"their order depends on it too; a pair is robust if that does not happen between the set ω and the bound. The " +
	"nearer life expectancy comes to ω, the less room is left for inequality. Flagged tables are left out."

// omega draws how the normalized Gini, and the ranks by it, depend on the maximal lifespan.
func omega(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	f := Figure{
		ID: "omega", Title: "How much rests on the maximal lifespan", Caption: omegaCaption,
		Tables: tables(outputs.OmegaRanks, outputs.OmegaRobustness, outputs.Measures),
		Terms:  []string{"gini_norm", glossary.Omega},
	}
	when := r.CommonYear()
	f.Add(ranksByOmega(r, when)...)
	f.Add(robustPairs(r, when), shareOfOmega(r))
	return []Figure{f}
}

// evenSteps spaces some values evenly along a chart's x axis, and returns their places.
func evenSteps(c *chart.Chart, values []float64) (x []float64) {
	var ticks plot.ConstantTicks
	for i, v := range values {
		x = append(x, float64(i))
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: strconv.FormatFloat(v, 'g', 4, 64)})
	}
	if x != nil {
		c.XTicks = ticks
	}
	return x
}

// ranksByOmega draws each population's normalized Gini in a year against ω, and its rank if there are several.
func ranksByOmega(r *results.Results, year float64) []*chart.Chart {
	const mostLines = 200
	const xLabel = "Maximal lifespan, omega (years; steps not to scale)"
	title := fmt.Sprintf(", %s, %g", words.People[r.Sexes[0]], year)
	level := chart.New("Normalized Gini"+title, xLabel, words.Axis("gini_norm"))
	rank := chart.New("Rank"+title, xLabel, "Rank (1 = most equal)")
	rank.FlipY = true
	rank.YTicks = plot.TickerFunc(func(_, last float64) []plot.Tick {
		return append(chart.WholeTicks{}.Ticks(max(2, last/10), max(3, last)), plot.Tick{Value: 1, Label: "1"})
	})
	line := func(label string, pen draw.LineStyle, rows []row) {
		level.Line(label, pen, evenSteps(level, column(rows, "omega")), column(rows, "gini_norm"))
		rank.Line(label, pen, evenSteps(rank, column(rows, "omega")), column(rows, "rank"))
	}
	match := where{"source": r.Source, "sex": r.Sexes[0]}
	all := r.RowsIn(outputs.OmegaRanks, match, year, "population", "year", "omega", "gini_norm", "rank")
	populations := results.Split(all, func(one row) string { return one.Text("population") })
	for _, rows := range populations[:min(len(populations), mostLines)] {
		line("others", chart.FaintPen, rows)
	}
	for i, s := range r.Chosen {
		if isRanked(r, s) {
			line(r.Name(s), chart.Pen(i), results.Having(all, "population", s.Population))
		}
	}
	if len(populations) < 2 {
		return []*chart.Chart{level}
	}
	return []*chart.Chart{level, rank}
}

// isRanked reports whether a series is of the source and the sex whose ranks are shown.
func isRanked(r *results.Results, s series) bool { return s.Source == r.Source && s.Sex == r.Sexes[0] }

// robustPairs draws the share of pairs of populations that keep their order up to each ω.
func robustPairs(r *results.Results, year float64) *chart.Chart {
	const xLabel = "Upper bound of omega (years; steps not to scale)"
	c := chart.New(fmt.Sprint("Pairs that keep their order, ", year), xLabel, "Robust pairs (%)")
	for i, sex := range r.Sexes {
		match := where{"source": r.Source, "sex": sex}
		rows := r.RowsIn(outputs.OmegaRobustness, match, year, "year", "omega_to", "share_robust")
		shares := scaled(100, column(rows, "share_robust"))
		c.Line(words.People[sex], chart.Pen(i), evenSteps(c, column(rows, "omega_to")), shares)
	}
	c.Y.Include(0, 100)
	return c
}

// shareOfOmega draws how near the chosen populations' mean age at death has come to ω.
func shareOfOmega(r *results.Results) *chart.Chart {
	heading := "Life expectancy as a share of omega, " + words.People[r.Sexes[0]]
	c := chart.New(heading, "Year", "Mean age at death (% of omega)")
	for i, s := range r.Chosen {
		if !isRanked(r, s) {
			continue
		}
		var set []row // a year's first ω is the one of the settings
		match := where{"source": s.Source, "population": s.Population, "sex": s.Sex}
		for _, rows := range results.Split(r.Rows(outputs.OmegaRanks, match, "year", "omega"), yearOf) {
			set = append(set, rows[0])
		}
		own := r.Own(s, "age", "ex")
		years, shares := column(own, "year"), scaled(100, meanAges(own))
		floats.Div(shares, results.ByYear(years, set, "omega"))
		overTime(r, c, s, r.Name(s), chart.Pen(i), years, shares)
	}
	return c
}
