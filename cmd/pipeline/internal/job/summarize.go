package job

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/panels"
	"lifespan/outputs"
)

// A task fills some of the tables over all series, and hands their rows over as they are made.
type task struct {
	fill func(*panels.Worker) panels.Output
	made chan panels.Output
}

// outputsAhead is the number of outputs that a task may have waiting for the writer.
const outputsAhead = 4

// tasks lists the work on the tables over all series, in the order of their rows.
func (r *run) tasks(groups []*panels.Group, comparisons []*compare.Result) (tasks []task) {
	add := func(fill func(*panels.Worker) panels.Output) {
		tasks = append(tasks, task{fill, make(chan panels.Output, outputsAhead)})
	}
	for first, i := 0, 0; i < len(groups); i++ {
		add(func(w *panels.Worker) panels.Output { return w.Summaries(groups[i]) })
		if i+1 == len(groups) || groups[i+1].Source != groups[i].Source {
			source := groups[first : i+1]
			add(func(w *panels.Worker) panels.Output { return w.Ranks(source) })
			first = i + 1
		}
	}
	add(func(w *panels.Worker) panels.Output { return w.Populations(&r.collection, groups) })
	add(func(w *panels.Worker) panels.Output { return w.Comparisons(comparisons) })
	add(func(w *panels.Worker) panels.Output { return w.Problems(r.Problems) })
	return tasks
}

// summarize starts the goroutines that write the tables over all series. Workers take the tasks in
// order and the writer empties them in order, so a task that is ahead waits with a few chunks.
func (r *run) summarize(ctx context.Context, group *errgroup.Group, comparisons []*compare.Result) {
	groups := r.collection.Groups(r.Summaries)
	r.warnOfPairs(panels.Pairs(groups))
	tasks := r.tasks(groups, comparisons)
	queue := make(chan task, len(tasks))
	for _, t := range tasks {
		queue <- t
	}
	close(queue)
	for range min(r.Workers, len(tasks)) {
		group.Go(func() error {
			w := panels.NewWorker(r.Design, r.Meter)
			for t := range queue {
				w.Stream = func(out panels.Output) bool { return flow.Send(ctx, t.made, out) == nil }
				if ctx.Err() == nil {
					w.Stream(t.fill(w))
				}
				close(t.made)
			}
			return nil
		})
	}
	group.Go(func() (err error) {
		for _, t := range tasks {
			for out := range t.made {
				r.Meter.Time("write", func() { err = r.write(out) })
				if err != nil {
					return err
				}
			}
		}
		return ctx.Err()
	})
}

// manyPairs is the number of rows from which a table of pairs is announced before it is written.
const manyPairs = 10_000_000

// warnOfPairs announces a table of pairs that will be very large, while the user can still stop the run.
// norm_crossings has the pairs once for each of the three normalized measures.
func (r *run) warnOfPairs(pairs int) {
	for _, t := range []struct {
		*outputs.Table
		rows int
	}{{outputs.OmegaCrossings, pairs}, {outputs.NormCrossings, 3 * pairs}} {
		if t.rows > manyPairs && panels.Wanted(r.Output, t.Table) && r.Warn != nil {
			r.Warn(fmt.Sprintf("about to write %s of populations to %s; "+
				"to leave that table out, use --set output.skip=%s",
				display.Count(t.rows, "pair"), t.Name, t.Name))
		}
	}
}
