package parsed

import (
	"cmp"
	"fmt"
	"slices"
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
	// Adjustment names in a few words how the input's numbers were changed, if they were. Problems of
	// one kind have the same words.
	Adjustment string
	// Flag is the flag that the problem reports a life table to have, if it does.
	Flag string
}

// Problem returns a problem with a table, placed at the line of its i-th age. It has no line if the
// table has no such age.
func (t *Table) Problem(severity Severity, key Key, i int, format string, args ...any) Problem {
	p := Problem{Severity: severity, File: t.File, Key: key, Year: t.Year, Message: fmt.Sprintf(format, args...)}
	if i >= 0 && i < len(t.Lines) {
		p.Line = int(t.Lines[i])
	}
	return p
}

// Place gives the file and line, as in "f.txt:12".
func (p Problem) Place() string {
	if p.Line > 0 {
		return p.File + ":" + strconv.Itoa(p.Line)
	}
	return p.File
}

// Subject gives the series and year, as in "SWE female 1900".
func (p Problem) Subject() string {
	words := []string{p.Population, p.Subgroup, p.Sex, ""}
	if p.Subgroup == All {
		words[1] = ""
	}
	if p.Year != 0 {
		words[3] = strconv.Itoa(p.Year)
	}
	return joinFilled(" ", words...)
}

// Error gives the place, the subject and the message.
func (p Problem) Error() string { return joinFilled(": ", p.Place(), p.Subject(), p.Message) }

func joinFilled(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// Compare orders problems by key, year and place.
func (p Problem) Compare(o Problem) int {
	return cmp.Or(p.Key.Compare(o.Key), cmp.Compare(p.Year, o.Year), cmp.Compare(p.File, o.File),
		cmp.Compare(p.Line, o.Line), cmp.Compare(p.Severity, o.Severity), cmp.Compare(p.Message, o.Message))
}
