// Package batch does a whole run from Go, as the command pipeline run does.
package batch

import (
	"context"
	"errors"
	"fmt"

	"lifespan/cmd/pipeline/internal/job"
	"lifespan/configs"
	"lifespan/ingest/parsed"
)

// Run reads the input that the settings name, and publishes every table and the report to the folder out.
// The files are those that the command writes. Make the settings with [configs.Load], and give any change
// to it as an override, as the manifest records what it was given.
//
// Run returns the notes, warnings and errors that it met, the warnings about an earlier output in out among
// them. If there is an error, or ctx ends, it publishes nothing and leaves the folder as it was.
func Run(ctx context.Context, settings *configs.Settings, out string) ([]parsed.Problem, error) {
	if settings == nil || settings.InEffect == nil {
		return nil, errors.New("expected settings from configs.Load")
	}
	j, err := job.New(ctx, settings, nil)
	if err != nil {
		return nil, err
	}
	if len(j.Paths) == 0 || out == "" {
		return nil, errors.New("expected some input in the setting input.paths, and a folder for the output")
	}
	outcome, err := j.Run(ctx, job.Publishing{Folder: out, Commit: ctx.Err})
	problems := outcome.Problems
	for _, p := range problems {
		if p.Severity == parsed.Error && errors.Is(err, job.ErrInput) {
			return problems, fmt.Errorf("%w, such as: %w", err, p)
		}
	}
	for _, warning := range outcome.Warnings {
		problems = append(problems, parsed.Problem{Severity: parsed.Warning, Message: warning})
	}
	return problems, err
}
