package pages

import (
	"fmt"
	"math"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// radix is the number of people that a life table starts with on the page, as is the custom. Its file has shares.
const radix = 100_000

// lifeTableColumns are those on the page after the age, each with the factor and the decimals that it is written with.
var lifeTableColumns = []struct {
	name, heading string
	factor        float64
	decimals      int
}{
	{"mx", "Death rate, mx", 1, 5},
	{"qx", "Chance of dying, qx", 1, 5},
	{"ax", "Years lived by those who die, ax", 1, 2},
	{"lx", "Survivors, lx", radix, 0},
	{"dx", "Deaths, dx", radix, 0},
	{"person_years", "Years lived, Lx", radix, 0},
	{"ex", "Life expectancy, ex", 1, 2},
}

// lifeTable returns the first population's life table of the chosen year.
func lifeTable(r *results.Results) *Table {
	of, s := r.Shown(), r.Chosen[0]
	t := &Table{
		Name: LifeTable, Title: "Life table: " + r.TableName(of), Headings: []heading{{Text: "Age"}},
		terms: []string{"ex"}, shown: []showing{{s, results.Year(of)}}, columns: outputs.LifeTables.Columns,
	}
	t.About = "On the page it starts with 100,000 people. In a file, lx, dx and person_years are for one person."
	if results.IsFlagged(of) {
		t.Title += " (flagged: " + words.Spaced(of.Text("flags")) + ")"
		t.terms = append(t.terms, glossary.Flag)
	}
	var names []string
	for _, c := range t.columns {
		names = append(names, c.Name)
	}
	for _, c := range lifeTableColumns {
		t.Headings = append(t.Headings, heading{Text: c.heading})
	}
	for _, row := range r.RowsIn(outputs.LifeTables, s.Where(), results.Year(of), names...) {
		age, width := row.Number("age"), row.Number("width")
		cells := []string{fmt.Sprint(age, "+")}
		if !math.IsNaN(width) {
			cells[0] = words.Span(age, age+width-1)
		}
		for _, c := range lifeTableColumns {
			cells = append(cells, words.Number(c.factor*row.Number(c.name), c.decimals))
		}
		t.lines, t.rows = append(t.lines, line{cells: cells}), append(t.rows, row)
	}
	if t.rows == nil {
		return nil
	}
	return t
}
