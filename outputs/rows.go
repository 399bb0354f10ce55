package outputs

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Null is the integer that is written as null. So are an empty string, NaN and infinity.
const Null = math.MinInt32

// Rows builds a record of one table. Add starts a run of rows, and the calls after it fill the
// run's columns from left to right. Runs may come in any order, but must be sorted inside.
type Rows struct {
	table    *Table
	columns  []buffer
	size     int
	run      int // rows in the current run
	next     int // its next column
	unsorted bool
}

// A buffer holds a column. Text is indexes into words, and booleans are 0 or 1.
type buffer struct {
	kind   Type
	floats []float64
	ints   []int32
	words  []string
	index  map[string]int32
	latest int32
	nulls  bool // some of ints are Null
	valid  []byte
}

// NewRows returns an empty builder.
func NewRows(t *Table) *Rows {
	r := &Rows{table: t}
	for _, c := range t.Columns {
		r.columns = append(r.columns, buffer{kind: c.Type})
	}
	return r
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.size }

// Reset empties the builder and keeps its memory.
func (r *Rows) Reset() {
	r.size = 0
	r.run = 0
	r.next = 0
	r.unsorted = false
	for i := range r.columns {
		b := &r.columns[i]
		b.floats = b.floats[:0]
		b.ints = b.ints[:0]
		b.words = b.words[:0]
		b.nulls = false
		b.latest = 0
		clear(b.index)
	}
}

// Add starts a run of n rows.
func (r *Rows) Add(n int) *Rows {
	r.endRun()
	r.size = r.size + n
	r.run = n
	r.next = 0
	return r
}

func (r *Rows) endRun() {
	if r.run > 0 && r.next != len(r.columns) {
		panic(fmt.Sprintf("outputs: %s.%s was not filled", r.table.Name, r.table.Columns[r.next].Name))
	}
	if first := r.size - r.run; first > 0 && r.run > 0 && !r.unsorted {
		r.unsorted = r.compare(first-1, first) > 0
	}
	r.run = 0
}

func (r *Rows) take(t Type) *buffer {
	b := &r.columns[r.next]
	r.next++
	if b.kind != t {
		panic("outputs: a column was filled with another type")
	}
	return b
}

func extend[T any](values *[]T, n int) []T {
	start := len(*values)
	if start+n > cap(*values) {
		*values = slices.Grow(*values, start+n) // doubling, where append would creep
	}
	*values = (*values)[:start+n]
	return (*values)[start : start+n : start+n]
}

func (b *buffer) repeat(value int32, n int) {
	switch {
	case n == 1:
		b.ints = append(b.ints, value)
	case value == 0:
		clear(extend(&b.ints, n))
	default:
		for i, run := 0, extend(&b.ints, n); i < len(run); i++ {
			run[i] = value
		}
	}
	b.nulls = b.nulls || value == Null
}

// Text fills a column with each value.
func (r *Rows) Text(values ...string) *Rows {
	for _, value := range values {
		r.take(Text).appendText(value, r.run)
	}
	return r
}

// Texts fills a column from a value for each row of the run.
func (r *Rows) Texts(values []string) *Rows {
	b := r.take(Text)
	for _, value := range values[:r.run] {
		b.appendText(value, 1)
	}
	return r
}

func (b *buffer) appendText(word string, n int) {
	next := int(b.latest) + 1
	switch {
	case word == "" || n == 0:
		b.repeat(Null, n)
		return
	case next <= len(b.words) && b.words[b.latest] == word:
	case next < len(b.words) && b.words[next] == word: // names tend to come round in one order
		b.latest++
	default:
		b.lookUp(strings.ToValidUTF8(word, "\ufffd")) // file names may be in any encoding
	}
	b.repeat(b.latest, n)
}

func (b *buffer) lookUp(word string) {
	var known bool
	b.latest, known = b.index[word]
	if !known {
		if b.index == nil {
			b.index = map[string]int32{}
		}
		b.latest = int32(len(b.words))
		b.index[word] = b.latest
		b.words = append(b.words, word)
	}
}

// Int fills a column with each value.
func (r *Rows) Int(values ...int) *Rows {
	for _, value := range values {
		r.take(Integer).repeat(int32(value), r.run)
	}
	return r
}

// Bool fills a column with the value.
func (r *Rows) Bool(value bool) *Rows {
	r.take(Boolean).repeat(map[bool]int32{true: 1}[value], r.run)
	return r
}

// Float fills a column with each value.
func (r *Rows) Float(values ...float64) *Rows {
	for _, value := range values {
		b := r.take(Double)
		for range r.run {
			b.floats = append(b.floats, value)
		}
	}
	return r
}

// Floats fills a column from each slice, which has a value for each row of the run.
func (r *Rows) Floats(columns ...[]float64) *Rows {
	for _, values := range columns {
		copy(r.Space(), values[:r.run])
	}
	return r
}

// Ints fills an integer column from whole numbers, one for each row. NaN is null.
func (r *Rows) Ints(values []float64) *Rows {
	b := r.take(Integer)
	for i, run := 0, extend(&b.ints, r.run); i < len(run); i++ {
		run[i] = int32(values[i])
		if math.IsNaN(values[i]) {
			run[i], b.nulls = Null, true
		}
	}
	return r
}

// Space returns the run's part of the next column, for a kernel to fill in place.
func (r *Rows) Space() []float64 { return extend(&r.take(Double).floats, r.run) }
