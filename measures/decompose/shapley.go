package decompose

import (
	"math/bits"

	"gonum.org/v1/gonum/stat/combin"
)

// exactPlayers is the largest game whose 2ⁿ coalitions are all evaluated.
const exactPlayers = 8

// A game fills dst with its values when the players for which in is true take part.
type game func(dst []float64, in func(player int) bool)

// shapley passes the terms of each player's Shapley value, for each of the game's values, to
// add. It also fills none and all with the values of the empty and the full coalition.
//
// Above exactPlayers it averages one order of the players and its reverse. That still adds
// up, gives an idle player nothing, and is exact as far as interactions of two.
func shapley(players int, none, all []float64, play game, add func(player, j int, term float64)) {
	credit := func(player int, weight float64, with, without []float64) {
		for j := range with {
			add(player, j, weight*(with[j]-without[j]))
		}
	}
	if players > exactPlayers {
		below := matrix(players+1, len(none))
		above := matrix(players+1, len(none))
		for cut := range below {
			play(below[cut], func(p int) bool { return p < cut })
			play(above[cut], func(p int) bool { return p >= cut })
		}
		for p := range players {
			credit(p, 0.5, below[p+1], below[p])
			credit(p, 0.5, above[p], above[p+1])
		}
		copy(none, below[0])
		copy(all, above[0])
		return
	}
	// A coalition is a number whose bit p says whether player p takes part.
	values := matrix(1<<players, len(none))
	for set := range values {
		play(values[set], func(p int) bool { return set>>p&1 == 1 })
	}
	for set, without := range values[:len(values)-1] {
		// The share of all orders in which a player joins exactly this coalition.
		weight := 1 / float64(players*combin.Binomial(players-1, bits.OnesCount(uint(set))))
		for p := range players {
			if set>>p&1 == 0 {
				credit(p, weight, values[set|1<<p], without)
			}
		}
	}
	copy(none, values[0])
	copy(all, values[len(values)-1])
}
