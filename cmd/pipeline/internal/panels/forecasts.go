package panels

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/outputs"
)

type forecastRatesTable struct {
	keyed
	Variant, Kind          outputs.TextColumn
	Age                    outputs.IntColumn
	Rate, Ax, Dx, Observed outputs.FloatColumn
}

type forecastMeasuresTable struct {
	keyed
	Variant, Measure, Kind  outputs.TextColumn
	Value, Target, Observed outputs.FloatColumn
}

// forecasts fills the forecast tables, and returns the measures that the series was forecast by.
func (w *Worker) forecasts(s *series) (used []string) {
	if len(s.years) > 0 {
		mortality := w.Mortality(s.Series)
		used = w.forecast(s.Key, "mortality", study.Deaths(s.Series), mortality.Forecast, mortality.Tables)
	}
	if s.Births.NumRows() > 0 {
		used = append(used, w.forecast(s.Key, "fertility", s.Births, forecast.Fertility, nil)...)
	}
	return used
}

func (w *Worker) forecast(key parsed.Key, kind string, counts arrow.Record,
	run func(forecast.Data, forecast.Options) (*forecast.Result, error), lifeTables func([][]float64) []measures.Table,
) []string {
	data, err := w.ForecastData(counts)
	var r *forecast.Result
	if err == nil {
		r, err = run(data, w.ForecastOptions(key))
	}
	if err != nil {
		severity := parsed.Warning
		if errors.Is(err, forecast.ErrTooShort) || errors.Is(err, study.ErrNotSingle) {
			severity = parsed.Note
		}
		w.report(severity, key, 0, "no %s forecast: %v", kind, err)
		return nil
	}
	for severity, messages := range map[parsed.Severity][]string{parsed.Note: r.Notes, parsed.Warning: r.Warnings} {
		for _, message := range messages {
			w.report(severity, key, 0, "%s: %s", kind, message)
		}
	}
	slices.SortFunc(r.Variants, func(a, b forecast.Variant) int { return strings.Compare(a.Name, b.Name) })
	if w.tables.forecastMeasures.wanted {
		w.forecastMeasures(key, kind, data, r)
	}
	if w.tables.forecastRates.wanted {
		w.forecastRates(key, kind, data, r, lifeTables)
	}
	return r.Measures
}

func (w *Worker) forecastMeasures(key parsed.Key, kind string, data forecast.Data, r *forecast.Result) {
	for _, v := range r.Variants {
		for m, name := range r.Measures {
			for t, value := range v.Values[m] {
				observed := math.NaN()
				if t < len(data.Events) {
					observed = r.Observed[m][t]
				}
				rows := &w.tables.forecastMeasures
				rows.add(key, data.FirstYear+t, 1)
				rows.Variant.Set(v.Name)
				rows.Measure.Set(name)
				rows.Value.Set(value)
				rows.Target.Set(v.Targets[m][t])
				rows.Observed.Set(observed)
				rows.Kind.Set(kind)
			}
		}
	}
}

func (w *Worker) forecastRates(key parsed.Key, kind string, data forecast.Data, r *forecast.Result, lifeTables func([][]float64) []measures.Table) {
	years := len(r.Variants[0].Rates)
	n := len(r.Variants[0].Rates[0])
	ages := make([]float64, n)
	observed := make([]float64, n)
	for i := range ages {
		ages[i] = float64(data.FirstAge + i)
	}
	for t := range years {
		for i := range observed {
			// A mortality forecast may go on above the data's open age, which is no single age.
			observed[i] = math.NaN()
			if t < len(data.Events) && (i < len(data.Events[t])-1 && i < n-1 || len(data.Events[t]) == n) {
				observed[i] = data.Events[t][i] / data.Exposure[t][i]
			}
		}
		for _, v := range r.Variants {
			rows := &w.tables.forecastRates
			rows.add(key, data.FirstYear+t, n)
			rows.Variant.Set(v.Name)
			rows.Age.SetEach(ages)
			rows.Rate.SetEach(v.Rates[t])
			rows.Observed.SetEach(observed)
			rows.Kind.Set(kind)
			if lifeTables == nil {
				rows.Ax.Set(math.NaN())
				rows.Dx.Set(math.NaN())
				continue
			}
			tables := lifeTables(v.Rates[t : t+1])
			rows.Ax.SetEach(tables[0].Ax)
			w.calculator.Each(tables, func(_ int, e *measures.Evaluation) { rows.Dx.SetEach(e.Columns(measures.Columns{}).Dx) })
		}
	}
}
