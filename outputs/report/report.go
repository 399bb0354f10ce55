// Package report draws a run's results as one self-contained HTML page, or serves them to a browser.
// It reads them back from the finished Parquet files, so the figures show exactly what is published.
package report

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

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
	Ignored map[string]int
	// Problems are read from their table, if this is nil.
	Problems []Problem
	// Populations are shown in detail; nil picks some that suit the input.
	Populations []string
	// Choice says more of what to show. Unlike Populations, all that it names must be there.
	Choice
	// Compare, if set, splits by age the measures' differences between two life tables, which are
	// named as source:population:subgroup:sex:year.
	Compare func(from, to string, measures []string) ([]Contribution, error)
	// Bound, if set, returns the largest aid and gini that are possible with a life expectancy from an age.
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
	// Columns is the number of charts in a row; 0 leaves it to their number.
	Columns int
	charts  []*chart
}

// A drawing makes the figures on one subject, or none if the results do not allow it.
type drawing struct {
	subject string
	needs   string
	draw    func(*results) []figure
}

var drawings = []drawing{
	{"Life expectancy and inequality over time", "the table measures", trends},
	{"", "", against},
	{"Age contributions", "consecutive years", contributions},
	{"Gaps", "both sexes, or [[gaps.to]] blocks in the settings", gaps},
	{"Causes of death", "input by cause", causes},
	{"Subgroups", "input by subgroup", subgroups},
	{"Forecasts", "forecast.enabled = true, and 20 years of counts", forecasts},
	{"Comparisons", "[[compare]] blocks in the settings", comparisons},
	{"Populations side by side", "three or more in one year", places},
	{"Inequality against life expectancy", "the table measures", levels},
	{"Correlations", "three or more life tables within a few years", correlations},
	{"Joint changes", "consecutive years", jointChanges},
	{"Age contributions in each family", "consecutive years", familyContributions},
	{"Threshold ages", "the table thresholds", thresholds},
	{"Sensitivity", "the table sensitivities", sensitivity},
	{"Lorenz curves and trends", "the table life_tables", lorenz},
	{"The maximal lifespan", "the table omega_ranks", omega},
}

// Write draws every figure that the run's tables allow, and returns the page and the figures' files
// by name. It writes nothing to disk. The error is an [ErrChoice] if the run's Choice cannot be met.
func Write(ctx context.Context, run Run) (files map[string][]byte, err error) {
	r, err := open(run)
	if err != nil {
		return nil, err
	}
	defer r.store.close()
	if r.remarks != nil {
		return nil, fmt.Errorf("%w. %s", ErrChoice, strings.Join(r.remarks, " "))
	}
	drawn, err := r.draw(ctx, func(f figure) rendered { return f.render(run.Page, run.Formats) })
	if err != nil {
		return nil, err
	}
	files = map[string][]byte{}
	for _, f := range slices.Concat(drawn...) {
		for format, content := range f.files {
			files[fmt.Sprintf("figure_%s.%s", f.ID, format)] = content
		}
	}
	if run.Page {
		files[FileName], err = r.page(drawn, nil)
	}
	return files, err
}

// open reads what all figures share, and settles the choice. The results' store must be closed.
func open(run Run) (*results, error) {
	if run.Manifest == nil {
		return nil, errors.New("a report needs the run's manifest")
	}
	if run.Meter == nil {
		run.Meter = func(work func()) { work() }
	}
	r := &results{Run: run, store: &store{folder: run.Folder}}
	if err := r.safely(r.choose); err != nil {
		r.store.close()
		return nil, err
	}
	return r, nil
}

// draw makes each drawing's figures, and passes those that have a chart through render.
func (r *results) draw(ctx context.Context, render func(figure) rendered) ([][]rendered, error) {
	drawn := make([][]rendered, len(drawings))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(r.Workers, 1))
	for i, d := range drawings {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			own := *r
			return r.safely(func() {
				for _, f := range d.draw(&own) {
					f.charts = slices.DeleteFunc(f.charts, (*chart).empty)
					f.Tables = slices.DeleteFunc(f.Tables, func(t *outputs.Table) bool {
						return !slices.ContainsFunc(own.queries, func(q query) bool { return q.table == t })
					})
					if len(f.charts) > 0 {
						one := render(f)
						one.SQL = own.sql(f)
						drawn[i] = append(drawn[i], one)
					}
				}
			})
		})
	}
	return drawn, group.Wait()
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
