package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

func variantPen(variant string) draw.LineStyle {
	return chart.Pen(slices.Index([]string{"constrained", "plain"}, variant))
}

func logarithms(values []float64) []float64 {
	for i, v := range values {
		values[i] = math.Log10(v)
	}
	return values
}

// The kinds of forecast.
const (
	mortality = "mortality"
	fertility = "fertility"
)

// forecasts returns the drawing of one kind of forecast.
func forecasts(kind string) func(*results.Results) []Figure {
	return func(r *results.Results) (figures []Figure) {
		for n, s := range r.Among(r.SeriesIn(outputs.ForecastMeasures, where{"kind": kind}), max(1, len(r.Named))) {
			match := s.Where()
			match["kind"] = kind
			f := Figure{
				ID: fmt.Sprintf("%s_forecast_%d", kind, n+1), Title: fmt.Sprintf("Forecast of %s: %s", kind, r.FullName(s)),
				Tables: []*outputs.Table{outputs.ForecastMeasures, outputs.ForecastRates, outputs.LifeTables},
				Caption: "The plain forecast rests on the data alone. The constrained one departs from it to meet the targets for the summary " +
					"measures, and covers it where they agree. The band is the 80% interval: one outcome in five is expected to fall outside it.",
			}
			addForecastMeasures(r, &f, s, match)
			f.Add(forecastRates(r, s, match)...)
			figures = append(figures, f)
		}
		return figures
	}
}

// addForecastMeasures adds a chart for each measure that was forecast.
func addForecastMeasures(r *results.Results, f *Figure, s series, match where) {
	all := r.Rows(outputs.ForecastMeasures, match, "year", "variant", "measure", "value", "observed", "low", "high")
	for _, measure := range []string{"ex", "edagger", "gini", "sd", "tfr", "mab", "vab"} {
		c := chart.New(words.Title(measure), "Year", words.Axis(measure))
		of := func(variant string) []row {
			return results.Filter(all, func(one row) bool { return one.Text("measure") == measure && one.Text("variant") == variant })
		}
		central := of("constrained")
		if central == nil {
			central = of("plain")
		}
		years, low, high := results.Column(central, "year"), results.Column(central, "low"), results.Column(central, "high")
		if !slices.ContainsFunc(low, func(end float64) bool { return !math.IsNaN(end) }) && (measure == "ex" || measure == "tfr") {
			// An earlier release has only the scenarios.
			low, high = results.ByYear(years, of("low"), "value"), results.ByYear(years, of("high"), "value")
		}
		if c.Band("80% interval", variantPen("constrained").Color, years, low, high); !c.Empty() {
			c.Explain("80% interval", draw.LineStyle{Color: chart.RGB(0xf6dcc7), Width: 8})
		}
		for _, variant := range []string{"plain", "constrained"} {
			rows := of(variant)
			if variant == "plain" {
				c.Cloud("observed", chart.Ink, results.Column(rows, "year"), results.Column(rows, "observed"), nil)
				if match["kind"] == mortality {
					crossFlagged(r, c, r.Flagged(s), results.Column(rows, "year"), results.Column(rows, "observed"))
				}
			}
			c.OverTime(variant, variantPen(variant), results.Column(rows, "year"), results.Column(rows, "value"))
		}
		if f.Add(c); !c.Empty() {
			f.Terms = append(f.Terms, measure)
		}
	}
}

// forecastRates draws the rates by age, and for mortality the ages at death, as last observed and as last forecast.
func forecastRates(r *results.Results, s series, match where) []*chart.Chart {
	all := r.Rows(outputs.ForecastRates, match, "year", "variant", "age", "rate", "dx", "observed")
	observed := results.Latest(results.Filter(all, func(one row) bool { return !math.IsNaN(one.Number("observed")) && one.Text("variant") == "plain" }), 1)
	if observed == nil {
		return nil
	}
	label := fmt.Sprint("observed, ", results.Year(observed[0]))
	if match["kind"] == mortality {
		label = "observed, " + markedYear(r, s, results.Year(observed[0]))
	}
	rates := chart.New("Rates by age", "Age (years)", "Births per woman-year")
	deaths := chart.New("Ages at death", "Age (years)", "Deaths (% of all)")
	scale := func(values []float64) []float64 { return values }
	if match["kind"] == mortality {
		rates.YLabel = "Deaths per person-year (log scale)"
		rates.YTicks = plot.TickerFunc(chart.PowersOfTen)
		rates.LogY, scale = true, logarithms
		table := results.Filter(r.Rows(outputs.LifeTables, s.Where(), "year", "age", "width", "dx"), func(one row) bool {
			return results.Year(one) == results.Year(observed[0]) && one.Number("width") == 1
		})
		deaths.Cloud(label, chart.Ink, results.Column(table, "age"), scaled(100, results.Column(table, "dx")), nil)
	}
	rates.Cloud(label, chart.Ink, results.Column(observed, "age"), scale(results.Column(observed, "observed")), nil)
	last := results.Latest(all, 1)
	for _, variant := range []string{"plain", "constrained"} {
		rows := results.Filter(last, func(one row) bool { return one.Text("variant") == variant })
		label := fmt.Sprint(variant, ", ", results.Year(last[0]))
		rates.Line(label, variantPen(variant), results.Column(rows, "age"), scale(results.Column(rows, "rate")))
		deaths.Line(label, variantPen(variant), results.Column(rows, "age"), scaled(100, results.Column(rows, "dx")))
	}
	return []*chart.Chart{rates, deaths}
}
