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
func summary(o *job.Outcome, folder string, took time.Duration) transcript {
	var t transcript
	t.sayInput(o)
	t.sayOutput(o.Manifest, folder, took)
	return t
}

// A transcript gathers lines to print.
type transcript []string

func (t *transcript) say(format string, args ...any) { *t = append(*t, fmt.Sprintf(format, args...)) }

// sayInput says what was read, ignored, changed and flagged.
func (t *transcript) sayInput(o *job.Outcome) {
	var populations [][2]string
	for _, c := range o.Manifest.Coverage {
		populations = append(populations, [2]string{c.Source, c.Population})
	}
	populations = slices.Compact(populations)
	t.say("Read %s: %s of %s.", display.Count(len(o.Files(ingest.Read)), "file"),
		display.Count(o.LifeTables, "life table"), display.Count(len(populations), "population"))
	if slices.ContainsFunc(populations, func(p [2]string) bool { return parsed.ProducerOf(p[0]).Synthetic }) {
		t.say("The demo's populations are synthetic: their numbers describe no real country.")
	}
	if n := len(o.Files(ingest.Ignored)); n > 0 {
		t.say("Ignored %s:", display.Count(n, "file"))
		for _, tally := range o.Ignored() {
			t.say("  %5d  %s", tally.Files, tally.Reason)
		}
	}
	if n := len(o.Files(ingest.Refused)); n > 0 {
		t.say("Refused %s.", display.Count(n, "file"))
	}
	if adjustments := o.Adjustments(); adjustments != nil {
		t.say("Changed from the input's own numbers, in so many series:")
		for _, a := range adjustments {
			t.say("  %5d  %s", a.Series, a.Kind)
		}
	}
	if o.Flagged > 0 {
		t.say("Flagged as not believable, and left out of the summaries: %s.", display.Count(o.Flagged, "life table"))
	}
	t.say("Problems: %s, %s, %s.", display.Count(o.Count(parsed.Note), "note"),
		display.Count(o.Count(parsed.Warning), "warning"), display.Count(o.Count(parsed.Error), "error"))
}

// sayOutput says what was written, and how to look at it.
func (t *transcript) sayOutput(m *outputs.Manifest, folder string, took time.Duration) {
	var tables int
	var rows, size int64
	written := map[string]bool{}
	for _, f := range m.Outputs {
		size += f.Size
		written[f.Path] = true
		if f.Rows != nil {
			tables++
			rows += *f.Rows
		}
	}
	t.say("Wrote %s to %s: %s, %.1f MB, in %.1f s.",
		display.Count(tables, "table"), folder, display.Count(rows, "row"), float64(size)/1e6, took.Seconds())
	if written[report.FileName] {
		t.say("Report: %s", filepath.Join(folder, report.FileName))
		t.say("For any other population: pipeline serve %s", folder)
	}
	for _, q := range []struct {
		table *outputs.Table
		sql   string
	}{
		{outputs.Measures, "SELECT population, sex, year, ex, gini FROM %s ORDER BY ex DESC LIMIT 5;"},
		{outputs.ForecastMeasures,
			"SELECT population, year, variant, measure, value FROM %s ORDER BY year DESC LIMIT 12;"},
	} {
		if written[q.table.File()] {
			t.say("Try in DuckDB:")
			t.say("  %s", strings.Replace(q.sql, "%s", outputs.SQLPath(folder, q.table), 1))
			break
		}
	}
}
