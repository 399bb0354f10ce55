package job

import (
	"context"
	"maps"
	"slices"
	"sync"

	"lifespan/outputs"
	"lifespan/outputs/report"
)

// writeReport adds the report. One that cannot be drawn is no reason to withhold the tables.
func (r *run) writeReport(ctx context.Context, manifest *outputs.Manifest) error {
	run := report.Run{
		Folder: r.folder.Staging(), Manifest: manifest, Ignored: map[string]int{}, Populations: r.Output.Populations,
		Page: r.Output.Report, Formats: r.Output.Figures, Workers: r.Workers, Meter: r.Meter.For("report"),
		Bound: r.MaxInequality,
	}
	var logging sync.Mutex
	run.Log = func(message string) {
		logging.Lock()
		defer logging.Unlock()
		r.Warnings = append(r.Warnings, message)
	}
	for _, t := range r.Ignored() {
		run.Ignored[t.Reason] = t.Files
	}
	files, err := report.Write(ctx, run)
	if err != nil {
		r.addWarning("the report could not be drawn (%v); please report this fault", err)
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := r.folder.WriteFile(name, files[name]); err != nil {
			return err
		}
	}
	return nil
}
