package panels

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/floats"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/outputs"
	"lifespan/transform"
)

type forecastRatesTable struct {
	keyed
	Variant, Kind          outputs.TextColumn
	Age                    outputs.IntColumn
	Rate, Ax, Dx, Observed outputs.FloatColumn
}

type forecastMeasuresTable struct {
	keyed
	Variant, Measure, Kind             outputs.TextColumn
	Value, Target, Observed, Low, High outputs.FloatColumn
}

// The kinds of forecast, as the column kind has them.
const (
	mortality = "mortality"
	fertility = "fertility"
)

// A seriesForecast is one finished forecast of a series.
type seriesForecast struct {
	*forecast.Result
	key  parsed.Key
	kind string
	data forecast.Data
}

// wantsForecasts reports whether the settings ask for any table of forecasts.
func (w *Worker) wantsForecasts() bool {
	return w.Forecast.Enabled && (w.tables.forecastRates.wanted || w.tables.forecastMeasures.wanted)
}

// forecasts fills the forecast tables. It records in s the expected tables that gaps need, and in r what the
// checks over all series need.
func (w *Worker) forecasts(s *series, r *Result) {
	if len(s.years) > 0 {
		w.forecastMortality(s, r)
	}
	if s.Births.NumRows() > 0 {
		if f := w.forecast(s.Key, fertility, s.Births, forecast.Fertility); f != nil {
			w.forecastMeasures(f)
			w.forecastRates(f, nil)
			r.Forecast = slices.Concat(r.Forecast, f.Held)
		}
	}
}

// forecastMortality makes a series' mortality forecast, for the forecast tables, for a gap, or for both.
func (w *Worker) forecastMortality(s *series, r *Result) {
	model := w.Mortality(s.Series)
	f := w.forecast(s.Key, mortality, study.Deaths(s.Series), model.Forecast)
	if f == nil {
		return
	}
	if w.HasExpectedGap() {
		s.expected = w.expectedTables(s, f.FirstYear, model.Tables(f.Variant(forecast.Plain).Rates))
	}
	if !w.wantsForecasts() {
		return
	}
	w.forecastMeasures(f)
	w.forecastRates(f, model.Tables)
	r.Forecast, r.Mortality = f.Held, f.Result
	for i := range f.Variants {
		f.Variants[i].Rates = nil // too large to keep for every series
	}
}

// expectedTables returns the tables of a series' shock years, out of those of a forecast from a first year on.
func (w *Worker) expectedTables(s *series, firstYear int, tables []measures.Table) map[int]*measured {
	expected := map[int]*measured{}
	for _, y := range s.years {
		i := y.Year - firstYear
		isSingleShock := w.IsShock(y.Year) && y.LastYear == y.Year
		isForecast := i >= 0 && i < len(tables) && tables[i].Age[0] == y.Age[0]
		if !isSingleShock || !isForecast {
			continue
		}
		table := study.LifeTable{Year: y.Year, LastYear: y.Year, Table: tables[i]}
		one := &measured{Side: study.Side{Key: s.Key, LifeTable: table}}
		one.Omega = y.Omega
		w.calculator.Each([]measures.Table{one.Table}, func(_ int, e *measures.Evaluation) { one.take(e) })
		expected[y.Year] = one
	}
	return expected
}

// forecast makes a forecast. If it fails, it says why and returns nil.
func (w *Worker) forecast(
	key parsed.Key, kind string, counts arrow.Record,
	run func(forecast.Data, forecast.Options) (*forecast.Result, error),
) *seriesForecast {
	f := &seriesForecast{key: key, kind: kind}
	var err error
	f.data, err = w.ForecastData(counts)
	if err == nil {
		f.Result, err = run(f.data, w.ForecastOptions(key))
	}
	if err != nil {
		severity := parsed.Warning
		if errors.Is(err, forecast.ErrTooShort) || errors.Is(err, study.ErrNotSingle) {
			severity = parsed.Note
		}
		w.report(severity, key, 0, "no %s forecast: %v", kind, err)
		return nil
	}
	for severity, messages := range map[parsed.Severity][]string{parsed.Note: f.Notes, parsed.Warning: f.Warnings} {
		for _, message := range messages {
			w.report(severity, key, 0, "%s: %s", kind, message)
		}
	}
	w.noteOldSeries(f, transform.CountsOf(counts))
	slices.SortFunc(f.Variants, func(a, b forecast.Variant) int { return strings.Compare(a.Name, b.Name) })
	return f
}

// noteOldSeries says if a forecast goes on from long ago, unless forecast.fit_to asks for that.
func (w *Worker) noteOldSeries(f *seriesForecast, counts []transform.Counts) {
	const oldAfter = 5 // years
	last := counts[len(counts)-1].Year
	normal := slices.DeleteFunc(counts, func(c transform.Counts) bool { return w.IsShock(c.Year) })
	if start := normal[len(normal)-1].Year; last <= w.Forecast.Fit.Last && start < forecast.LatestReference()-oldAfter {
		w.report(parsed.Note, f.key, 0, "%s: the series is old, as it ends in %d but for any shock years; "+
			"the forecast knows nothing of what has happened since", f.kind, start)
	}
}

// forecastMeasures fills a forecast's rows of forecast_measures.
func (w *Worker) forecastMeasures(f *seriesForecast) {
	t := &w.tables.forecastMeasures
	if !t.wanted {
		return
	}
	for _, v := range f.Variants {
		for m, name := range f.Measures {
			for y, value := range v.Values[m] {
				observed := math.NaN()
				if y < len(f.Observed[m]) {
					observed = f.Observed[m][y]
				}
				t.add(f.key, f.FirstYear+y, 1)
				t.Variant.Set(v.Name)
				t.Measure.Set(name)
				t.Value.Set(value)
				t.Target.Set(v.Targets[m][y])
				t.Observed.Set(observed)
				t.Low.Set(v.Low[m][y])
				t.High.Set(v.High[m][y])
				t.Kind.Set(f.kind)
			}
		}
	}
}

// forecastRates fills a forecast's rows of forecast_rates. lifeTables is nil for fertility.
func (w *Worker) forecastRates(f *seriesForecast, lifeTables func([][]float64) []measures.Table) {
	t := &w.tables.forecastRates
	if !t.wanted {
		return
	}
	plain := f.Variant(forecast.Plain).Rates
	n := len(plain[0])
	ages := floats.Span(make([]float64, n), float64(f.data.FirstAge), float64(f.data.FirstAge+n-1))
	var columns measures.Columns
	for y := range plain {
		observed := f.observedRates(y, n)
		var rates [][]float64 // by variant
		for _, v := range f.Variants {
			rates = append(rates, v.Rates[y])
		}
		add := func(v int) {
			t.add(f.key, f.FirstYear+y, n)
			t.Variant.Set(f.Variants[v].Name)
			t.Age.SetEach(ages)
			t.Rate.SetEach(rates[v])
			t.Observed.SetEach(observed)
			t.Kind.Set(f.kind)
		}
		if lifeTables == nil {
			for v := range rates {
				add(v)
				t.Ax.Set(math.NaN())
				t.Dx.Set(math.NaN())
			}
			continue
		}
		tables := lifeTables(rates)
		w.calculator.Each(tables, func(v int, e *measures.Evaluation) {
			columns = e.Columns(columns)
			add(v)
			t.Ax.SetEach(tables[v].Ax)
			t.Dx.SetEach(columns.Dx)
		})
	}
}

// observedRates returns events over exposure in the y-th year at n single ages, and NaN where there are none.
func (f *seriesForecast) observedRates(y, n int) []float64 {
	rates := slices.Repeat([]float64{math.NaN()}, n)
	if y >= len(f.data.Events) {
		return rates
	}
	known := len(f.data.Events[y])
	if known != n { // the data's open group and the forecast's differ, so neither has a match
		known = min(known, n) - 1
	}
	floats.DivTo(rates[:known], f.data.Events[y][:known], f.data.Exposure[y][:known])
	return rates
}

// SexOrder warns of the populations whose sexes' forecasts are out of order.
func (c *Collection) SexOrder() (problems []parsed.Problem) {
	for key, women := range c.series {
		if key.Sex != parsed.Female {
			continue
		}
		men, total := key, key
		men.Sex, total.Sex = parsed.Male, parsed.Total
		key.Sex = ""
		for _, warning := range forecast.SexOrder(women.mortality, c.series[men].mortality, c.series[total].mortality) {
			problems = append(problems, parsed.Problem{
				Severity: parsed.Warning, Key: key, Message: mortality + ": " + warning,
			})
		}
	}
	return problems
}
