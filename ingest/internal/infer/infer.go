// Package infer works out how a table is laid out from the words of its headings and from its numbers,
// as a person does at a glance. It only fills in a description; package reshape does the reading.
//
// A guess is never silent. What the words or the numbers prove gets a note, and the rest a warning.
package infer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// ErrNoTable is wrapped by the errors that say what a file seems to be, and what it lacks.
var ErrNoTable = errors.New("expected a table of mortality by age")

// lack returns the error for a file that is no table of mortality. Its arguments say what was found instead.
func lack(format string, args ...any) error {
	return fmt.Errorf("%w, found %s", ErrNoTable, fmt.Sprintf(format, args...))
}

// A Guess adds to the description of one file.
type Guess struct {
	t      *reshape.Table
	r      *sheet.Reader
	naming format.Naming
	peeked [][]string
}

// New starts a guess that fills in a table.
func New(t *reshape.Table, r *sheet.Reader, naming format.Naming) *Guess {
	return &Guess{t: t, r: r, naming: naming}
}

const (
	// sampleBytes is how much of a file its content is judged by.
	sampleBytes = 1 << 20
	// maxLabels is how many of a column's labels it is judged by.
	maxLabels = 300
	// minCurveAges is the fewest ages whose numbers have a shape to judge.
	minCurveAges = 3
)

// rows returns the file's first rows, which it reads ahead at the first call.
func (g *Guess) rows() [][]string {
	if g.peeked == nil {
		g.peeked = g.r.Peek(sampleBytes)
	}
	return g.peeked
}

// Labels returns the different cells of a column, in their order and without the empty one. It stops at maxLabels.
func (g *Guess) Labels(column int) (found []string) {
	seen := map[string]bool{"": true}
	for _, row := range g.rows() {
		if !seen[row[column]] && len(found) < maxLabels {
			seen[row[column]] = true
			found = append(found, row[column])
		}
	}
	return found
}

// say adds a note or a warning to the table, unless it has that already.
func (g *Guess) say(severity parsed.Severity, format string, args ...any) {
	p := parsed.Problem{Severity: severity, Line: g.r.HeaderLine, Message: fmt.Sprintf(format, args...)}
	if !slices.Contains(g.t.Problems, p) {
		g.t.Problems = append(g.t.Problems, p)
	}
}

// keyNames are the standard names of the columns that pick a table or a row.
var keyNames = []string{"popname", "code", "region", "subgroup", "sex", "year", "age", "cause", "indicator"}

func (g *Guess) isKey(column int) bool {
	return slices.Contains(keyNames, g.r.Names[column]) || strings.HasPrefix(g.r.Names[column], "part of ")
}

// A curve is one table's numbers of one column, by rising age.
type curve struct {
	ages   []sheet.Age
	values []float64
}

// firstTable returns the ages of the first table, which rise, and the row of each. Where an age
// repeats, as in tables that are stacked, its first row is taken.
func (g *Guess) firstTable() (ages []sheet.Age, rows [][]string) {
	ageColumn := g.r.Column("age")
	var keys []int
	for i, name := range g.r.Names {
		if g.isKey(i) && name != "age" {
			keys = append(keys, i)
		}
	}
	for _, row := range g.rows() {
		if len(rows) > 0 && slices.ContainsFunc(keys, func(i int) bool { return row[i] != rows[0][i] }) {
			continue
		}
		if age, ok := sheet.ParseAge(row[ageColumn]); ok && age.Start >= 0 {
			if at, found := slices.BinarySearchFunc(ages, age, byStart); !found {
				ages, rows = slices.Insert(ages, at, age), slices.Insert(rows, at, row)
			}
		}
	}
	return ages, rows
}

// byStart orders ages by their start, and puts an open group after a closed one with the same start.
func byStart(a, b sheet.Age) int {
	if a.Start == b.Start && a.Open != b.Open {
		if a.Open {
			return 1
		}
		return -1
	}
	return a.Start - b.Start
}

// curveOf reads some cells as numbers, and leaves out the missing ones. It reports false if too few are left, or if
// a quarter or more are text.
func (g *Guess) curveOf(ages []sheet.Age, cell func(i int) string) (c curve, ok bool) {
	texts := 0
	for i, age := range ages {
		value, isNumber := g.r.ValueOf(cell(i))
		if !isNumber {
			texts++
		} else if !math.IsNaN(value) && (len(c.ages) == 0 || c.ages[len(c.ages)-1].Start < age.Start) {
			c.ages, c.values = append(c.ages, age), append(c.values, value)
		}
	}
	return c, len(c.values) >= minCurveAges && 4*texts < len(ages)
}

// name returns how a message calls a column.
func (g *Guess) name(column int) string {
	if g.r.Header[column] == "" {
		return fmt.Sprint("column ", column+1)
	}
	return fmt.Sprintf("%.60q", g.r.Header[column])
}

// mapped returns the result of f for each item of a list.
func mapped[T, U any](list []T, f func(T) U) (result []U) {
	for _, item := range list {
		result = append(result, f(item))
	}
	return result
}

// filtered returns a new list of the items that pass a test.
func filtered[T any](list []T, passes func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return !passes(item) })
}

// isRate reports whether a quantity is qx or mx, the two that come in units such as per 1,000.
func isRate(quantity parsed.Column) bool { return quantity == parsed.Qx || quantity == parsed.Mx }

// isCount reports whether a quantity is one of the pair of deaths and exposure.
func isCount(quantity parsed.Column) bool {
	return quantity == parsed.Deaths || quantity == parsed.Exposure
}
