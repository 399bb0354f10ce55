package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// Crossings pairs the standings that have a normalized Gini at omega. It calls visit with each
// one's index, the indexes of those after it, and the maximal lifespans at which it swaps rank
// with them, or NaN. The slices hold until visit returns.
func Crossings(standings []measures.Standing, omega float64, visit func(a int, partners []int, at []float64)) {
	var ranked []int
	for i, s := range standings {
		if defined(s.GiniNorm(omega)) {
			ranked = append(ranked, i)
		}
	}
	at := make([]float64, len(ranked))
	for ; len(ranked) > 1; ranked = ranked[1:] {
		a, partners := ranked[0], ranked[1:]
		for i, b := range partners {
			at[i] = measures.Crossing(standings[a], standings[b], omega)
		}
		visit(a, partners, at[:len(partners)])
	}
}

// Robustness returns the number of pairs and, for each upper bound, the share of them that
// keep their order at every maximal lifespan from omega to that bound.
func Robustness(standings []measures.Standing, omega float64, bounds []float64) (pairs int, robust []float64) {
	robust = make([]float64, len(bounds))
	Crossings(standings, omega, func(_ int, _ []int, crossings []float64) {
		pairs += len(crossings)
		for i, bound := range bounds {
			robust[i] += float64(floats.Count(func(at float64) bool { return !(at <= bound) }, crossings))
		}
	})
	for i := range robust {
		robust[i] /= float64(pairs)
	}
	return pairs, robust
}

// Ranks ranks standings by their normalized Gini at omega, 1 being the most equal. Ties share
// the better rank, and a standing with no normalized Gini gets 0.
func Ranks(standings []measures.Standing, omega float64) []int {
	values := make([]float64, len(standings))
	for i, s := range standings {
		values[i] = s.GiniNorm(omega)
	}
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	ranks := make([]int, len(standings))
	for i, v := range values {
		if below, found := slices.BinarySearch(sorted, v); found {
			ranks[i] = below + 1
		}
	}
	return ranks
}
