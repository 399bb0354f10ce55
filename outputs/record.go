package outputs

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"gonum.org/v1/gonum/floats"

	"lifespan/outputs/internal/parquet"
)

// record returns the rows sorted by their key. It shares the builder's buffers, and so holds
// until Reset.
func (r *Rows) record() arrow.Record {
	r.sort()
	arrays := make([]arrow.Array, len(r.columns))
	for c := range r.columns {
		arrays[c] = r.columns[c].array(r.size)
	}
	return array.NewRecord(r.table.schema(), arrays, int64(r.size))
}

// array wraps the buffer's n values as an Arrow array, with its nulls marked.
func (b *buffer) array(n int) arrow.Array {
	nulls := 0
	drop := func(i int) {
		nulls++
		if nulls == 1 {
			b.valid = append(b.valid[:0], slices.Repeat([]byte{0xff}, (n+7)/8)...)
		}
		bitutil.ClearBit(b.valid, i)
	}
	// A sum is finite if all its terms are, and is quicker to take.
	if !finite(floats.Sum(b.floats)) {
		for i, x := range b.floats {
			if !finite(x) {
				drop(i)
			}
		}
	}
	for i := 0; b.hasNulls && i < n; i++ {
		if b.ints[i] == Null {
			drop(i)
		}
	}
	wrap := func(kind arrow.DataType, values []byte) arrow.Array {
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(values)}
		if nulls > 0 {
			buffers[0] = memory.NewBufferBytes(b.valid)
		}
		return array.MakeFromData(array.NewData(kind, n, buffers, nil, nulls, 0))
	}
	switch b.kind {
	case Double:
		return wrap(arrow.PrimitiveTypes.Float64, arrow.Float64Traits.CastToBytes(b.floats))
	case Boolean:
		bits := make([]byte, (n+7)/8)
		for i, value := range b.ints {
			bitutil.SetBitTo(bits, i, value == 1)
		}
		return wrap(arrow.FixedWidthTypes.Boolean, bits)
	}
	ints := wrap(arrow.PrimitiveTypes.Int32, arrow.Int32Traits.CastToBytes(b.ints))
	if b.kind == Integer {
		return ints
	}
	words := array.NewStringBuilder(memory.DefaultAllocator)
	words.AppendValues(b.words, nil)
	return array.NewDictionaryArray(parquet.Text, ints, words.NewArray())
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
