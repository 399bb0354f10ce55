package parquet

import (
	"encoding/binary"
	"math"
)

// splitWords does appendSplit's work for eight values at a time, and returns how many it did.
//
// The bytes of eight values are a square of 8 by 8, and the streams are its transpose. A square is
// transposed by trading its upper right quarter for its lower left one, in blocks of every size:
// here single bytes, then pairs, then halves.
func splitWords(streams []byte, values []float64) int {
	n := len(values)
	i := 0
	// swap trades the bits of b under the mask for those of a that lie shift places higher. t has
	// a bit where the two differ, so flipping those in both exchanges them.
	swap := func(a, b uint64, shift uint, mask uint64) (uint64, uint64) {
		t := (a>>shift ^ b) & mask
		return a ^ t<<shift, b ^ t
	}
	const bytes, pairs, halves = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
	for ; i+8 <= n; i += 8 {
		v := values[i : i+8 : i+8]
		a, b := swap(math.Float64bits(v[0]), math.Float64bits(v[1]), 8, bytes)
		c, d := swap(math.Float64bits(v[2]), math.Float64bits(v[3]), 8, bytes)
		e, f := swap(math.Float64bits(v[4]), math.Float64bits(v[5]), 8, bytes)
		g, h := swap(math.Float64bits(v[6]), math.Float64bits(v[7]), 8, bytes)
		a, c = swap(a, c, 16, pairs)
		b, d = swap(b, d, 16, pairs)
		e, g = swap(e, g, 16, pairs)
		f, h = swap(f, h, 16, pairs)
		a, e = swap(a, e, 32, halves)
		b, f = swap(b, f, 32, halves)
		c, g = swap(c, g, 32, halves)
		d, h = swap(d, h, 32, halves)
		for stream, word := range [8]uint64{a, b, c, d, e, f, g, h} {
			binary.LittleEndian.PutUint64(streams[stream*n+i:], word)
		}
	}
	return i
}
