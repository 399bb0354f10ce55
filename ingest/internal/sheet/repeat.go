package sheet

import "bytes"

// A Key remembers some cells of a row. Rows nearly always repeat the names and the year of the
// row before, which then need not be read again.
type Key struct {
	columns []int
	cells   [][]byte
	known   bool
}

// NewKey returns a Key of those columns whose index is not -1.
func NewKey(columns ...int) *Key {
	k := &Key{}
	for _, i := range columns {
		if i >= 0 {
			k.columns = append(k.columns, i)
			k.cells = append(k.cells, nil)
		}
	}
	return k
}

// Repeats reports whether the current row has the remembered cells.
func (k *Key) Repeats(r *Reader) bool {
	for j, i := range k.columns {
		if !bytes.Equal(k.cells[j], r.Cell(i)) {
			return false
		}
	}
	return k.known
}

// Remember takes the current row's cells, unless the row has an error.
func (k *Key) Remember(r *Reader) {
	for j, i := range k.columns {
		k.cells[j] = append(k.cells[j][:0], r.Cell(i)...)
	}
	k.known = r.Sound()
}
