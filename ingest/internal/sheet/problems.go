package sheet

import (
	"fmt"
	"strings"

	"lifespan/ingest/parsed"
)

// Sound reports whether no error was logged for the current row.
func (r *Reader) Sound() bool { return r.sound }

// Failed reports whether any error was logged.
func (r *Reader) Failed() bool { return r.errors > 0 }

// Problems returns all that was logged.
func (r *Reader) Problems() []parsed.Problem { return r.problems }

// Errorf logs an error in the current row.
func (r *Reader) Errorf(format string, args ...any) {
	r.Report(parsed.Problem{Severity: parsed.Error, Line: r.Line, Message: fmt.Sprintf(format, args...)})
}

// Notef logs a note on the current row, unless the same was noted before.
func (r *Reader) Notef(format string, args ...any) {
	r.Once(parsed.Problem{Severity: parsed.Note, Line: r.Line, Message: fmt.Sprintf(format, args...)})
}

// Once logs a problem, unless its series has had the same message.
func (r *Reader) Once(p parsed.Problem) {
	if r.said == nil {
		r.said = map[parsed.Problem]bool{}
	}
	if same := (parsed.Problem{Key: p.Key, Message: p.Message}); !r.said[same] {
		r.said[same] = true
		r.Report(p)
	}
}

// Report logs a problem with the file.
func (r *Reader) Report(p parsed.Problem) {
	p.File = r.File
	if p.Severity == parsed.Error && r.trying {
		r.fault = p.Message
		return
	}
	if p.Severity == parsed.Error {
		r.sound = false
		r.errors++
		if r.errors > MaxErrors {
			return
		}
		if r.errors == MaxErrors {
			p.Message += fmt.Sprintf(" (stopped reading this file after %d errors)", MaxErrors)
		}
	}
	r.problems = append(r.problems, p)
}

// TryNumber is Number for a cell whose fault need not fail the file. It returns the error's message
// and does not log it.
func (r *Reader) TryNumber(i int) (value float64, fault string) {
	r.trying = true
	value = r.Number(i)
	r.trying = false
	fault, r.fault = r.fault, ""
	return value, fault
}

// HeaderError returns an error about the header.
func (r *Reader) HeaderError(format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	return parsed.Problem{Severity: parsed.Error, File: r.File, Line: r.HeaderLine, Message: message}
}

// Unexpected logs that a cell is not what its column needs.
func (r *Reader) Unexpected(i int, expected string) {
	found := "an empty cell"
	if cell := r.Cell(i); len(cell) > 0 {
		found = fmt.Sprintf("%.60q", strings.ToValidUTF8(string(cell), "?"))
	}
	r.Errorf("column %.40q: expected %s, found %s; correct the cell", r.Header[i], expected, found)
}

// Abandonf logs an error in the current row, after which there is no point in reading on.
func (r *Reader) Abandonf(format string, args ...any) {
	r.Errorf(format, args...)
	r.errors = max(r.errors, MaxErrors)
}
