//go:build !amd64 || purego

package parquet

// splitBlocks splits as many values as it can do quickly, and returns their number.
func splitBlocks(streams []byte, values []float64) int { return splitWords(streams, values) }
