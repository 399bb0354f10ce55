package outputs

// The methods in this file fill the current run's columns from left to right. Released programs
// may call them; this project does not.

// next returns the run's next column, which must have the given type.
func (r *Rows) next(kind Type) slot {
	b := &r.columns[r.filled]
	if b.kind != kind {
		panic("outputs: " + r.table.Name + "." + b.name + " was filled with another type")
	}
	return slot{r, b}
}

// Text fills the next columns, one with each value.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Text(values ...string) *Rows {
	for _, value := range values {
		TextColumn{r.next(Text)}.Set(value)
	}
	return r
}

// Texts fills the next column from a value for each row of the run.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Texts(values []string) *Rows {
	TextColumn{r.next(Text)}.SetEach(values)
	return r
}

// Int fills the next columns, one with each value.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Int(values ...int) *Rows {
	for _, value := range values {
		IntColumn{r.next(Integer)}.Set(value)
	}
	return r
}

// Ints fills the next column from a whole number for each row of the run. NaN is null.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Ints(values []float64) *Rows {
	IntColumn{r.next(Integer)}.SetEach(values)
	return r
}

// Bool fills the next column with the value.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Bool(value bool) *Rows {
	BoolColumn{r.next(Boolean)}.Set(value)
	return r
}

// Float fills the next columns, one with each value.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Float(values ...float64) *Rows {
	for _, value := range values {
		FloatColumn{r.next(Double)}.Set(value)
	}
	return r
}

// Floats fills the next columns, one from each slice, which has a value for each row of the run.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Floats(columns ...[]float64) *Rows {
	for _, values := range columns {
		FloatColumn{r.next(Double)}.SetEach(values[:r.run])
	}
	return r
}

// Space returns the run's part of the next column, for a kernel to fill in place.
//
// Deprecated: nothing notices two columns that change places. Use [Rows.Bind].
func (r *Rows) Space() []float64 {
	column := r.next(Double)
	return extend(&column.buffer.floats, column.claim())
}
