package transform

import (
	"strings"

	"lifespan/ingest/parsed"
)

// maxErrors bounds the errors reported for one series.
const maxErrors = 5

// report records a problem at the i-th age of a table. An error in a producer's table, which the user cannot mend,
// loses its remedy and becomes a warning that the year is skipped.
func (d *draft) report(severity parsed.Severity, t *parsed.Table, i int, format string, args ...any) {
	p := t.Problem(severity, d.Key, i, format, args...)
	if p.Severity == parsed.Error && t.Skippable {
		defect, _, _ := strings.Cut(p.Message, "; ")
		p.Severity, p.Message = parsed.Warning, "skipped the year: "+defect
	}
	d.record(p)
}

// refuseSeries records an error that is no one table's defect.
func (d *draft) refuseSeries(t *parsed.Table, message string) {
	d.record(t.Problem(parsed.Error, d.Key, 0, "%s", message))
}

// adjusted is like report, for something that changed the input's numbers in a way that kind names.
func (d *draft) adjusted(kind string, severity parsed.Severity, t *parsed.Table, i int, format string, args ...any) {
	p := t.Problem(severity, d.Key, i, format, args...)
	p.Adjustment = kind
	d.record(p)
}

// once records a problem that may hold for many years, without a year and only the first time.
// kind is as for adjusted, or empty.
func (d *draft) once(kind string, severity parsed.Severity, t *parsed.Table, message string) {
	if d.isNew(message) {
		d.record(parsed.Problem{Severity: severity, File: t.File, Key: d.Key, Message: message, Adjustment: kind})
	}
}

// firstOf is like report for a warning, but only for the series' first problem of a sort.
func (d *draft) firstOf(sort string, t *parsed.Table, i int, format string, args ...any) {
	if d.isNew(sort) {
		d.report(parsed.Warning, t, i, format, args...)
	}
}

// isNew reports whether this is the first call with a text.
func (d *draft) isNew(text string) bool {
	if d.said[text] {
		return false
	}
	if d.said == nil {
		d.said = map[string]bool{}
	}
	d.said[text] = true
	return true
}

// record adds a problem to the draft's. Errors beyond maxErrors are only counted.
func (d *draft) record(p parsed.Problem) {
	if p.Severity == parsed.Error {
		d.errors++
		if d.errors > maxErrors {
			return
		}
	}
	d.problems = append(d.problems, p)
}
