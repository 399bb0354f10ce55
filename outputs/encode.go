package outputs

import "lifespan/outputs/internal/parquet"

// A Chunk is encoded rows of one table, ready to be appended to its file. Chunks of a table
// must not overlap in their keys.
type Chunk struct {
	table *Table
	first []cell // the first row's key
	group *parquet.RowGroup
}

// An Encoder turns rows into chunks, so that the work can be spread. It serves one goroutine.
type Encoder struct{ parquet *parquet.Encoder }

// NewEncoder returns an Encoder for the compression snappy, zstd or none, and an error for any
// other.
func NewEncoder(compression string) (*Encoder, error) {
	e, err := parquet.NewEncoder(compression)
	return &Encoder{e}, err
}

// Encode sorts the rows by their key, encodes them as one row group, and resets them for reuse.
func (e *Encoder) Encode(rows *Rows) Chunk {
	c := Chunk{table: rows.table}
	if rows.Len() > 0 {
		c.group = e.parquet.Encode(rows.record())
		for _, column := range rows.table.Order {
			c.first = append(c.first, rows.cell(column, 0))
		}
	}
	rows.Reset()
	return c
}
