package outputs

import (
	"math"

	"lifespan/measures"
)

// A slot is one column of one Rows.
type slot struct {
	rows   *Rows
	buffer *buffer
}

// claim counts the column as filled, and returns the number of values that it is to get.
func (s slot) claim() int { return s.rows.claim(s.buffer) }

// A TextColumn fills a column of type Text. [Rows.Bind] makes it, as it does the other kinds.
type TextColumn struct{ slot }

// Set gives every row of the current run the value. An empty string is null.
func (c TextColumn) Set(value string) { c.buffer.appendText(value, c.claim()) }

// SetEach gives each row of the current run its own value, and needs one for each.
func (c TextColumn) SetEach(values []string) {
	for _, value := range first(values, c.claim()) {
		c.buffer.appendText(value, 1)
	}
}

// An IntColumn fills a column of type Integer.
type IntColumn struct{ slot }

// Set gives every row of the current run the value, which must fit in 32 bits and may be [Null].
func (c IntColumn) Set(value int) { c.buffer.repeat(int32(value), c.claim()) }

// SetEach gives each row of the current run its own whole number, and needs one for each. They
// come as doubles, which is how the kernels hold ages. NaN is null.
func (c IntColumn) SetEach(values []float64) {
	added := extend(&c.buffer.ints, c.claim())
	for i, value := range first(values, len(added)) {
		added[i] = int32(value)
		if math.IsNaN(value) {
			added[i], c.buffer.hasNulls = Null, true
		}
	}
}

// A BoolColumn fills a column of type Boolean.
type BoolColumn struct{ slot }

// Set gives every row of the current run the value.
func (c BoolColumn) Set(value bool) {
	var bit int32
	if value {
		bit = 1
	}
	c.buffer.repeat(bit, c.claim())
}

// A FloatColumn fills a column of type Double. NaN and infinity are null.
type FloatColumn struct{ slot }

// Set gives every row of the current run the value.
func (c FloatColumn) Set(value float64) {
	for range c.claim() {
		c.buffer.floats = append(c.buffer.floats, value)
	}
}

// SetEach gives each row of the current run its own value, and needs one for each.
func (c FloatColumn) SetEach(values []float64) {
	added := extend(&c.buffer.floats, c.claim())
	copy(added, first(values, len(added)))
}

// Room returns the memory that the current run's values will go to. A kernel can take it as its
// destination, and SetEach of the kernel's result then has nothing to move.
func (c FloatColumn) Room() []float64 { return room(&c.buffer.floats, c.rows.run) }

// MeasureColumns fills those columns of a table that are named after measures. It is indexed by
// measure, and has the zero FloatColumn for a measure that the table lacks.
type MeasureColumns [measures.NumMeasures]FloatColumn

// Set gives each measure's column its value, from a list that is indexed by measure.
func (c *MeasureColumns) Set(values []float64) {
	for m := range c {
		if c[m].rows != nil {
			c[m].Set(values[m])
		}
	}
}

// SetEach gives each measure's column its values, which are indexed by measure and then by row.
func (c *MeasureColumns) SetEach(values [][]float64) {
	for m := range c {
		if c[m].rows != nil {
			c[m].SetEach(values[m])
		}
	}
}

// first returns the first n values. Plain slicing would reach into spare capacity if there are fewer.
func first[T any](values []T, n int) []T {
	if len(values) < n {
		panic("outputs: fewer values than the run has rows")
	}
	return values[:n]
}
