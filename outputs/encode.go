package outputs

import "lifespan/outputs/internal/parquet"

// A chunk of fewer than smallRows rows shares a row group with its neighbours, which ends once it
// has gatheredRows. Footers and memory then follow the number of rows, and not that of series.
const (
	smallRows    = 4096
	gatheredRows = 16384
)

// A Chunk is rows of one table, ready to be appended to its file. Chunks of a table must not
// overlap in their keys.
type Chunk struct {
	table *Table
	first []cell // the first row's key
	style style
	// One of these holds the rows. A large chunk is a row group, already encoded. A small one is a block, which
	// is encoded later together with its neighbours.
	group *parquet.RowGroup
	small *block
}

// A style is how pages are written.
type style struct {
	compression string
	split       bool
}

func (s style) encoder() (*parquet.Encoder, error) {
	e, err := parquet.NewEncoder(s.compression)
	if err == nil {
		e.Split = s.split
	}
	return e, err
}

// An Encoder turns rows into chunks, so that the work can be spread. It serves one goroutine.
type Encoder struct {
	style   style
	parquet *parquet.Encoder
}

// NewEncoder returns an Encoder for the compression snappy, zstd or none, and an error for any
// other.
func NewEncoder(compression string) (*Encoder, error) {
	s := style{compression: compression}
	e, err := s.encoder()
	return &Encoder{s, e}, err
}

// SplitDoubles makes the Encoder write doubles as BYTE_STREAM_SPLIT. The files are smaller, but
// not every reader opens them.
func (e *Encoder) SplitDoubles() { e.style.split, e.parquet.Split = true, true }

// Encode sorts the rows by their key, turns them into a chunk, and resets them for reuse.
func (e *Encoder) Encode(rows *Rows) Chunk {
	c := Chunk{table: rows.table, style: e.style}
	if rows.Len() > 0 {
		rows.sort()
		c.first = make([]cell, len(rows.table.Order))
		for i, column := range rows.table.Order {
			c.first[i] = rows.cell(column, 0)
		}
		if rows.Len() < smallRows {
			c.small = rows.block()
		} else {
			c.group = e.parquet.Encode(rows.record())
		}
	}
	rows.Reset()
	return c
}
