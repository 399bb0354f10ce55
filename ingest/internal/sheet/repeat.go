package sheet

import (
	"bytes"
	"slices"
)

// A Key remembers some cells of a row. Rows nearly always repeat the names and the year of the
// row before, which then need not be read again.
type Key struct {
	runs  []run
	known bool // the runs hold a row without an error
}

// A run is some neighbouring cells, which are compared at once.
type run struct {
	first, last int
	text        []byte
	ends        []int32 // of the cells in text
}

// NewKey returns a Key of those columns whose index is not -1.
func NewKey(columns ...int) *Key {
	k := &Key{}
	for _, i := range slices.Compact(slices.Sorted(slices.Values(columns))) {
		if n := len(k.runs) - 1; n >= 0 && k.runs[n].last == i-1 {
			k.runs[n].last = i
		} else if i >= 0 {
			k.runs = append(k.runs, run{first: i, last: i})
		}
	}
	return k
}

// Repeats reports whether the current row has the remembered cells.
func (k *Key) Repeats(r *Reader) bool {
	for j := range k.runs {
		before := &k.runs[j]
		cells := r.row.cells[before.first : before.last+1]
		start := cells[0].start
		if !k.known || !bytes.Equal(before.text, r.row.line[start:cells[len(cells)-1].end]) {
			return false
		}
		// The cells of a row with quotes have nothing between them, so the same text may be cut otherwise.
		for n, end := range before.ends {
			if cells[n].end-start != end {
				return false
			}
		}
	}
	return k.known
}

// Remember takes the current row's cells, unless the row has an error.
func (k *Key) Remember(r *Reader) {
	for j := range k.runs {
		now := &k.runs[j]
		cells := r.row.cells[now.first : now.last+1]
		start := cells[0].start
		now.text, now.ends = append(now.text[:0], r.row.line[start:cells[len(cells)-1].end]...), now.ends[:0]
		for _, cell := range cells {
			now.ends = append(now.ends, cell.end-start)
		}
	}
	k.known = r.Sound()
}
