// Package report draws a run's results as one self-contained HTML page. It reads them back from
// the finished Parquet files, so the figures show exactly what is published.
package report

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"lifespan/outputs"
)

// FileName is the page's name in the output folder.
const FileName = "report.html"

// A Run is what the report needs to know beyond the tables.
type Run struct {
	// Folder holds the tables. A figure whose table is not there is left out.
	Folder   string
	Manifest *outputs.Manifest
	// Ignored counts the files by the reason for which they were ignored.
	Ignored  map[string]int
	Problems []Problem
	// Populations are shown in detail; nil picks some that suit the input.
	Populations []string
	// Bound returns the largest aid and gini that are possible with a life expectancy from an age.
	Bound func(age, ex float64, year int) (aid, gini float64)
	// Page asks for the HTML page, and Formats for each figure as a file: svg, pdf or both.
	Page    bool
	Formats []string
	Workers int
	// Meter, if set, wraps each piece of work.
	Meter func(work func())
}

// A Problem is a note, warning or error, with the place that it is about.
type Problem struct{ Severity, Place, Message string }

// A figure is a few charts under one caption.
type figure struct {
	ID, Title, Caption string
	Tables             []*outputs.Table
	charts             []*chart
}

// A drawing makes the figures on one subject, or none if the results do not allow it.
type drawing struct {
	subject string
	needs   string
	draw    func(*results) []figure
}

var drawings = []drawing{
	{"Life expectancy and inequality", "the table measures", levels},
	{"Correlations", "three or more life tables within a few years", correlations},
	{"Joint changes", "consecutive years", jointChanges},
	{"Threshold ages", "the table thresholds", thresholds},
	{"Sensitivity", "the table sensitivities", sensitivity},
	{"Age contributions", "consecutive years", contributions},
	{"Lorenz curves and trends", "the table life_tables", lorenz},
	{"The maximal lifespan", "the table omega_ranks", omega},
	{"Causes of death", "input by cause", causes},
	{"Subgroups", "input by subgroup", subgroups},
	{"Comparisons", "[[compare]] blocks in the settings", comparisons},
	{"Forecasts", "forecast.enabled = true, and 20 years of counts", forecasts},
}

// Write draws every figure that the run's tables allow, and returns the page and the figures' files
// by name. It writes nothing to disk.
func Write(ctx context.Context, run Run) (files map[string][]byte, err error) {
	if run.Manifest == nil {
		return nil, errors.New("a report needs the run's manifest")
	}
	if run.Meter == nil {
		run.Meter = func(work func()) { work() }
	}
	r := &results{Run: run, store: &store{folder: run.Folder}}
	defer r.store.close()
	if err := r.safely(r.choose); err != nil {
		return nil, err
	}
	drawn := make([][]rendered, len(drawings))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(run.Workers, 1))
	for i, d := range drawings {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return r.safely(func() {
				for _, f := range d.draw(r) {
					f.charts = slices.DeleteFunc(f.charts, (*chart).empty)
					if len(f.charts) > 0 {
						drawn[i] = append(drawn[i], f.render(run.Page, run.Formats))
					}
				}
			})
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	files = map[string][]byte{}
	for _, f := range slices.Concat(drawn...) {
		for format, content := range f.files {
			files[fmt.Sprintf("figure_%s.%s", f.ID, format)] = content
		}
	}
	if run.Page {
		files[FileName], err = r.page(drawn)
	}
	return files, err
}

// safely turns a panic into an error. Reading and drawing fail that way, as the plotting
// library does, which keeps the figures' own code plain.
func (r *results) safely(work func()) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	r.Meter(work)
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
