package outputs

import (
	"math"
	"slices"

	"lifespan/outputs/internal/parquet"
)

// A block is a copy of a few sorted rows, with the columns one after another.
type block struct {
	rows   int
	floats []float64
	ints   []int32
	words  []string
	// wordCounts says how many of the words belong to each column.
	wordCounts []int
}

// block copies the rows into a block, whose memory comes from the table's pool.
func (r *Rows) block() *block {
	b, _ := r.table.blocks.Get().(*block)
	*b = block{rows: r.size, floats: b.floats[:0], ints: b.ints[:0], words: b.words[:0], wordCounts: b.wordCounts[:0]}
	floats := 0
	for i := range r.columns {
		floats += len(r.columns[i].floats)
	}
	b.floats, b.ints = slices.Grow(b.floats, floats), slices.Grow(b.ints, r.size*len(r.columns)-floats)
	for i := range r.columns {
		c := &r.columns[i]
		b.floats = append(b.floats, c.floats...)
		b.ints = append(b.ints, c.ints...)
		b.words = append(b.words, c.words...)
		b.wordCounts = append(b.wordCounts, len(c.words))
	}
	return b
}

// gather appends a block whose rows sort after those before, and frees it.
func (r *Rows) gather(b *block) {
	floats, ints, words := b.floats, b.ints, b.words
	var places []int32 // where the block's words are in the column's
	for i := range r.columns {
		c := &r.columns[i]
		if c.kind == Double {
			copy(extend(&c.floats, b.rows), floats)
			floats = floats[b.rows:]
			continue
		}
		places = places[:0]
		for range b.wordCounts[i] {
			places = append(places, Null)
		}
		added := extend(&c.ints, b.rows)
		for row, value := range ints[:b.rows] {
			if value == Null {
				c.hasNulls = true
			} else if c.kind == Text {
				if places[value] == Null {
					places[value] = c.indexOf(words[value])
				}
				value = places[value]
			}
			added[row] = value
		}
		ints, words = ints[b.rows:], words[b.wordCounts[i]:]
	}
	r.size += b.rows
	r.table.blocks.Put(b)
}

// gatherRead appends n rows of columns that were read back from a file.
func (r *Rows) gatherRead(columns []parquet.Column, first, n int) {
	for i := range r.columns {
		c := &r.columns[i]
		for row := first; row < first+n; row++ {
			switch {
			case c.kind == Text:
				c.appendText(columns[i].Text[row], 1)
			case c.kind == Double:
				c.floats = append(c.floats, columns[i].Numbers[row])
			case math.IsNaN(columns[i].Numbers[row]):
				c.repeat(Null, 1)
			default:
				c.repeat(int32(columns[i].Numbers[row]), 1)
			}
		}
	}
	r.size += n
}
