package job

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/panels"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/transform"
)

// Publishing says where and when a run publishes.
type Publishing struct {
	Folder    string
	KeepGoing bool
	// Commit is called once before the switch, after which the run can no longer be called off.
	Commit func() error
	// Warn, if set, says at once what the user may want to stop the run for.
	Warn func(message string)
}

// An Outcome is what a run did, as far as it got.
type Outcome struct {
	Reading
	// LifeTables counts all life tables, and Flagged those that failed a check.
	LifeTables, Flagged int
	// Manifest is nil unless the run published.
	Manifest *outputs.Manifest
	// Warnings and Notes are about the output folder. They are no part of the tables.
	Warnings, Notes []string
}

// A run is the state of one call of Job.Run: the folder being written, and what is kept of each
// series until the end.
type run struct {
	*Job
	Publishing
	Outcome
	folder     *outputs.Folder
	collection panels.Collection
	// compared holds the series that the settings' comparisons need.
	compared []*transform.Series
	// fromSeries holds the problems that came up in computing the series.
	fromSeries []parsed.Problem
}

// Run does the whole job, and publishes all of its result or nothing.
func (j *Job) Run(ctx context.Context, p Publishing) (*Outcome, error) {
	r := &run{Job: j, Publishing: p}
	var err error
	r.folder, err = outputs.Open(p.Folder)
	if err != nil {
		return &r.Outcome, err
	}
	err = r.execute(ctx)
	j.Meter.Time("publish", func() {
		if failure := r.folder.Close(); failure != nil {
			r.addWarning("could not clear the work folder beside %s, which the next run will try again: %v",
				p.Folder, failure)
		}
	})
	return &r.Outcome, err
}

// addWarning records a warning about the output folder.
func (r *run) addWarning(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// execute reads the input, writes the tables of each series and then those over all series, and publishes them.
func (r *run) execute(ctx context.Context) error {
	catalog, err := r.survey(ctx, r.folder.Path())
	if err != nil {
		return err
	}
	defer catalog.Close()
	if err := r.computeSeries(ctx, catalog); err != nil {
		return err
	}
	coverage := r.collection.Coverage()
	if r.Count(parsed.Error) > 0 && (!r.KeepGoing || coverage == nil) {
		return ErrInput
	} else if coverage == nil {
		return r.NothingFound()
	}
	comparisons := r.compare()
	if r.Count(parsed.Error) > 0 && !r.KeepGoing {
		return ErrInput
	}

	manifest := &outputs.Manifest{Coverage: coverage}
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() error { return r.describe(groupCtx, catalog, manifest) })
	r.summarize(groupCtx, group, comparisons)
	if err := group.Wait(); err != nil {
		return err
	}
	return r.publish(ctx, manifest)
}

// computeSeries passes every series through the workers, and writes its rows.
func (r *run) computeSeries(ctx context.Context, catalog *ingest.Catalog) error {
	benchmarks, err := r.findBenchmarks(ctx, catalog)
	if err != nil {
		return err
	}
	places, err := pass(ctx, r.Job, catalog, &r.Reading, flow.Stages[panels.Result]{
		NewWorker: func() func(*transform.Series) panels.Result {
			w := panels.NewWorker(r.Design, r.Meter)
			w.Benchmarks = benchmarks
			return w.Series
		},
		Collect: r.collect,
		Forget: func() error {
			r.collection = panels.Collection{}
			r.compared = nil
			r.fromSeries = nil
			return r.folder.Reset()
		},
	})
	if err != nil {
		return err
	}
	r.collection.Places = places
	unused := slices.Concat(r.unusedPopulations(), r.unusedTargets(), r.unusedGaps(benchmarks))
	r.add(slices.Concat(r.fromSeries, unused, r.collection.SexOrder())...)
	r.LifeTables, r.Flagged = r.collection.LifeTables()
	return nil
}

// collect writes one series' rows, and keeps what the tables over all series need of it.
func (r *run) collect(result panels.Result) error {
	r.collection.Add(result)
	r.fromSeries = append(r.fromSeries, result.Problems...)
	if slices.ContainsFunc(r.comparisons, func(c compare.Request) bool { return c.Needs(result.Series.Population) }) {
		r.compared = append(r.compared, result.Series)
	}
	return r.write(result.Output)
}

func (r *run) write(out panels.Output) error {
	for _, chunk := range out.Chunks {
		if err := r.folder.Append(chunk); err != nil {
			return fmt.Errorf("cannot write the output: %w", err)
		}
	}
	return nil
}

// compare makes the settings' comparisons. One that fails becomes an error among the problems.
func (r *run) compare() (results []*compare.Result) {
	for _, request := range r.comparisons {
		result, err := request.Run(r.Design, compare.Input{Series: r.compared, Populations: r.Populations})
		if err != nil {
			message := fmt.Sprintf("comparison %q: %s", request.Name, strings.ReplaceAll(err.Error(), "\n", "; "))
			r.add(parsed.Problem{Severity: parsed.Error, Message: message})
			continue
		}
		results = append(results, result)
	}
	return results
}

// publish completes the tables, compares them with the previous output, adds the report and switches it all in.
func (r *run) publish(ctx context.Context, manifest *outputs.Manifest) (err error) {
	r.Meter.Time("write", func() { err = r.folder.Finish(ctx) })
	if err == nil {
		r.Meter.Time("publish", func() { r.sincePrevious(manifest) })
	}
	if err == nil && (r.Output.Report || r.Output.Figures != nil) {
		err = r.writeReport(ctx, manifest)
	}
	if err == nil {
		r.Meter.Time("publish", func() { err = r.folder.Publish(manifest, r.Commit) })
	}
	if err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	r.Manifest = manifest
	return nil
}
