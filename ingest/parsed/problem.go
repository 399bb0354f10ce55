package parsed

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Severity says what a problem means for the run.
type Severity string

// The severities.
const (
	Note    Severity = "note"    // the input is sound; this is what was done with it
	Warning Severity = "warning" // a result is missing or deserves a look
	Error   Severity = "error"   // the input cannot be used
)

// A Problem is something that the user should know. Fields that do not apply are zero.
type Problem struct {
	Severity Severity
	File     string
	Line     int
	Key
	Year    int
	Message string
}

// Problem returns a problem with a table, placed at its i-th age.
func (t *Table) Problem(severity Severity, key Key, i int, format string, args ...any) Problem {
	p := Problem{Severity: severity, File: t.File, Key: key, Year: t.Year, Message: fmt.Sprintf(format, args...)}
	if i < len(t.Lines) {
		p.Line = int(t.Lines[i])
	}
	return p
}

// Error gives the place and then the message, as in "f.txt:12: SWE female 1900: ...".
func (p Problem) Error() string {
	place := p.File
	if p.Line > 0 {
		place += ":" + strconv.Itoa(p.Line)
	}
	subject := []string{p.Population}
	if p.Subgroup != All {
		subject = append(subject, p.Subgroup)
	}
	subject = append(subject, p.Sex)
	if p.Year != 0 {
		subject = append(subject, strconv.Itoa(p.Year))
	}
	text := p.Message
	for _, prefix := range []string{strings.Join(strings.Fields(strings.Join(subject, " ")), " "), place} {
		if prefix != "" {
			text = prefix + ": " + text
		}
	}
	return text
}

// Compare orders problems by key, year and place.
func (p Problem) Compare(o Problem) int {
	return cmp.Or(p.Key.Compare(o.Key), cmp.Compare(p.Year, o.Year), cmp.Compare(p.File, o.File),
		cmp.Compare(p.Line, o.Line), cmp.Compare(p.Severity, o.Severity), cmp.Compare(p.Message, o.Message))
}
