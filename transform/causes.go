package transform

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// shares returns each cause's share of the deaths at the life table's ages, by cause and then by age.
// It is nil if the year has no causes.
//
// An age has the shares of the input's groups that it covers, or lies in. If the table has a rate
// there but nobody died, as where a curve was fitted, the nearest ages with deaths lend theirs.
func (y *builtYear) shares(names []string) [][]float64 {
	t := y.source
	if t.Causes == nil {
		return nil
	}
	shares := make([][]float64, len(names))
	for c := range shares {
		shares[c] = make([]float64, len(y.Age))
	}
	for i := range y.Age {
		first, end := y.groups(i)
		total := causesSum(t.Causes, first, end)
		for total == 0 && y.Mx[i] > 0 && end-first < len(t.Age) {
			first, end = max(first-1, 0), min(end+1, len(t.Age))
			total = causesSum(t.Causes, first, end)
		}
		for n, cause := range t.Causes {
			if total > 0 {
				c, _ := slices.BinarySearch(names, cause.Name)
				shares[c][i] = causesSum(t.Causes[n:n+1], first, end) / total
			}
		}
	}
	return shares
}

// groups returns the range of the input's age groups that the table's interval i stands for. Counts
// that were pooled into the open interval are all its own, but rates cannot be added up.
func (y *builtYear) groups(i int) (first, end int) {
	t := y.source
	first, exact := slices.BinarySearch(t.Age, y.Age[i])
	if !exact {
		first--
	}
	if i == len(y.Age)-1 && t.Values[parsed.Deaths] != nil {
		return first, len(t.Age)
	}
	return first, first + 1
}

func causesSum(causes []parsed.Cause, first, end int) (sum float64) {
	for _, cause := range causes {
		sum += floats.Sum(cause.Values[first:end])
	}
	return sum
}
