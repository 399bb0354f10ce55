// Package screen says whether a life table can be believed.
//
// [Impossible] finds rates that no human population could show, and names their likely cause.
// [Doubts] finds what is possible but not believable. The bounds lie well outside all that the Human
// Mortality Database has published, famines, wars and small populations included.
package screen

import (
	"math"
	"slices"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// Rates are one year's death rates as they were given, before any model.
type Rates struct {
	Age []float64 // the start of each group, rising; the last is open
	Mx  []float64 // NaN where there is none
	// Exposure is nil unless the rates come from counts. It tells chance from a fault.
	Exposure []float64
}

// wellFormed reports whether each age has a rate and, if there are any, an exposure.
func (r Rates) wellFormed() bool {
	return len(r.Mx) == len(r.Age) && (r.Exposure == nil || len(r.Exposure) == len(r.Age))
}

// A Fault is why rates are impossible.
type Fault struct {
	// From and To are the ages, and Rate the typical rate in them, that show it. To is 0 for no end.
	From, To, Rate float64
	// Scale is the power of ten that the rates seem to be multiplied by: 1000 for rates per 1,000, and
	// 0.001 for deaths in thousands. It is 0 if none fits.
	Scale float64
	// TooLow says that the rates are too low to be true, and not too high.
	TooLow bool
	// Inverted says that the rates' inverses would be sound, as when deaths and exposure are swapped.
	Inverted bool
}

// A band is some ages, with the typical rates that populations have there.
type band struct {
	from, to    float64
	low, high   float64 // the usual range, by which a wrong unit is recognized
	least, most float64 // beyond these, the rates are impossible
}

// The upper limits are several times the highest rates of the HMD, which has famines and wars. Its lowest rates
// at 50-84 are ten times the least allowed.
var bands = []band{
	{from: 50, to: 85, low: 0.003, high: 0.25, least: 0.0005, most: 1},
	{from: 5, to: 50, low: 0.0001, high: 0.02, most: 0.3},
	{from: 85, low: 0.05, high: 1, least: 0.005, most: 5},
}

// enoughDeaths is the number, observed or expected, from which chance is no explanation.
const enoughDeaths = 20

// Impossible returns why no human population could have the rates, or nil if one could. It is nil
// too if the columns differ in length.
//
// It judges the median rate of broad bands of age, and a single cell only if hardly anyone would
// survive it. The oldest band counts only in a table that has no other.
func Impossible(r Rates) *Fault {
	if !r.wellFormed() {
		return nil
	}
	for _, b := range bands {
		s := r.in(b)
		if s.cells == 0 || b.to == 0 && r.Age[0] < b.from {
			continue
		}
		if s.highest > b.most && s.deaths >= enoughDeaths && r.median(b) > b.most {
			rate := r.median(b)
			scale := b.scale(rate, 1e3, 1e5, 1e2, 1e4, 1e6)
			return &Fault{From: b.from, To: b.to, Rate: rate, Scale: scale, Inverted: r.fallWithAge()}
		}
		// The youngest ages of a band may well have rates that would be too low for all of it.
		const fewestYears = 20
		canTell := s.exposure*b.low >= enoughDeaths && s.top >= b.from+fewestYears
		if s.mean > 0 && s.mean < b.least && canTell {
			scale := b.scale(s.mean, 1e-3, 1e-5, 1e-2, 1e-6)
			return &Fault{From: b.from, To: b.to, Rate: s.mean, Scale: scale, TooLow: true}
		}
	}
	return r.deadlyCell()
}

// deadlyCell finds one age below 70 that hardly anyone would survive, as a slipped decimal mark gives.
// The worst infant death rates on record are below 2, and those of the other ages below 0.5.
func (r Rates) deadlyCell() *Fault {
	for i, m := range r.Mx {
		most := 1.0
		if r.Age[i] == 0 {
			most = 3
		}
		deadly := m > most && !math.IsInf(m, 0) && r.Age[i] < 70 && i+1 < len(r.Age)
		if deadly && (r.Exposure == nil || m*r.Exposure[i] >= enoughDeaths) {
			return &Fault{From: r.Age[i], To: r.Age[i+1], Rate: m}
		}
	}
	return nil
}

// MeanAgeAtDeath returns a table's first age plus its life expectancy, or NaN if it is not valid.
// No population's is above [measures.DefaultOmega].
func MeanAgeAtDeath(t measures.Table) float64 {
	if t.Validate() != nil {
		return math.NaN()
	}
	var ex [kernel.MaxAges]float64
	return t.Age[0] + expectancies(ex[:], t)[0]
}

// expectancies returns the remaining life at the start of each interval, in the memory of ex.
func expectancies(ex []float64, t measures.Table) []float64 {
	w := len(t.Age) - 1
	ex = ex[:w+1]
	ex[w] = 1 / t.Mx[w]
	for i := w - 1; i >= 0; i-- {
		q := probability(t, i)
		ex[i] = q*t.Ax[i] + (1-q)*(t.Age[i+1]-t.Age[i]+ex[i+1])
	}
	return ex
}

func probability(t measures.Table, i int) float64 {
	return kernel.Probability(t.Age[i+1]-t.Age[i], t.Mx[i], t.Ax[i])
}

// A sample sums up the rates in a band.
type sample struct {
	cells            int
	highest, mean    float64
	top              float64 // the highest age
	deaths, exposure float64 // infinite if they are not known
}

// holds reports whether an age is in the band, and has a rate.
func (b band) holds(age, rate float64) bool {
	return age >= b.from && (b.to == 0 || age < b.to) && math.Abs(rate) <= math.MaxFloat64
}

// in sums up the rates that lie in a band.
func (r Rates) in(b band) (s sample) {
	for i, m := range r.Mx {
		if !b.holds(r.Age[i], m) {
			continue
		}
		s.cells++
		s.mean += m
		s.top = r.Age[i]
		if m > s.highest {
			s.highest = m
		}
		if r.Exposure != nil {
			s.deaths += m * r.Exposure[i]
			s.exposure += r.Exposure[i]
		}
	}
	if s.cells == 0 {
		return s
	}
	if r.Exposure == nil {
		s.deaths, s.exposure = math.Inf(1), math.Inf(1)
	}
	s.mean /= float64(s.cells)
	return s
}

// median returns that of the rates in a band, or 0 if it has none.
func (r Rates) median(b band) float64 {
	var rates []float64
	for i, m := range r.Mx {
		if b.holds(r.Age[i], m) {
			rates = append(rates, m)
		}
	}
	if rates == nil {
		return 0
	}
	slices.Sort(rates)
	return rates[len(rates)/2]
}

// scale returns the first of some factors that would bring a rate into the band's usual range, or 0.
func (b band) scale(rate float64, factors ...float64) float64 {
	for _, factor := range factors {
		if rate/factor >= b.low && rate/factor <= b.high {
			return factor
		}
	}
	return 0
}

// fallWithAge reports whether the rates are above 1 among the older half of the adult ages,
// and higher still among the younger.
func (r Rates) fallWithAge() bool {
	first, _ := slices.BinarySearch(r.Age, 15)
	if len(r.Age)-first < 2 {
		return false
	}
	middle := r.Age[(first+len(r.Age))/2]
	young, old := r.median(band{from: 15, to: middle}), r.median(band{from: middle})
	return old > 1 && young > old
}
