package measures

import (
	"math"
	"slices"

	"lifespan/measures/internal/kernel"
)

// The modal age is the peak of the density of deaths from a smooth curve of the log rates. That curve
// maximizes the Poisson likelihood less a penalty on second differences, over single ages.
const (
	modeFrom, modeTo = 30, 106
	// modePenalty equals a weight of about 2,000 on splines three years apart. The BIC picks from
	// 1,000 to 3,000 for populations from Iceland's size to that of the USA.
	modePenalty = 50_000
)

// A modeFinder holds the memory for one table's curve.
type modeFinder struct {
	rate, lived, curve [modeTo - modeFrom]float64
	band               [modeTo - modeFrom][3]float64 // each row's diagonal and the two entries to its right
}

// modalAge returns the table's modal age at death, which it finds only once.
func (e *Evaluation) modalAge() float64 {
	if e.mode == 0 {
		var observed []float64
		if e.origin != nil {
			observed = e.origin.Observed
		}
		e.mode = e.c.modes.find(e.schedule(), observed)
	}
	return e.mode
}

// find returns the modal age of a closed table, or NaN if its deaths have no peak above modeFrom.
func (f *modeFinder) find(s *kernel.Schedule, observed []float64) float64 {
	first := max(modeFrom, int(math.Ceil(s.Age[0])))
	const fewestAges = 10
	n := modeTo - first
	if n < fewestAges {
		return math.NaN()
	}
	rate, lived, curve := f.rate[:n], f.lived[:n], f.curve[:n]
	singleRates(rate, first, s, observed)
	alive := 1.0
	for i, m := range rate {
		lived[i] = alive / (1 + m/2)
		alive = max(alive-m*lived[i], 0)
	}
	f.smooth(n, modePenalty/impliedDeaths(rate, lived))

	// The density μ·l rises as long as the slope of ln μ is above μ.
	mode, highest := math.NaN(), math.Inf(-1)
	var logDensity, before float64
	for i := range n - 1 {
		rise := curve[i+1] - curve[i] - math.Exp((curve[i]+curve[i+1])/2) // at the age first+i+1
		if i > 0 && before > 0 && rise <= 0 && logDensity > highest {
			mode, highest = float64(first+i)+before/(before-rise), logDensity
		}
		logDensity += rise
		before = rise
	}
	return mode
}

// singleRates fills dst with the rates of single ages from first on. Those in a wider group lie on the
// line between the groups' log rates, each of which stands in the middle of its group. observed is as in [Origin].
func singleRates(dst []float64, first int, s *kernel.Schedule, observed []float64) {
	const highestRate = 2 // At this rate nobody survives a year, so a higher one is only noise.
	last := len(s.Age) - 1
	middle := func(i int) float64 { return (s.Age[i] + s.Age[i+1]) / 2 }
	i, _ := slices.BinarySearch(s.Age, float64(first))
	i = max(i-1, 0)
	for j := range dst {
		age := float64(first+j) + 0.5
		for i < last && s.Age[i+1] <= age {
			i++
		}
		dst[j] = s.Mx[i]
		if i < len(observed)-1 && observed[i] >= 0 && observed[i] < highestRate {
			dst[j] = observed[i]
		}
		if i == last || s.Age[i+1]-s.Age[i] == 1 {
			continue
		}
		other := i + 1
		if age < middle(i) && i > 0 || other == last {
			other = i - 1
		}
		if other >= 0 && s.Mx[i] > 0 && s.Mx[other] > 0 {
			dst[j] *= math.Pow(s.Mx[other]/s.Mx[i], (age-middle(i))/(middle(other)-middle(i)))
		}
	}
}

// impliedDeaths returns the number of deaths at which Poisson noise would make the rates as rough as
// they are, at the ages that no producer smooths. So the result needs no exposures.
func impliedDeaths(rate, lived []float64) float64 {
	const fewest, most = 200, 1e7
	const roughBelow = 78 // Producers smooth from age 80, which the differences must not reach.
	var expected, found float64
	for i := 1; i < len(rate)-(modeTo-roughBelow); i++ {
		bend := (rate[i-1] - 2*rate[i] + rate[i+1]) * lived[i]
		found += bend * bend
		expected += 2 * (rate[i-1] + rate[i] + rate[i+1]) * lived[i]
	}
	if !(found > 0) {
		return most
	}
	return min(max(expected/found, fewest), most)
}

// smooth fits f.curve to the first n rates. It takes one Newton step from their moving average,
// which is so near that a second moves the mode by under 0.01 years.
func (f *modeFinder) smooth(n int, penalty float64) {
	band := f.band[:n]
	clear(band)
	for i := range n {
		start := 1e-5 // This keeps the logarithm finite where nobody died.
		for j := i - 2; j <= i+2; j++ {
			start += f.rate[min(max(j, 0), n-1)] / 5
		}
		weight := f.lived[i] * start
		band[i][0] += weight
		f.curve[i] = weight*(math.Log(start)-1) + f.lived[i]*f.rate[i]
		if i+2 < n { // the products of the second difference 1, −2, 1 that starts here
			band[i][0] += penalty
			band[i][1] -= 2 * penalty
			band[i][2] += penalty
			band[i+1][0] += 4 * penalty
			band[i+1][1] -= 2 * penalty
			band[i+2][0] += penalty
		}
	}
	solveBand(band, f.curve[:n])
}

// solveBand solves a symmetric system with five diagonals in place, by Gaussian elimination. For so
// narrow a band, LAPACK's calls would cost more than all the measures of a table.
func solveBand(band [][3]float64, x []float64) {
	for i, row := range band {
		for k := 1; k <= 2 && i+k < len(x); k++ {
			factor := row[k] / row[0]
			for j := k; j <= 2; j++ {
				band[i+k][j-k] -= factor * row[j]
			}
			x[i+k] -= factor * x[i]
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		for k := 1; k <= 2 && i+k < len(x); k++ {
			x[i] -= band[i][k] * x[i+k]
		}
		x[i] /= band[i][0]
	}
}
