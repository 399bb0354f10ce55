package figures

import (
	"fmt"
	"strconv"

	"gonum.org/v1/plot"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// omega draws how the normalized Gini, and the ranks by it, depend on the maximal lifespan.
func omega(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	const mostLines = 200
	sex := r.Sexes[0]
	when := r.CommonYear()
	const xLabel = "Maximal lifespan, omega (years; steps not to scale)"
	title := fmt.Sprintf(", %s, %g", words.People[sex], when)
	level := chart.New("Normalized Gini"+title, xLabel, words.Axis("gini_norm"))
	rank := chart.New("Rank"+title, xLabel, "Rank (1 = most equal)")
	robust := chart.New(fmt.Sprint("Pairs that keep their order, ", when), "Upper bound of omega (years; steps not to scale)", "Robust pairs (%)")
	share := chart.New("Life expectancy as a share of omega, "+words.People[sex], "Year", "Mean age at death (% of omega)")
	rank.FlipY = true
	rank.YTicks = plot.TickerFunc(func(_, last float64) []plot.Tick {
		return append(chart.WholeTicks{}.Ticks(max(2, last/10), max(3, last)), plot.Tick{Value: 1, Label: "1"})
	})
	steps := func(c *chart.Chart, values []float64) (x []float64) {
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
	ranks := r.Rows(outputs.OmegaRanks, where{"source": r.Source, "sex": sex}, "population", "year", "omega", "gini_norm", "rank")
	byPopulation := map[string][]row{}
	for n, rows := range results.Split(ranks, func(one row) string { return one.Text("population") }) {
		byPopulation[rows[0].Text("population")] = rows
		rows = results.Filter(rows, func(one row) bool { return results.Year(one) == when })
		if n < mostLines {
			level.Line("others", chart.FaintPen, steps(level, results.Column(rows, "omega")), results.Column(rows, "gini_norm"))
			rank.Line("others", chart.FaintPen, steps(rank, results.Column(rows, "omega")), results.Column(rows, "rank"))
		}
	}
	for i, s := range r.Chosen {
		if s.Source != r.Source || s.Sex != sex {
			continue
		}
		rows := results.Filter(byPopulation[s.Population], func(one row) bool { return results.Year(one) == when })
		level.Line(r.Name(s), chart.Pen(i), steps(level, results.Column(rows, "omega")), results.Column(rows, "gini_norm"))
		rank.Line(r.Name(s), chart.Pen(i), steps(rank, results.Column(rows, "omega")), results.Column(rows, "rank"))
		set := map[float64]float64{} // a year's first omega is the set one
		for _, rows := range results.Split(byPopulation[s.Population], results.Year) {
			set[results.Year(rows[0])] = rows[0].Number("omega")
		}
		var shares []float64
		for _, one := range r.Own(s, "age", "ex") {
			shares = append(shares, 100*(one.Number("age")+one.Number("ex"))/set[results.Year(one)])
		}
		overTime(r, share, s, r.Name(s), chart.Pen(i), results.Column(r.Measures[s], "year"), shares)
	}
	for i, sex := range r.Sexes {
		rows := r.Rows(outputs.OmegaRobustness, where{"source": r.Source, "sex": sex}, "year", "omega_to", "share_robust")
		rows = results.Filter(rows, func(one row) bool { return results.Year(one) == when })
		robust.Line(words.People[sex], chart.Pen(i), steps(robust, results.Column(rows, "omega_to")), scaled(100, results.Column(rows, "share_robust")))
	}
	robust.Y.Include(0, 100)
	f := Figure{ID: "omega", Title: "How much rests on the maximal lifespan", Terms: []string{"gini_norm", glossary.Omega},
		Tables: []*outputs.Table{outputs.OmegaRanks, outputs.OmegaRobustness, outputs.Measures},
		Caption: "The normalized Gini depends on ω, which nobody knows. Where two populations' lines cross, their order depends on it too; a pair is robust if that " +
			"does not happen between the set ω and the bound. The nearer life expectancy comes to ω, the less room is left for inequality. Flagged tables are left out."}
	f.Add(level)
	if len(byPopulation) > 1 {
		f.Add(rank)
	}
	f.Add(robust, share)
	return []Figure{f}
}
