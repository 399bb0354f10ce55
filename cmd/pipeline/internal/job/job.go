// Package job wires the stages into the commands' work: a whole run, a check of the input, or
// the loading of a few series.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/panels"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/transform"
)

// A Job is an input with its settings.
type Job struct {
	*study.Design
	Paths []string
	// Generated holds input files that are not on disk.
	Generated map[string][]byte
	Workers   int
	Meter     *flow.Meter
	// Progress, if set, is told how many populations are done, out of total; 0 means unknown.
	Progress func(done, total int)

	// comparisons are the settings' [[compare]] blocks, checked.
	comparisons []compare.Request
}

// ErrInput says that the input has errors, which are among the problems.
var ErrInput = errors.New("the input has errors")

// A Reading is what was found in the input.
type Reading struct {
	Inputs   []ingest.Input
	Problems []parsed.Problem // sorted
	// Populations lists the codes of all that were met, selected or not.
	Populations []string
}

// Count returns the number of problems of one severity.
func (r *Reading) Count(severity parsed.Severity) (n int) {
	for _, p := range r.Problems {
		if p.Severity == severity {
			n++
		}
	}
	return n
}

// Files returns the inputs that have one status.
func (r *Reading) Files(status string) []ingest.Input {
	return slices.DeleteFunc(slices.Clone(r.Inputs), func(in ingest.Input) bool { return in.Status != status })
}

// add adds problems, and keeps the list sorted and free of repeats.
func (r *Reading) add(problems ...parsed.Problem) {
	r.Problems = append(r.Problems, problems...)
	slices.SortFunc(r.Problems, parsed.Problem.Compare)
	r.Problems = slices.Compact(r.Problems)
}

func warningf(format string, args ...any) parsed.Problem {
	return parsed.Problem{Severity: parsed.Warning, Message: fmt.Sprintf(format, args...)}
}

// survey finds the input's files and what each holds. It does not look into the folders in skip.
func (j *Job) survey(ctx context.Context, skip ...string) (*ingest.Catalog, error) {
	o := j.InputOptions(j.Workers)
	o.Generated = j.Generated
	o.SkipFolders = skip
	o.Counts = o.Counts || panels.Wanted(j.Output, outputs.Counts)
	o.Meter = j.Meter.For("read")
	return ingest.Survey(ctx, j.Paths, o)
}

// pass runs the input through some stages, and records what was found in r. It returns what the input says of
// each population.
func pass[R any](
	ctx context.Context, j *Job, catalog *ingest.Catalog, r *Reading, stages flow.Stages[R],
) (places map[parsed.Key]parsed.Population, err error) {
	stages.Workers, stages.Meter = j.Workers, j.Meter
	stages.Transform = j.TransformOptions()
	total := catalog.Size()
	found, err := flow.Run(ctx, catalog, stages, func(done int) {
		if j.Progress != nil {
			j.Progress(done, total)
		}
	})
	if err != nil {
		return nil, err
	}
	r.Inputs = catalog.Inputs()
	r.Populations = catalog.Populations()
	r.add(foldFlags(found.Problems)...)
	r.add(j.unusedMembers(r.Populations, found)...)
	return found.Places, nil
}

// Load reads the input, and returns the series for which keep is true. It writes nothing.
func (j *Job) Load(
	ctx context.Context, keep func(*transform.Series) bool,
) (series []*transform.Series, r *Reading, err error) {
	r = &Reading{}
	catalog, err := j.survey(ctx)
	if err != nil {
		return nil, r, err
	}
	defer catalog.Close()
	_, err = pass(ctx, j, catalog, r, flow.Stages[*transform.Series]{
		NewWorker: unchanged,
		Collect: func(s *transform.Series) error {
			if keep(s) {
				series = append(series, s)
			}
			return nil
		},
		Forget: func() error { series = nil; return nil },
	})
	if err == nil && r.Count(parsed.Error) > 0 {
		err = ErrInput
	}
	return series, r, err
}

// unchanged is the compute stage of a pass that only loads.
func unchanged() func(*transform.Series) *transform.Series {
	return func(s *transform.Series) *transform.Series { return s }
}

// NothingFound explains an input that gave no series.
func (r *Reading) NothingFound() error {
	reasons := []string{"the input gave no life table and no fertility rates"}
	for _, tally := range r.Ignored() {
		reasons = append(reasons, fmt.Sprintf("ignored %d: %s", tally.Files, tally.Reason))
	}
	if len(r.Problems) > 0 {
		// The first warning or error that is no mere adjustment is the likeliest cause.
		isGrave := func(p parsed.Problem) bool { return p.Severity != parsed.Note && p.Adjustment == "" }
		gravest := max(slices.IndexFunc(r.Problems, isGrave), 0)
		reasons = append(reasons, r.Problems[gravest].Error())
	}
	return errors.New(strings.Join(append(reasons, "pipeline check shows what each file is"), "; "))
}

// A Tally counts the files that were ignored for one reason.
type Tally struct {
	Reason string
	Files  int
}

// Ignored returns the reasons for which files were ignored, the most common first.
func (r *Reading) Ignored() (tallies []Tally) {
	for _, in := range r.Files(ingest.Ignored) {
		i := slices.IndexFunc(tallies, func(t Tally) bool { return t.Reason == in.Reason })
		if i < 0 {
			i = len(tallies)
			tallies = append(tallies, Tally{Reason: in.Reason})
		}
		tallies[i].Files++
	}
	slices.SortStableFunc(tallies, func(a, b Tally) int { return b.Files - a.Files })
	return tallies
}

// An Adjustment counts the series whose numbers were changed in one way.
type Adjustment struct {
	Kind   string
	Series int
}

// Adjustments returns the ways in which the input's numbers were changed, the most common first.
func (r *Reading) Adjustments() (list []Adjustment) {
	series := map[string]map[parsed.Key]bool{}
	for _, p := range r.Problems {
		if p.Adjustment == "" {
			continue
		}
		if series[p.Adjustment] == nil {
			series[p.Adjustment] = map[parsed.Key]bool{}
		}
		series[p.Adjustment][p.Key] = true
	}
	for kind, keys := range series {
		list = append(list, Adjustment{kind, len(keys)})
	}
	slices.SortFunc(list, func(a, b Adjustment) int {
		return cmp.Or(b.Series-a.Series, strings.Compare(a.Kind, b.Kind))
	})
	return list
}
