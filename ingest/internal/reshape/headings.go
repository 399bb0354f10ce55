package reshape

import (
	"fmt"
	"strconv"
	"strings"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file goes between the headings in a description and the columns of a file.

// headerProblem returns a problem of the whole table, which is reported at the line of its header.
func headerProblem(r *sheet.Reader, severity parsed.Severity, format string, args ...any) parsed.Problem {
	return parsed.Problem{Severity: severity, Line: r.HeaderLine, Message: fmt.Sprintf(format, args...)}
}

// Number returns the heading that stands for the column with an index.
func Number(index int) []string { return []string{"#" + strconv.Itoa(index+1)} }

// HeadingOf returns the heading that names only the column with an index: its own if that will do, and else its number.
func HeadingOf(r *sheet.Reader, index int) []string {
	heading := r.Header[index]
	if found := matching(heading, r.Header); heading == "" || len(found) != 1 || strings.ContainsAny(heading, "*#") {
		return Number(index)
	}
	return []string{heading}
}

// headings returns the header as a message quotes it.
func headings(r *sheet.Reader) string { return strings.Join(r.Header, ", ") }

// matching returns the indexes of the texts that match a pattern. Letter case counts only if that leaves any.
func matching(pattern string, texts []string) (found []int) {
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower} {
		for i, text := range texts {
			if layout.Match(fold(pattern), fold(text)) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// ColumnsOf returns the columns that a heading names, or else the one whose number it is. With a # before
// it, the number comes first.
func ColumnsOf(r *sheet.Reader, heading string) ([]int, error) {
	found := matching(heading, r.Header)
	digits, marked := strings.CutPrefix(heading, "#")
	switch n, err := strconv.Atoi(digits); {
	case found != nil || err != nil:
	case n >= 1 && n <= len(r.Header):
		found = []int{n - 1}
	case marked:
		found = matching(digits, r.Header)
	}
	if found == nil {
		return nil, r.HeaderError("expected a column %.60q, found %.200s; "+
			"correct the file's description, or give its header line", heading, headings(r))
	}
	return found, nil
}

// twinsOf returns the later columns that have a column's heading.
func twinsOf(r *sheet.Reader, i int) (twins []int) {
	for j := i + 1; j < len(r.Header); j++ {
		if strings.EqualFold(r.Header[j], r.Header[i]) {
			twins = append(twins, j)
		}
	}
	return twins
}
