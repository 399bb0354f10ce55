// Package panels fills the output tables from the kernels' results.
package panels

import (
	"fmt"
	"slices"

	"lifespan/cmd/pipeline/internal/basis"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/measures/summary"
	"lifespan/outputs"
	"lifespan/transform"
)

// Output is encoded rows, with what was noticed in making them.
type Output struct {
	Chunks   []outputs.Chunk
	Problems []parsed.Problem
}

// A Result is all that comes of one series.
type Result struct {
	Output
	Series       *transform.Series
	Observations []Observation
	// Years are the spans that it has life tables or births for.
	Years [][2]int
	// Forecast lists the measures that it was forecast by, if any.
	Forecast []string
}

// An Observation is the small part of a life table's results that the summaries need.
type Observation struct {
	summary.Observation
	FirstAge float64
}

// A Worker fills tables, reusing its buffers. It serves one goroutine.
type Worker struct {
	*basis.Basis
	meter      *flow.Meter
	calculator *measures.Calculator
	decomposer *decompose.Decomposer
	encoder    *outputs.Encoder
	rows       map[*outputs.Table]*outputs.Rows
	output     Output
}

// NewWorker returns a Worker for settings that have been checked.
func NewWorker(b *basis.Basis, meter *flow.Meter) *Worker {
	w := &Worker{Basis: b, meter: meter, calculator: measures.NewCalculator(b.Options), rows: map[*outputs.Table]*outputs.Rows{}}
	var err error
	w.decomposer, err = decompose.New(decompose.Options{Options: b.Options, Method: b.Decomposition.Method})
	if err != nil {
		panic(err)
	}
	w.encoder, err = outputs.NewEncoder(b.Output.Compression)
	if err != nil {
		panic(err)
	}
	for _, t := range outputs.Tables() {
		if b.Output.Tables == nil || slices.Contains(b.Output.Tables, t.Name) {
			w.rows[t] = outputs.NewRows(t)
		}
	}
	return w
}

// add starts a run of n rows under a life table's key. It returns nil if the table is not wanted.
func (w *Worker) add(t *outputs.Table, key parsed.Key, year, n int) *outputs.Rows {
	if rows := w.rows[t]; rows != nil {
		return rows.Add(n).Text(key.Source, key.Population, key.Subgroup, key.Sex).Int(year)
	}
	return nil
}

func (w *Worker) wants(tables ...*outputs.Table) bool {
	return slices.ContainsFunc(tables, func(t *outputs.Table) bool { return w.rows[t] != nil })
}

func (w *Worker) report(severity parsed.Severity, key parsed.Key, year int, format string, args ...any) {
	w.output.Problems = append(w.output.Problems, parsed.Problem{Severity: severity, Key: key, Year: year, Message: fmt.Sprintf(format, args...)})
}

// flush encodes the rows that a table has so far.
func (w *Worker) flush(t *outputs.Table) {
	if rows := w.rows[t]; rows != nil && rows.Len() > 0 {
		w.output.Chunks = append(w.output.Chunks, w.encoder.Encode(rows))
	}
}

// finish encodes all rows, and hands over the output.
func (w *Worker) finish() (out Output) {
	w.meter.Time("encode", func() {
		for _, t := range outputs.Tables() {
			w.flush(t)
		}
	})
	out = w.output
	w.output = Output{}
	return out
}

// A series is one being worked on.
type series struct {
	*transform.Series
	years        []transform.Year
	observations []Observation
	errors       []measures.CoreValues // standard errors, or NaN
}

// Series fills every table that has rows for a single series.
func (w *Worker) Series(one *transform.Series) Result {
	s := &series{Series: one, years: w.Years(one)}
	r := Result{Series: one}
	w.meter.Time("measure", func() { w.measure(s) })
	w.meter.Time("decompose", func() {
		steps := w.steps(s)
		w.changes(s, steps)
		w.causes(s, steps)
		w.subgroups(s, steps)
	})
	if w.Forecast.Enabled && w.wants(outputs.ForecastRates, outputs.ForecastMeasures) {
		w.meter.Time("forecast", func() { r.Forecast = w.forecasts(s) })
	}
	for _, y := range s.years {
		r.Years = extendSpans(r.Years, y.Year, y.LastYear)
	}
	if r.Years == nil {
		for _, c := range transform.CountsOf(s.Births) {
			r.Years = extendSpans(r.Years, c.Year, c.LastYear)
		}
	}
	r.Output = w.finish()
	r.Observations = s.observations
	return r
}

func extendSpans(spans [][2]int, first, last int) [][2]int {
	if n := len(spans) - 1; n >= 0 && first <= spans[n][1]+1 {
		spans[n][1] = max(spans[n][1], last)
		return spans
	}
	return append(spans, [2]int{first, last})
}
