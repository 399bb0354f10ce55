// Package results reads a finished folder for the report, and settles which of its series and years are shown.
package results

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"lifespan/outputs"
	"lifespan/outputs/internal/stored"
)

// A Run is a finished folder, with what is wished of it. The fields are as in report.Run.
type Run struct {
	Folder   string
	Manifest *outputs.Manifest
	Ignored  map[string]int
	// Problems, if not nil, stand for the table problems in the list of all of them.
	Problems []Problem
	// Usual are the populations that the run's settings ask to be shown, unless Wish names others.
	Usual   []string
	Wish    Choice
	Showing Showing

	Split   func(from, to, by string, measures []string) ([]Part, error)
	Bound   func(age, ex float64, year int) (aid, gini float64)
	Workers int
	Meter   func(work func())
	Log     func(message string)
}

// Showing says how a served page differs from the report, which shows everything.
type Showing struct {
	// OneSex leaves out the other sex if the choice names one.
	OneSex bool
	// SuggestsVersus picks a population to compare with if the choice names none.
	SuggestsVersus bool
	// NoVersus and NoLifeTable drop the remarks about what the page does not show.
	NoVersus, NoLifeTable bool
}

// A Part is what one age, and perhaps one cause or subgroup, adds to the difference in a measure.
type Part struct {
	Measure, Cause, Subgroup, Effect string
	Age, Value                       float64
}

// Results are a run's tables, with what the figures agree to show of them. They serve one goroutine;
// see [Results.Fork].
type Results struct {
	Run
	Settled
	// All lists the series that have life tables, and Measures holds their rows of that table in the chosen years.
	All      []Series
	Measures map[Series][]Row

	folder     *stored.Folder
	names      map[place]string
	summarized map[place]bool
	everyYear  map[Series][]Row // Measures, before the years were chosen
	causes     func() ([]string, error)

	// queries and err record the reading since the last Fork. After a failure, all reading gives no rows.
	queries []Query
	err     error
}

// A place is a population of a source.
type place struct{ source, population string }

// Open reads what all figures share, and settles the choice. The Results must be closed.
func Open(run Run) (*Results, error) {
	if run.Manifest == nil {
		return nil, errors.New("a report needs the run's manifest")
	}
	r := &Results{Run: run, folder: stored.Open(run.Folder)}
	r.causes = r.causesOnce()
	if err := r.Safely(r.settle); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Close closes the tables' files.
func (r *Results) Close() { r.folder.Close() }

// Fork returns a copy that another goroutine can read through, with a record of its own.
func (r *Results) Fork() *Results {
	own := *r
	own.queries = nil
	return &own
}

// Safely does some work, and returns the first failure of its reading. A panic becomes an error too, as
// the plotting library fails that way, and its stack goes to the log.
func (r *Results) Safely(work func()) (err error) {
	defer func() {
		failure := recover()
		if err = r.err; failure != nil && err == nil {
			err = fmt.Errorf("a fault in this program: %v", failure)
			r.Log(fmt.Sprintf("panic in the report: %v\n%s", failure, debug.Stack()))
		}
	}()
	r.Meter(work)
	return nil
}

// load reads the populations' names and the table measures, and returns the source with the most life tables.
func (r *Results) load() (largest string) {
	r.Measures, r.names, r.summarized = map[Series][]Row{}, map[place]string{}, map[place]bool{}
	populations := r.read(outputs.Populations, nil, "source", "population", "name", "in_summaries")
	for _, p := range populations {
		at := place{p.Text("source"), p.Text("population")}
		r.names[at], r.summarized[at] = p.Text("name"), p.Number("in_summaries") == 1
	}
	columns := slices.Concat(seriesColumns, []string{"year", "last_year", "age", "flags", r.Measure}, CoreMeasures())
	tables := map[string]int{}
	for _, rows := range Split(r.read(outputs.Measures, nil, columns...), SeriesOf) {
		s := SeriesOf(rows[0])
		r.All = append(r.All, s)
		r.Measures[s] = rows
		tables[s.Source] += len(rows)
		if tables[s.Source] > tables[largest] {
			largest = s.Source
		}
		if populations == nil {
			r.summarized[s.place()] = true
		}
	}
	r.everyYear = r.Measures
	return largest
}

// fail keeps the first failure.
func (r *Results) fail(err error) { r.err = cmp.Or(r.err, err) }
