//go:build !purego

package parquet

import "golang.org/x/sys/cpu"

//go:noescape
func splitAVX2(streams *byte, stride int, values *float64, blocks int)

// splitBlocks splits as many values as it can do quickly, and returns their number.
func splitBlocks(streams []byte, values []float64) int {
	const block = 32
	if !cpu.X86.HasAVX2 || len(values) < block {
		return splitWords(streams, values)
	}
	splitAVX2(&streams[0], len(values), &values[0], len(values)/block)
	return len(values) / block * block
}
