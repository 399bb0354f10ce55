package transform

import (
	"slices"

	"lifespan/ingest/parsed"
)

// shares returns each cause's share of the deaths at the life table's ages, or nil if the year
// has no causes.
func (y *builtYear) shares(names []string) [][]float64 {
	t := y.source
	n := len(y.table.Age)
	if t.Causes == nil {
		return nil
	}
	shares := make([][]float64, len(names))
	total := make([]float64, n)
	for c := range shares {
		shares[c] = make([]float64, n)
	}
	for _, cause := range t.Causes {
		values := cause.Values[:n] // a table from rates ends early, and one from counts pools its top
		if t.Values[parsed.Deaths] != nil {
			values = regroup(cause.Values, t.Age, y.table.Age)
		}
		c, _ := slices.BinarySearch(names, cause.Name)
		for i, value := range values {
			shares[c][i] = value
			total[i] = total[i] + value
		}
	}
	for _, share := range shares {
		for i, sum := range total {
			if sum > 0 {
				share[i] /= sum
			}
		}
	}
	return shares
}
