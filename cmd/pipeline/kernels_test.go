package main

import (
	"context"
	"testing"
	"time"

	"lifespan/cmd/pipeline/internal/demo"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/transform"
)

// loadSeries returns the shared HMD's series under some settings, or else the demo's.
func loadSeries(settings ...string) (*study.Design, []*transform.Series) {
	j := job.Job{Paths: []string{hmdZip}, Workers: 2}
	if !hasShared() {
		j.Paths, j.Generated = nil, demo.Files()
	}
	j.Design = must(study.New(context.Background(), must(configs.Load(nil, "", settings))))
	series, _, err := j.Load(context.Background(), func(s *transform.Series) bool { return s.Tables.NumRows() > 0 })
	return j.Design, must(series, err)
}

// BenchmarkKernels does, on one core, all that a default run computes for a table: every measure
// from birth, from seven more ages and over a range, thresholds, sensitivities, and Horiuchi.
func BenchmarkKernels(b *testing.B) {
	_, series := loadSeries()
	var tables []measures.Table
	var pairs []decompose.Pair
	for _, s := range series {
		for i, y := range s.Years() {
			tables = append(tables, y.Table)
			if i > 0 {
				pairs = append(pairs, decompose.Pair{From: tables[len(tables)-2], To: y.Table})
			}
		}
	}
	calculator, decomposer := measures.NewCalculator(measures.Options{}), must(decompose.New(decompose.Options{}))
	var sensitivity []float64
	spans := []measures.Span{
		{}, {From: 5}, {From: 10}, {From: 15}, {From: 20, To: 65}, {From: 30}, {From: 50}, {From: 65}, {From: 80},
	}
	for b.Loop() {
		calculator.Each(tables, func(_ int, e *measures.Evaluation) {
			for _, span := range spans {
				e.Over(span)
			}
			e.Thresholds()
			for m := range measures.NumCore {
				sensitivity = e.Sensitivity(sensitivity, m)
			}
		})
		must(0, decomposer.Each(pairs, func(int, *decompose.Result) {}))
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*len(tables)), "µs/table")
}

// BenchmarkForecast makes the plain and the constrained forecast of every series on one core.
func BenchmarkForecast(b *testing.B) {
	settings, series := loadSeries("forecast.enabled=true", "forecast.scenarios=false", "input.sexes=female,male")
	made, slowest := 0, 0.0
	for b.Loop() {
		for _, s := range series {
			start := time.Now()
			if data, err := settings.ForecastData(s.Deaths); err == nil {
				if _, err := settings.Mortality(s).Forecast(data, settings.ForecastOptions(s.Key)); err == nil {
					made, slowest = made+1, max(slowest, time.Since(start).Seconds())
				}
			}
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(made), "s/series")
	b.ReportMetric(slowest, "s/slowest")
}
