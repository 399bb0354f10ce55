// Package outputs declares the output tables, writes them as Parquet, and publishes them with their
// manifest all at once.
//
// Fill a table's [Rows], turn them into a [Chunk] with an [Encoder], and append that to a [Folder]
// from [Open]. [Folder.Finish] completes the files, and [Folder.Publish] switches them in. Until
// then readers see the earlier output, whole. [Verify] checks a published folder.
package outputs

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"lifespan/outputs/internal/parquet"
)

// A Type is a column's type.
type Type int

// The types. Their values are released, so a new one goes last.
const (
	Text Type = iota
	Integer
	Double
	Boolean
)

// String returns the type's name in DuckDB.
func (t Type) String() string {
	names := map[Type]string{Text: "VARCHAR", Integer: "INTEGER", Double: "DOUBLE", Boolean: "BOOLEAN"}
	return cmp.Or(names[t], fmt.Sprintf("Type(%d)", int(t)))
}

// arrowTypes holds the type that each kind of column has in a record.
var arrowTypes = map[Type]arrow.DataType{
	Text:    parquet.Text,
	Integer: arrow.PrimitiveTypes.Int32,
	Double:  arrow.PrimitiveTypes.Float64,
	Boolean: arrow.FixedWidthTypes.Boolean,
}

// A Column is one column of a table.
type Column struct {
	Name string
	Type Type
	Unit string // empty for names, counts and pure numbers
	Doc  string
}

// A Table is the declaration from which the Parquet schema, views.sql and the manual's list of
// columns all come.
type Table struct {
	Name, Doc string
	Columns   []Column
	// Order lists the columns that the rows are sorted by. Nulls come last.
	Order []int
	// Extra says that the table is written only when the settings ask for it.
	Extra bool

	schema func() *arrow.Schema
	// blocks holds the spare memory for its small chunks, which are much alike in size.
	blocks *sync.Pool
	// added counts the columns at the end that the table's first release lacked.
	added int
}

// addedFrom marks a column, and all after it, as added since the table's first release. A program
// that fills the table may leave them out, and they are then null.
func (t *Table) addedFrom(name string) *Table {
	t.added = len(t.Columns) - slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
	return t
}

// extra marks a table as written only when the settings ask for it.
func (t *Table) extra() *Table {
	t.Extra = true
	t.Doc += " It is written only if output.extra names it."
	return t
}

// isAdded reports whether a column was added since the table's first release.
func (t *Table) isAdded(column int) bool { return column >= len(t.Columns)-t.added }

// File returns the name of the table's file.
func (t *Table) File() string { return t.Name + ".parquet" }

// declare returns a table whose rows are identified and sorted by the columns of key.
func declare(name, doc string, key []Column, rest ...[]Column) *Table {
	t := &Table{Name: name, Doc: doc, Columns: slices.Concat(key, slices.Concat(rest...))}
	t.blocks = &sync.Pool{New: func() any { return &block{} }}
	for i := range key {
		t.Order = append(t.Order, i)
	}
	t.schema = sync.OnceValue(func() *arrow.Schema {
		fields := make([]arrow.Field, len(t.Columns))
		for i, c := range t.Columns {
			fields[i] = arrow.Field{Name: c.Name, Nullable: true, Type: arrowTypes[c.Type]}
		}
		return arrow.NewSchema(fields, nil)
	})
	return t
}
