package parquet

import (
	"math"
	"math/rand/v2"
	"testing"
)

func randomFloats(n int) []float64 {
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range values {
		values[i] = math.Float64frombits(random.Uint64())
	}
	return values
}

func TestSplitPutsEachByteInItsStream(t *testing.T) {
	for n := range 100 {
		values, words := randomFloats(n), make([]byte, 8*n)
		page, done := appendSplit([]byte{7}, values)[1:], splitWords(words, values)
		for i, v := range values {
			for b := range 8 {
				want := byte(math.Float64bits(v) >> (8 * b))
				if page[b*n+i] != want || i < done && words[b*n+i] != want {
					t.Fatalf("byte %d of value %d of %d", b, i, n)
				}
			}
		}
	}
}

func BenchmarkSplit(b *testing.B) {
	values := randomFloats(111 * 100)
	streams := make([]byte, 8*len(values))
	for name, split := range map[string]func([]byte, []float64) int{"portable": splitWords, "chosen": splitBlocks} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				split(streams, values)
			}
		})
	}
}
