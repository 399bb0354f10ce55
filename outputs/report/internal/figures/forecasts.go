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

const forecastCaption = "The plain forecast rests on the data alone. The constrained one departs from it to meet " +
	"the targets for the summary measures, and covers it where they agree. The band is the 80% interval: one " +
	"outcome in five is expected to fall outside it."

// forecasts returns the drawing of one kind of forecast.
func forecasts(kind string) func(*results.Results) []Figure {
	return func(r *results.Results) (figures []Figure) {
		for n, s := range r.Among(r.SeriesIn(outputs.ForecastMeasures, where{"kind": kind}), max(1, len(r.Named))) {
			match := s.Where()
			match["kind"] = kind
			f := Figure{
				ID: fmt.Sprintf("%s_forecast_%d", kind, n+1), Caption: forecastCaption,
				Title:  fmt.Sprintf("Forecast of %s: %s", kind, r.FullName(s)),
				Tables: tables(outputs.ForecastMeasures, outputs.ForecastRates, outputs.LifeTables),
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
		own := results.Having(all, "measure", measure)
		drawForecastBand(c, measure, own)
		plain := results.Having(own, "variant", "plain")
		c.Cloud("observed", chart.Ink, column(plain, "year"), column(plain, "observed"), nil)
		if match["kind"] == mortality {
			crossFlagged(r, c, r.Flagged(s), column(plain, "year"), column(plain, "observed"))
		}
		for _, variant := range []string{"plain", "constrained"} {
			rows := results.Having(own, "variant", variant)
			c.OverTime(variant, variantPen(variant), column(rows, "year"), column(rows, "value"))
		}
		if f.Add(c); !c.Empty() {
			f.Terms = append(f.Terms, measure)
		}
	}
}

// drawForecastBand draws the interval of one measure's constrained forecast, or else of its plain one.
func drawForecastBand(c *chart.Chart, measure string, rows []row) {
	central := results.Having(rows, "variant", "constrained")
	if central == nil {
		central = results.Having(rows, "variant", "plain")
	}
	years, low, high := column(central, "year"), column(central, "low"), column(central, "high")
	hasInterval := slices.ContainsFunc(low, func(end float64) bool { return !math.IsNaN(end) })
	if !hasInterval && (measure == "ex" || measure == "tfr") { // an earlier release has only the scenarios
		low = results.ByYear(years, results.Having(rows, "variant", "low"), "value")
		high = results.ByYear(years, results.Having(rows, "variant", "high"), "value")
	}
	if c.Band("80% interval", variantPen("constrained").Color, years, low, high); !c.Empty() {
		c.Explain("80% interval", draw.LineStyle{Color: chart.RGB(0xf6dcc7), Width: 8})
	}
}

// forecastRates draws the rates by age, and for mortality the ages at death, as last observed and as last forecast.
func forecastRates(r *results.Results, s series, match where) []*chart.Chart {
	all := r.Rows(outputs.ForecastRates, match, "year", "variant", "age", "rate", "dx", "observed")
	isObserved := func(one row) bool { return !math.IsNaN(one.Number("observed")) }
	observed := results.Latest(filter(results.Having(all, "variant", "plain"), isObserved), 1)
	if observed == nil {
		return nil
	}
	year := yearOf(observed[0])
	label := fmt.Sprint("observed, ", year)
	rates := chart.New("Rates by age", "Age (years)", "Births per woman-year")
	deaths := chart.New("Ages at death", "Age (years)", "Deaths (% of all)")
	scale := func(values []float64) []float64 { return values }
	if match["kind"] == mortality {
		label = "observed, " + markedYear(r, s, year)
		rates.YLabel = "Deaths per person-year (log scale)"
		rates.YTicks = plot.TickerFunc(chart.PowersOfTen)
		rates.LogY, scale = true, logarithms
		table := r.RowsIn(outputs.LifeTables, s.Where(), year, "year", "age", "width", "dx")
		table = filter(table, func(one row) bool { return one.Number("width") == 1 })
		deaths.Cloud(label, chart.Ink, column(table, "age"), scaled(100, column(table, "dx")), nil)
	}
	rates.Cloud(label, chart.Ink, column(observed, "age"), scale(column(observed, "observed")), nil)
	last := results.Latest(all, 1)
	for _, variant := range []string{"plain", "constrained"} {
		rows := results.Having(last, "variant", variant)
		label := fmt.Sprint(variant, ", ", yearOf(last[0]))
		rates.Line(label, variantPen(variant), column(rows, "age"), scale(column(rows, "rate")))
		deaths.Line(label, variantPen(variant), column(rows, "age"), scaled(100, column(rows, "dx")))
	}
	return []*chart.Chart{rates, deaths}
}
