// Package report draws a run's results as one self-contained HTML page, or serves them to a browser.
// It reads them back from the finished Parquet files, so the figures show exactly what is published.
package report

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"strings"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/pages"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/server"
)

// FileName is the page's name in the output folder.
const FileName = "report.html"

// A Run is what the report needs to know beyond the tables.
type Run struct {
	// Folder holds the tables. A figure whose table is not there is left out.
	Folder   string
	Manifest *outputs.Manifest
	// Ignored counts the files by the reason for which they were ignored.
	Ignored map[string]int
	// Problems are read from their table, if this is nil.
	Problems []Problem
	// Populations are shown in detail; nil picks some that suit the input.
	Populations []string
	// Choice says more of what to show. Unlike Populations, all that it names must be there.
	Choice
	// Compare, if set and Split is not, splits by age the measures' differences between two life tables,
	// which are named as source:population:subgroup:sex:year.
	Compare func(from, to string, measures []string) ([]Contribution, error)
	// Bound, if set, returns the largest aid and gini that are possible with a life expectancy from an age.
	Bound func(age, ex float64, year int) (aid, gini float64)
	// Page asks for the HTML page, and Formats for each figure as a file: svg, pdf or both.
	Page    bool
	Formats []string
	Workers int
	// Meter, if set, wraps each piece of work.
	Meter func(work func())
	// Split, if set, takes the place of Compare. by is age, cause or subgroup.
	Split func(from, to, by string, measures []string) ([]Part, error)
	// Log takes the stack of a panic in drawing. If it is nil, the standard logger does.
	Log func(message string)
}

// A Choice says what the figures show. What it leaves empty is picked to suit the tables.
type Choice struct {
	Source string
	// Populations are codes or names. There can be six, and the first is the one in figures of one.
	Populations  []string
	Sex, Measure string
	// From and To bound the years.
	From, To int
	// Versus is the population that the first is compared with. Its sex is the same unless that is given.
	Versus, VersusSex string
	// VersusYear is the year of both sides of the comparison, or of the other alone if Year is given too.
	// It is also the other's alone if the first lacks that year, or is compared with itself.
	// Without either, the year is the latest that both have.
	VersusYear int
	// Year is that of the life table, the ranking and the comparison.
	Year int
	// By is what the comparison is split by: age, cause or subgroup.
	By string
}

// ErrChoice says that a Choice names something that the folder does not have.
var ErrChoice = errors.New("the folder does not have what was chosen")

// A Problem is a note, warning or error, with the place that it is about.
type Problem struct{ Severity, Place, Message string }

// A Contribution is one age interval's part in the difference of a measure.
type Contribution struct {
	Measure    string
	Age, Value float64
}

// A Part is a row of the table comparisons: what one age, and perhaps one cause or subgroup, adds to a difference.
// Its Age is NaN if no age accounts for it.
type Part struct {
	Measure, Cause, Subgroup, Effect string
	Age, Value                       float64
}

// Write draws every figure that the run's tables allow, and returns the page and the figures' files
// by name. It writes nothing to disk. The error is an [ErrChoice] if the run's Choice cannot be met.
func Write(ctx context.Context, run Run) (files map[string][]byte, err error) {
	r, err := results.Open(run.complete())
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if r.Remarks != nil {
		return nil, fmt.Errorf("%w. %s", ErrChoice, strings.Join(r.Remarks, " "))
	}
	page, files, err := pages.Report(ctx, r, run.Page, run.Formats)
	if page != nil {
		files[FileName] = page
	}
	return files, err
}

// Handler returns the pages of a finished folder, for a server that listens on loopback. It calls
// current for each request, so that a newly published run shows at once. It only reads, and answers
// only to the names of loopback, so that no other site can reach it through a name of its own.
func Handler(current func() (Run, error)) http.Handler {
	return server.Handler(func() (results.Run, error) {
		run, err := current()
		return run.complete(), err
	})
}

// complete returns the run with a function in place of each optional one that it lacks.
func (run Run) complete() results.Run {
	r := results.Run{
		Folder: run.Folder, Manifest: run.Manifest, Ignored: run.Ignored,
		Usual: run.Populations, Wish: results.Choice(run.Choice),
		Bound: run.Bound, Workers: run.Workers, Meter: run.Meter, Log: run.Log,
	}
	if r.Meter == nil {
		r.Meter = func(work func()) { work() }
	}
	if r.Log == nil {
		r.Log = func(message string) { log.Print(message) }
	}
	if run.Split != nil || run.Compare != nil {
		r.Split = run.split
	}
	if run.Problems != nil {
		r.Problems = []results.Problem{}
	}
	for _, p := range run.Problems {
		r.Problems = append(r.Problems, results.Problem{Severity: p.Severity, Place: p.Place, Message: p.Message})
	}
	return r
}

// split calls Split, or else Compare.
func (run Run) split(from, to, by string, measures []string) (parts []results.Part, err error) {
	if run.Split != nil {
		found, err := run.Split(from, to, by, measures)
		for _, p := range found {
			parts = append(parts, results.Part(p))
		}
		return parts, err
	}
	if by != results.ByAge {
		return nil, errors.New("the program that shows this page splits only by age")
	}
	found, err := run.Compare(from, to, measures)
	for _, c := range found {
		parts = append(parts, results.Part{Measure: c.Measure, Age: c.Age, Value: c.Value})
	}
	return parts, err
}
