package summary

import (
	"cmp"
	"math"
	"slices"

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
// keep their order on the normalized Gini at every maximal lifespan from omega to that bound.
func Robustness(standings []measures.Standing, omega float64, bounds []float64) (pairs int, robust []float64) {
	places := make([]measures.Normalized, len(standings))
	for i, s := range standings {
		places[i].Standing = s
	}
	return RobustnessOf(places, omega, bounds)
}

// RobustnessOf is Robustness for any normalized measure. A pair swaps rank at most once, so it counts
// the pairs that the two ends order differently, without forming any.
func RobustnessOf(places []measures.Normalized, omega float64, bounds []float64) (pairs int, robust []float64) {
	unranked := func(n measures.Normalized) bool { return !defined(n.Order(omega)) }
	places = slices.DeleteFunc(slices.Clone(places), unranked)
	pairs = len(places) * (len(places) - 1) / 2
	// In this order the sorts below have only the ties left to settle.
	slices.SortFunc(places, func(a, b measures.Normalized) int { return cmp.Compare(a.Order(omega), b.Order(omega)) })
	orders, atBound := make([][2]float64, len(places)), make([]float64, len(places))
	for _, bound := range bounds {
		for i, n := range places {
			orders[i] = [2]float64{n.Order(omega), n.Order(max(bound, omega))}
		}
		slices.SortFunc(orders, func(a, b [2]float64) int {
			return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1]))
		})
		for i, order := range orders {
			atBound[i] = order[1]
		}
		robust = append(robust, float64(pairs-inversions(atBound, make([]float64, len(places))))/float64(pairs))
	}
	return pairs, robust
}

// inversions sorts values by merging, and returns the number of pairs that were out of order.
func inversions(values, spare []float64) int {
	if len(values) < 2 {
		return 0
	}
	left, right := values[:len(values)/2], values[len(values)/2:]
	count := inversions(left, spare) + inversions(right, spare)
	merged := spare[:0]
	for len(left) > 0 && len(right) > 0 {
		if right[0] < left[0] {
			count += len(left) // it belongs before all that are left there
			merged, right = append(merged, right[0]), right[1:]
		} else {
			merged, left = append(merged, left[0]), left[1:]
		}
	}
	copy(values, append(merged, left...))
	return count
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
