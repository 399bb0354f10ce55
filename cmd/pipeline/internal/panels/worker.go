// Package panels fills the output tables from the kernels' results.
//
// Each file NAME.go fills the tables that outputs/tables_NAME.go declares. It has a struct for
// each, with a field for each column, and values reach their columns through those fields.
package panels

import (
	"fmt"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/measures/forecast"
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
	// Years are the spans of years that the series has life tables for or, if it has none, births.
	Years [][2]int
	// Gaps names the settings' gaps that the series has.
	Gaps []string
	// Forecast lists the measures that the series' forecasts were held to, if any.
	Forecast []string
	// Mortality is its mortality forecast without the rates, if it has one.
	Mortality *forecast.Result
}

// An Observation is the small part of a life table's results that the summaries need.
type Observation struct {
	summary.Observation
	FirstAge float64
	Flags    []string
}

// A Worker fills tables, reusing its buffers. It serves one goroutine.
type Worker struct {
	*study.Design
	// Benchmarks are the tables that the settings' gaps to a population go to.
	Benchmarks Benchmarks
	// Stream, if set, takes the chunks of a large table as they are made, so that they do not pile up.
	// It returns false once the run is called off.
	Stream     func(Output) bool
	calledOff  bool
	meter      *flow.Meter
	calculator *measures.Calculator
	decomposer *decompose.Decomposer
	encoder    *outputs.Encoder
	tables     *tables
	output     Output
}

// NewWorker returns a Worker for settings that have been checked.
func NewWorker(design *study.Design, meter *flow.Meter) *Worker {
	w := &Worker{
		Design: design, meter: meter, calculator: measures.NewCalculator(design.Options),
		tables: newTables(design.Output),
	}
	var err error
	w.decomposer, err = decompose.New(design.DecomposeOptions())
	if err != nil {
		panic(err)
	}
	w.encoder, err = outputs.NewEncoder(design.Output.Compression)
	if err != nil {
		panic(err)
	}
	if design.Output.Encoding == configs.Split {
		w.encoder.SplitDoubles()
	}
	return w
}

// report adds a problem to the worker's output. A year of 0 makes it about the whole series.
func (w *Worker) report(severity parsed.Severity, key parsed.Key, year int, format string, args ...any) {
	problem := parsed.Problem{Severity: severity, Key: key, Year: year, Message: fmt.Sprintf(format, args...)}
	w.output.Problems = append(w.output.Problems, problem)
}

// noteNulls says once for a series what is null in some of its years, and why.
func (w *Worker) noteNulls(key parsed.Key, years []int, what, reason string) {
	if years != nil {
		span := display.Years(years[0], years[len(years)-1])
		w.report(parsed.Note, key, years[0], "%s in %s (%s), as %s",
			what, display.Count(len(years), "year"), span, reason)
	}
}

// flush encodes the rows that a table has so far.
func (w *Worker) flush(t *table) {
	if t.rows.Len() > 0 {
		w.output.Chunks = append(w.output.Chunks, w.encoder.Encode(t.rows))
	}
}

// finish encodes all rows, and hands over the output.
func (w *Worker) finish() (out Output) {
	w.meter.Time("encode", func() {
		for _, t := range w.tables.all {
			w.flush(t)
		}
	})
	out = w.output
	w.output = Output{}
	return out
}

// A series is a transform.Series with the results that later steps need.
type series struct {
	*transform.Series
	years        []measured
	observations []Observation
	// expected holds the forecast's table for each shock year, if a gap needs it.
	expected map[int]*measured
}

// A measured is a life table with the results that its differences from others need.
type measured struct {
	study.Side
	values, thresholds measures.CoreValues
	errors             measures.CoreValues // standard errors, or NaN
}

// unmeasured returns a series' life tables, with their results yet to be taken.
func (w *Worker) unmeasured(s *transform.Series) []measured {
	sides := w.Sides(s)
	years := make([]measured, len(sides))
	for i := range sides {
		years[i].Side = sides[i]
	}
	return years
}

func tablesOf(years []measured) []measures.Table {
	tables := make([]measures.Table, len(years))
	for i := range years {
		tables[i] = years[i].Table
	}
	return tables
}

// take sets the results from the table's evaluation.
func (y *measured) take(e *measures.Evaluation) {
	y.values, y.thresholds, y.errors = e.CoreValues(), e.Thresholds(), unknownErrors
	if y.Exposure != nil {
		y.errors = e.StandardErrors(y.Exposure)
	}
}

// Series fills every table that has rows for a single series.
func (w *Worker) Series(one *transform.Series) Result {
	s := &series{Series: one, years: w.unmeasured(one)}
	r := Result{Series: one}
	w.meter.Time("measure", func() {
		w.measure(s)
		w.counts(s)
	})
	if w.wantsForecasts() || w.HasExpectedGap() && WantsGaps(w.Output) {
		w.meter.Time("forecast", func() { w.forecasts(s, &r) })
	}
	w.meter.Time("decompose", func() {
		steps := w.steps(s)
		w.changes(s, steps)
		r.Gaps = w.gaps(s)
		w.eliminateCauses(s)
		w.subgroups(s, steps)
	})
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

// extendSpans adds a span of years to rising spans, joining it to the last if no year lies between.
func extendSpans(spans [][2]int, first, last int) [][2]int {
	if n := len(spans) - 1; n >= 0 && first <= spans[n][1]+1 {
		spans[n][1] = max(spans[n][1], last)
		return spans
	}
	return append(spans, [2]int{first, last})
}
