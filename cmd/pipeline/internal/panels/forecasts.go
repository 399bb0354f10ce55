package panels

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"lifespan/cmd/pipeline/internal/basis"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/outputs"
)

// forecasts fills the forecast tables, and returns the measures that the series was forecast by.
func (w *Worker) forecasts(s *series) (used []string) {
	if len(s.years) > 0 {
		mortality := w.Mortality(s.Series)
		used = w.forecast(s.Key, "mortality", s.Deaths, mortality.Forecast, mortality.Tables)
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
		if errors.Is(err, forecast.ErrTooShort) || errors.Is(err, basis.ErrNotSingle) {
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
	w.forecastMeasures(key, kind, data, r)
	if w.wants(outputs.ForecastRates) {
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
				if rows := w.add(outputs.ForecastMeasures, key, data.FirstYear+t, 1); rows != nil {
					rows.Text(v.Name, name).Float(value, v.Targets[m][t], observed).Text(kind)
				}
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
			rows := w.add(outputs.ForecastRates, key, data.FirstYear+t, n).Text(v.Name).Ints(ages).Floats(v.Rates[t])
			if lifeTables == nil {
				rows.Float(math.NaN(), math.NaN())
			} else {
				tables := lifeTables(v.Rates[t : t+1])
				w.calculator.Each(tables, func(_ int, e *measures.Evaluation) { rows.Floats(tables[0].Ax, e.Columns(measures.Columns{}).Dx) })
			}
			rows.Floats(observed).Text(kind)
		}
	}
}
