package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/demo"
	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

type runFlags struct {
	inputFlags
	out, logFormat string
	workers        int
	keepGoing      bool
}

const maxWorkers = 1024

// These bound what a run logs as text. The output folder has everything.
const (
	mostWarnings = 10
	mostNotes    = 20
)

func (a *app) runCommand() *cobra.Command {
	return a.publishing(&runFlags{}, &cobra.Command{
		Use:     "run INPUT...",
		Short:   "Compute all panels from files, folders, zips or gzips",
		Example: "  pipeline run hmd_statistics.zip --out out\n  pipeline run mine.csv --set forecast.enabled=true",
	})
}

func (a *app) demoCommand() *cobra.Command {
	f := &runFlags{inputFlags: inputFlags{defaults: demo.Settings, generate: demo.Files}}
	return a.publishing(f, &cobra.Command{
		Use: "demo", Short: "Do the whole job on generated, synthetic populations", Args: cobra.NoArgs,
	})
}

// publishing gives a command the flags and the work that run and demo share.
func (a *app) publishing(f *runFlags, cmd *cobra.Command) *cobra.Command {
	f.register(cmd)
	cmd.Flags().StringVar(&f.out, "out", "out", "the output folder `DIR`")
	cmd.Flags().IntVar(&f.workers, "workers", runtime.GOMAXPROCS(0), "the number `N` of series computed at once")
	cmd.Flags().BoolVar(&f.keepGoing, "keep-going", false, "publish the rest if some input has errors, and exit with 3")
	cmd.Flags().BoolVar(&a.log.quiet, "quiet", false, "print only warnings and errors, and in JSON logs the timings")
	cmd.Flags().StringVar(&f.logFormat, "log-format", "text", "`text or json`; json adds the time of each stage")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error { return a.run(cmd, f, paths) }
	return cmd
}

// run does a whole job, and then tells the user what came of it.
func (a *app) run(cmd *cobra.Command, f *runFlags, paths []string) error {
	start := time.Now()
	var meter *flow.Meter
	switch f.logFormat {
	case "json":
		a.log.json = slog.New(slog.NewJSONHandler(a.log.out, nil))
		meter = &flow.Meter{}
	case "text":
	default:
		return usagef("--log-format: expected text or json, found %q", f.logFormat)
	}
	if f.workers < 1 || f.workers > maxWorkers {
		return usagef("--workers: expected a number from 1 to %d, found %d", maxWorkers, f.workers)
	} else if f.out == "" {
		return usagef("--out is empty")
	}
	j, err := f.job(cmd, paths)
	if err != nil {
		return err
	}
	move, remove := a.log.progress()
	j.Workers = f.workers
	j.Meter = meter
	j.Progress = move
	outcome, err := j.Run(cmd.Context(), job.Publishing{
		Folder: f.out, KeepGoing: f.keepGoing, Commit: a.signals.commit,
		Warn: func(message string) {
			remove()
			a.log.warn(message)
		},
	})
	remove()

	a.log.errors(outcome.Problems)
	if err == nil {
		a.log.problems(outcome.Problems, parsed.Warning, mostWarnings, "; all are in the table problems")
		a.logPrevious(outcome)
	}
	a.log.timings(meter.Timings())
	errs := outcome.Count(parsed.Error)
	switch {
	case errors.Is(err, job.ErrInput):
		return fmt.Errorf("the input has %s, so nothing was published", display.Count(errs, "error"))
	case err != nil:
		return fmt.Errorf("%w; nothing was published", err)
	case errs > 0:
		err = errPartial
	}
	if a.log.json != nil {
		a.log.json.Info("published", "folder", f.out, "life_tables", outcome.LifeTables,
			"seconds", time.Since(start).Seconds(), "peak_memory_mb", peakMemory(),
			"notes", outcome.Count(parsed.Note), "warnings", outcome.Count(parsed.Warning), "errors", errs)
	}
	if !a.log.quiet {
		for _, line := range summary(outcome, f.out, time.Since(start)) {
			fmt.Fprintln(a.out, display.Line(line))
		}
	}
	return err
}

// logPrevious logs the warnings and notes about the output folder, such as what changed since the previous run.
func (a *app) logPrevious(o *job.Outcome) {
	for _, warning := range o.Warnings {
		a.log.warn(warning)
	}
	for i, note := range o.Notes {
		if i == mostNotes && a.log.json == nil {
			a.log.note(fmt.Sprintf("and %d more; all are in %s", len(o.Notes)-mostNotes, outputs.ManifestName))
			break
		}
		a.log.note(note)
	}
}
