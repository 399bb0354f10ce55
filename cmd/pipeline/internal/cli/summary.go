package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/report"
)

// summary says what a run read, skipped and wrote, and offers a query.
func summary(o *job.Outcome, folder string, took time.Duration) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	var populations [][2]string
	for _, c := range o.Manifest.Coverage {
		populations = append(populations, [2]string{c.Source, c.Population})
	}
	populations = slices.Compact(populations)
	say("Read %s: %s of %s.", display.Count(len(o.Files(ingest.Read)), "file"), display.Count(o.LifeTables, "life table"), display.Count(len(populations), "population"))
	if slices.ContainsFunc(populations, func(p [2]string) bool { return parsed.ProducerOf(p[0]).Synthetic }) {
		say("The demo's populations are synthetic: their numbers describe no real country.")
	}
	if n := len(o.Files(ingest.Ignored)); n > 0 {
		say("Ignored %s:", display.Count(n, "file"))
		for _, t := range o.Ignored() {
			say("  %5d  %s", t.Files, t.Reason)
		}
	}
	if n := len(o.Files(ingest.Refused)); n > 0 {
		say("Refused %s.", display.Count(n, "file"))
	}
	if adjustments := o.Adjustments(); adjustments != nil {
		say("Changed from the input's own numbers, in so many series:")
		for _, a := range adjustments {
			say("  %5d  %s", a.Series, a.Kind)
		}
	}
	if o.Flagged > 0 {
		say("Flagged as not believable, and left out of the summaries: %s.", display.Count(o.Flagged, "life table"))
	}
	say("Problems: %s, %s, %s.", display.Count(o.Count(parsed.Note), "note"), display.Count(o.Count(parsed.Warning), "warning"), display.Count(o.Count(parsed.Error), "error"))
	var tables int
	var rows, size int64
	written := map[string]bool{}
	for _, f := range o.Manifest.Outputs {
		size += f.Size
		written[f.Path] = true
		if f.Rows != nil {
			tables++
			rows += *f.Rows
		}
	}
	say("Wrote %s to %s: %s, %.1f MB, in %.1f s.", display.Count(tables, "table"), folder, display.Count(rows, "row"), float64(size)/1e6, took.Seconds())
	if written[report.FileName] {
		say("Report: %s", filepath.Join(folder, report.FileName))
		say("For any other population: pipeline serve %s", folder)
	}
	for _, q := range []struct {
		table *outputs.Table
		sql   string
	}{
		{outputs.Measures, "SELECT population, sex, year, ex, gini FROM %s ORDER BY ex DESC LIMIT 5;"},
		{outputs.ForecastMeasures, "SELECT population, year, variant, measure, value FROM %s ORDER BY year DESC LIMIT 12;"},
	} {
		if written[q.table.File()] {
			say("Try in DuckDB:")
			say("  %s", strings.Replace(q.sql, "%s", outputs.SQLPath(folder, q.table), 1))
			break
		}
	}
	return lines
}
