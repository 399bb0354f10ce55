package screen

import (
	"fmt"
	"math"
)

// How many times above both of its neighbours, or below both, a rate must be to be far off. In the
// HMD, ages rounded to tens reach 4.0 at single ages. Groups even that out, but for the young men of a war.
const (
	farOffSingle = 5
	farOffGroup  = 3
)

// An excursion is how a rate stands out from those of the ages on either side.
type excursion struct {
	neighbour float64 // the nearer of their rates
	ratio     float64 // of the higher to the lower, between that and the age's own
	// size is the difference of their square roots. For Poisson deaths, the square root of a rate
	// has the standard deviation 1/(2·√exposure) at any level.
	size float64
}

// excursion returns that of the i-th rate, or the zero value if it lies between its neighbours'.
func (r Rates) excursion(i int) excursion {
	m := r.Mx[i]
	nearest := min(max(m, min(r.Mx[i-1], r.Mx[i+1])), max(r.Mx[i-1], r.Mx[i+1]))
	if nearest == m || math.IsNaN(nearest) || math.IsInf(m, 0) {
		return excursion{}
	}
	size := math.Abs(math.Sqrt(m) - math.Sqrt(nearest))
	return excursion{neighbour: nearest, ratio: max(m/nearest, nearest/m), size: size}
}

// strayAge finds one age below 95 whose rate is far off both of its neighbours', as a slip in one cell makes it.
func strayAge(r Rates) *Doubt {
	for i := 1; i+1 < len(r.Age) && r.Age[i] < 95; i++ {
		e := r.excursion(i)
		farOff := float64(farOffSingle)
		switch isGroup := r.Age[i+1]-r.Age[i] > 1; {
		case isGroup && r.Age[i] < 15 && r.Mx[i] < e.neighbour:
			continue // children's rates are the lowest of life, far below both infants' and young adults'
		case isGroup && r.Age[i] >= 35:
			farOff = farOffGroup
		}
		if e.ratio > farOff && r.beyondChance(i, e) {
			return &Doubt{StrayAge, r.Age[i], fmt.Sprintf(
				"the death rate at age %g is %.3g, beside %.3g and %.3g; "+
					"a number there is likely mistyped, or a code for a missing one",
				r.Age[i], r.Mx[i], r.Mx[i-1], r.Mx[i+1])}
		}
	}
	return nil
}

// beyondChance reports whether an excursion is too large for Poisson deaths. Without exposures, it must
// be far larger than any other in the table.
func (r Rates) beyondChance(i int, e excursion) bool {
	const (
		deviations  = 6.5 // the HMD's million cells reach 6
		timesOthers = 4
	)
	if r.Exposure != nil {
		return 2*e.size*math.Sqrt(min(r.Exposure[i-1], r.Exposure[i], r.Exposure[i+1])) > deviations
	}
	// The oldest are too few to judge. Iceland's old tables are smooth but for the children, who stray by up to 0.01.
	// Elsewhere, a death or two in a small country make up to 0.003.
	died := math.Abs(r.Mx[i]-e.neighbour) * (r.Age[i+1] - r.Age[i])
	if r.Age[i] >= 90 || r.Age[i] < 10 && died < 0.015 || died < 0.003 {
		return false
	}
	// People, and so the precision of a rate, fall with survival.
	var own, others float64
	alive := 1.0
	for j := 1; j+1 < len(r.Age) && r.Age[j] < 95 && alive > 0; j++ {
		width := r.Age[j+1] - r.Age[j]
		size := r.excursion(j).size * math.Sqrt(alive*width)
		if j == i {
			own = size
		} else if j < i-1 || j > i+1 { // a stray rate can make its neighbours stand out too
			others = max(others, size)
		}
		alive *= math.Exp(-width * min(r.Mx[j-1], r.Mx[j]))
	}
	return own > timesOthers*others
}
