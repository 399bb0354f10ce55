package job

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/report"
)

// writeReport adds the report. One that cannot be drawn is no reason to withhold the tables.
func (r *run) writeReport(ctx context.Context, manifest *outputs.Manifest) error {
	run := report.Run{
		Folder: r.folder.Staging(), Manifest: manifest, Ignored: map[string]int{}, Populations: r.Output.Populations,
		Page: r.Output.Report, Formats: r.Output.Figures, Workers: r.Workers, Meter: r.Meter.For("report"),
		Bound: func(age, ex float64, year int) (aid, gini float64) {
			omega, _ := r.Omega(year)
			return r.Options.MaxInequality(age, ex, omega)
		},
	}
	for _, t := range r.Ignored() {
		run.Ignored[t.Reason] = t.Files
	}
	for _, p := range r.Problems {
		place := p.Subject()
		if place == "" || p.Severity == parsed.Error {
			place = strings.TrimSpace(p.Place() + " " + place)
		}
		run.Problems = append(run.Problems, report.Problem{Severity: string(p.Severity), Place: place, Message: p.Message})
	}
	files, err := report.Write(ctx, run)
	if err != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the report could not be drawn (%v); please report this fault", err))
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := r.folder.WriteFile(name, files[name]); err != nil {
			return err
		}
	}
	return nil
}
