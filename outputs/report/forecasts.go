package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs"
)

func variantPen(variant string) draw.LineStyle {
	return pen(slices.Index([]string{"constrained", "plain"}, variant))
}

func logarithms(values []float64) []float64 {
	for i, v := range values {
		values[i] = math.Log10(v)
	}
	return values
}

func forecasts(r *results) (figures []figure) {
	for _, kind := range []string{"mortality", "fertility"} {
		for n, s := range r.among(r.store.series(outputs.ForecastMeasures, where{"kind": kind}), max(1, len(r.Populations))) {
			match := s.where()
			match["kind"] = kind
			figures = append(figures, figure{
				ID: fmt.Sprintf("%s_forecast_%d", kind, n+1), Title: fmt.Sprintf("Forecast of %s: %s", kind, r.fullName(s)),
				Tables: []*outputs.Table{outputs.ForecastMeasures, outputs.ForecastRates, outputs.LifeTables}[:map[string]int{"mortality": 3, "fertility": 2}[kind]],
				charts: append(r.forecastMeasures(match), r.forecastRates(s, match)...),
				Caption: "The plain forecast rests on the data alone. The constrained one departs from it to meet the targets for the summary measures, and covers it where they agree. " +
					"The band is the 80% interval: one outcome in five is expected to fall outside it.",
			})
		}
	}
	return figures
}

func (r *results) forecastMeasures(match where) (charts []*chart) {
	all := r.rows(outputs.ForecastMeasures, match, "year", "variant", "measure", "value", "observed", "low", "high")
	for _, measure := range []string{"ex", "edagger", "gini", "sd", "tfr", "mab", "vab"} {
		c := newChart(title(measure), "Year", axis(measure))
		of := func(variant string) []row {
			return filter(all, func(one row) bool { return one.text("measure") == measure && one.text("variant") == variant })
		}
		central := of("constrained")
		if central == nil {
			central = of("plain")
		}
		years, low, high := column(central, "year"), column(central, "low"), column(central, "high")
		if !slices.ContainsFunc(low, func(end float64) bool { return !math.IsNaN(end) }) && (measure == "ex" || measure == "tfr") {
			// An earlier release has only the scenarios.
			low, high = inYears(years, of("low"), "value"), inYears(years, of("high"), "value")
		}
		if c.band("80% interval", variantPen("constrained").Color, years, low, high); !c.empty() {
			c.explain("80% interval", draw.LineStyle{Color: rgb(0xf6dcc7), Width: 8})
		}
		for _, variant := range []string{"plain", "constrained"} {
			rows := of(variant)
			if variant == "plain" {
				c.cloud("observed", ink, column(rows, "year"), column(rows, "observed"), nil)
			}
			c.overTime(variant, variantPen(variant), column(rows, "year"), column(rows, "value"))
		}
		charts = append(charts, c)
	}
	return charts
}

func (r *results) forecastRates(s series, match where) []*chart {
	all := r.rows(outputs.ForecastRates, match, "year", "variant", "age", "rate", "dx", "observed")
	observed := latest(filter(all, func(one row) bool { return !math.IsNaN(one.number("observed")) && one.text("variant") == "plain" }), 1)
	if observed == nil {
		return nil
	}
	label := fmt.Sprint("observed, ", year(observed[0]))
	rates := newChart("Rates by age", "Age (years)", "Births per woman-year")
	deaths := newChart("Ages at death", "Age (years)", "Deaths (% of all)")
	scale := func(values []float64) []float64 { return values }
	if match["kind"] == "mortality" {
		rates.yLabel = "Deaths per person-year (log scale)"
		rates.yTicks = plot.TickerFunc(powersOfTen)
		rates.logY, scale = true, logarithms
		table := filter(r.rows(outputs.LifeTables, s.where(), "year", "age", "width", "dx"), func(one row) bool {
			return year(one) == year(observed[0]) && one.number("width") == 1
		})
		deaths.cloud(label, ink, column(table, "age"), scaled(100, column(table, "dx")), nil)
	}
	rates.cloud(label, ink, column(observed, "age"), scale(column(observed, "observed")), nil)
	last := latest(all, 1)
	for _, variant := range []string{"plain", "constrained"} {
		rows := filter(last, func(one row) bool { return one.text("variant") == variant })
		label := fmt.Sprint(variant, ", ", year(last[0]))
		rates.line(label, variantPen(variant), column(rows, "age"), scale(column(rows, "rate")))
		deaths.line(label, variantPen(variant), column(rows, "age"), scaled(100, column(rows, "dx")))
	}
	return []*chart{rates, deaths}
}
