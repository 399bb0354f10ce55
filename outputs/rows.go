package outputs

import (
	"fmt"
	"math"
)

// Null is the integer that is written as null. So are an empty string, NaN and infinity.
const Null = math.MinInt32

// Rows builds a record of one table, a run of rows at a time. [Rows.Add] starts a run, and then
// every column must get its values once, through the columns that [Rows.Bind] finds by name. Runs
// may come in any order, but must be sorted inside. A Rows serves one goroutine.
//
// A column that is left out or filled twice is a fault of the program, and panics. Only a column that
// was added to a released table may be left out, and is then null.
type Rows struct {
	table    *Table
	columns  []buffer
	size     int  // rows in all runs
	run      int  // rows in the current run
	filled   int  // columns that have the current run's values
	unsorted bool // a run sorts before the one above it
}

// NewRows returns an empty builder for one of [Tables].
func NewRows(t *Table) *Rows {
	r := &Rows{table: t}
	for _, c := range t.Columns {
		r.columns = append(r.columns, buffer{name: c.Name, kind: c.Type})
	}
	return r
}

// Len returns the number of rows, with those of the current run.
func (r *Rows) Len() int { return r.size }

// Reset empties the builder and keeps its memory. Bound columns stay valid.
func (r *Rows) Reset() {
	*r = Rows{table: r.table, columns: r.columns}
	for i := range r.columns {
		r.columns[i].reset()
	}
}

// Add starts a run of n rows. The run before it must be complete.
func (r *Rows) Add(n int) *Rows {
	if n < 0 {
		panic("outputs: a run cannot have fewer than 0 rows")
	}
	r.endRun()
	r.size += n
	r.run, r.filled = n, 0
	return r
}

// endRun checks that the current run is complete, and notes whether it is out of order.
func (r *Rows) endRun() {
	if r.run == 0 {
		return
	}
	if r.filled != len(r.columns) {
		for i := range r.columns {
			switch b := &r.columns[i]; {
			case b.length() == r.size:
			case !r.table.isAdded(i):
				panic(fmt.Sprintf("outputs: %s.%s was not filled", r.table.Name, b.name))
			case b.kind == Double:
				FloatColumn{slot{r, b}}.Set(math.NaN())
			default:
				b.repeat(Null, r.run)
			}
		}
	}
	if first := r.size - r.run; first > 0 && !r.unsorted {
		r.unsorted = r.compare(first-1, first) > 0
	}
	r.run = 0
}

// claim counts a column as filled for the current run, and returns the run's length.
func (r *Rows) claim(b *buffer) int {
	if b.length() != r.size-r.run {
		panic("outputs: " + r.table.Name + "." + b.name + " was filled twice")
	}
	r.filled++
	return r.run
}
