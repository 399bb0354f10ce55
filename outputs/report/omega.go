package report

import (
	"fmt"
	"strconv"

	"gonum.org/v1/plot"

	"lifespan/outputs"
)

func omega(r *results) []figure {
	if r.chosen == nil {
		return nil
	}
	sex := r.sexes[0]
	when := r.fullYear()
	const xLabel = "Maximal lifespan, omega (years; steps not to scale)"
	title := fmt.Sprintf(", %s, %g", people[sex], when)
	level := newChart("Normalized Gini"+title, xLabel, axis("gini_norm"))
	rank := newChart("Rank"+title, xLabel, "Rank (1 = most equal)")
	robust := newChart(fmt.Sprint("Pairs that keep their order, ", when), "Upper bound of omega (years; steps not to scale)", "Robust pairs (%)")
	share := newChart("Life expectancy as a share of omega, "+people[sex], "Year", "Mean age at death (% of omega)")
	rank.flipY = true
	rank.yTicks = plot.TickerFunc(func(_, last float64) []plot.Tick {
		return append(wholeTicks{}.Ticks(max(2, last/10), max(3, last)), plot.Tick{Value: 1, Label: "1"})
	})
	steps := func(c *chart, values []float64) (x []float64) {
		var ticks plot.ConstantTicks
		for i, v := range values {
			x = append(x, float64(i))
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: strconv.FormatFloat(v, 'g', 4, 64)})
		}
		if x != nil {
			c.xTicks = ticks
		}
		return x
	}
	ranks := r.rows(outputs.OmegaRanks, where{"source": r.source, "sex": sex}, "population", "year", "omega", "gini_norm", "rank")
	byPopulation := map[string][]row{}
	for n, rows := range split(ranks, func(one row) string { return one.text("population") }) {
		byPopulation[rows[0].text("population")] = rows
		rows = filter(rows, func(one row) bool { return year(one) == when })
		if n < 200 {
			level.line("others", faintPen, steps(level, column(rows, "omega")), column(rows, "gini_norm"))
			rank.line("others", faintPen, steps(rank, column(rows, "omega")), column(rows, "rank"))
		}
	}
	for i, s := range r.chosen {
		if s.source != r.source || s.sex != sex {
			continue
		}
		rows := filter(byPopulation[s.population], func(one row) bool { return year(one) == when })
		level.line(r.name(s), pen(i), steps(level, column(rows, "omega")), column(rows, "gini_norm"))
		rank.line(r.name(s), pen(i), steps(rank, column(rows, "omega")), column(rows, "rank"))
		set := map[float64]float64{} // a year's first omega is the set one
		for _, rows := range split(byPopulation[s.population], year) {
			set[year(rows[0])] = rows[0].number("omega")
		}
		var shares []float64
		for _, one := range r.own(s, "age", "ex") {
			shares = append(shares, 100*(one.number("age")+one.number("ex"))/set[year(one)])
		}
		share.overTime(r.name(s), pen(i), column(r.measures[s], "year"), shares)
	}
	for i, sex := range r.sexes {
		rows := r.rows(outputs.OmegaRobustness, where{"source": r.source, "sex": sex}, "year", "omega_to", "share_robust")
		rows = filter(rows, func(one row) bool { return year(one) == when })
		robust.line(people[sex], pen(i), steps(robust, column(rows, "omega_to")), scaled(100, column(rows, "share_robust")))
	}
	robust.y.include(0, 100)
	if len(byPopulation) < 2 {
		rank.marks = 0
	}
	return []figure{{ID: "omega", Title: "How much rests on the maximal lifespan", charts: []*chart{level, rank, robust, share},
		Tables: []*outputs.Table{outputs.OmegaRanks, outputs.OmegaRobustness, outputs.Measures},
		Caption: "The normalized Gini depends on ω, which nobody knows. Where two populations' lines cross, their order depends on it too; a pair is robust if that " +
			"does not happen between the set ω and the bound. The nearer life expectancy comes to ω, the less room is left for inequality."}}
}
