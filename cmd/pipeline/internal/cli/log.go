package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/ingest/parsed"
)

// A logger writes messages to standard error, as text or as lines of JSON.
type logger struct {
	out   io.Writer
	json  *slog.Logger // It is nil if the log is text.
	quiet bool         // A quiet log has only warnings and errors.
}

var levels = map[parsed.Severity]slog.Level{
	parsed.Note:    slog.LevelInfo,
	parsed.Warning: slog.LevelWarn,
	parsed.Error:   slog.LevelError,
}

// say logs one message. Only JSON has a place for the attributes.
func (l *logger) say(severity parsed.Severity, text string, attributes ...any) {
	switch {
	case l.quiet && severity == parsed.Note:
	case l.json != nil:
		l.json.Log(context.Background(), levels[severity], text, attributes...)
	default:
		fmt.Fprintf(l.out, "%s: %s\n", severity, display.Line(text))
	}
}

func (l *logger) note(text string) { l.say(parsed.Note, text) }
func (l *logger) warn(text string) { l.say(parsed.Warning, text) }

// fail logs each line of a text as an error.
func (l *logger) fail(text string) {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" {
			l.say(parsed.Error, line)
		}
	}
}

// problems logs the problems of one severity. As text it stops after most of them, and then counts the others in
// a line that ends with rest.
func (l *logger) problems(problems []parsed.Problem, severity parsed.Severity, most int, rest string) {
	n := 0
	for _, p := range problems {
		if p.Severity != severity {
			continue
		}
		n++
		if n <= most || l.json != nil {
			l.say(severity, p.Error(), "file", p.File, "line", p.Line,
				"source", p.Source, "population", p.Population, "subgroup", p.Subgroup, "sex", p.Sex, "year", p.Year)
		}
	}
	if n > most && l.json == nil {
		l.say(severity, fmt.Sprintf("and %d more%s", n-most, rest))
	}
}

// errors logs the errors of every bad file, up to a bound for each.
func (l *logger) errors(problems []parsed.Problem) {
	const perFile = 20
	var files []string
	byFile := map[string][]parsed.Problem{}
	for _, p := range problems {
		if p.Severity == parsed.Error {
			if byFile[p.File] == nil {
				files = append(files, p.File)
			}
			byFile[p.File] = append(byFile[p.File], p)
		}
	}
	for _, file := range files {
		l.problems(byFile[file], parsed.Error, perFile, strings.TrimSuffix(" in "+file, " in "))
	}
}

// timings logs the time of each stage. Stages are timed only when the log is JSON.
func (l *logger) timings(timings []flow.Timing) {
	for _, t := range timings {
		wall := t.End.Sub(t.Start)
		l.json.Info("stage", "stage", t.Stage, "cpu_seconds", t.CPU.Seconds(), "wall_seconds", wall.Seconds())
	}
}

// peakMemory returns the most memory that the process has held, in MB, or nil where Linux's
// record of it is not there.
func peakMemory() any {
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kB float64
	if _, err := fmt.Sscan(line, &kB); err != nil {
		return nil
	}
	return kB * 1024 / 1e6
}

// progress returns the functions that move and remove a progress bar, which only a terminal gets.
func (l *logger) progress() (move func(done, total int), remove func()) {
	if l.quiet || l.json != nil || !isTerminal(l.out) {
		return nil, func() {}
	}
	bar := progressbar.NewOptions(-1,
		progressbar.OptionSetWriter(l.out),
		progressbar.OptionSetDescription("populations"),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(50*time.Millisecond),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetSpinnerChangeInterval(0))
	// A bar that cannot be drawn is no reason to stop.
	return func(done, total int) {
		if total > 0 && total != bar.GetMax() {
			bar.ChangeMax(total)
		}
		_ = bar.Set(done)
	}, func() { _ = bar.Finish() }
}
