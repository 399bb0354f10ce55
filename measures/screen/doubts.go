package screen

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// The flags, as the column flags of the table measures has them.
const (
	// Coarse says that the table rests on too few age groups: its last starts below 75, or its first reaches past 5.
	Coarse = "coarse"
	// FallingRates says that death rates fall through old age, as where ages are overstated.
	FallingRates = "falling_rates"
	// NoDeathsAtTop says that the oldest people have no deaths, although many would be expected.
	NoDeathsAtTop = "no_deaths_at_top"
	// OldAgeExpectancy says that remaining life at an old age is far outside the HMD's range.
	OldAgeExpectancy = "old_age_expectancy"
	// StrayAge says that the rate of one age is far above both of its neighbours', or far below.
	StrayAge = "stray_age"
	// LowInequality says that life disparity from birth is well below any in the HMD.
	LowInequality = "low_inequality"
	// SmallPopulation says that the counts cover fewer than 5,000 person-years.
	SmallPopulation = "small_population"
	// OtherSex says that the table of the same people's other sex has a flag for its old ages. The
	// faults behind those lie in the records, which the sexes share. [Doubts] sees one table, and never gives it.
	OtherSex = "other_sex"
)

// OfOldAges reports whether a flag says that the numbers of a table's old ages are at fault.
func OfOldAges(flag string) bool {
	return flag == FallingRates || flag == NoDeathsAtTop || flag == OldAgeExpectancy
}

// A Doubt is a check that a table fails.
type Doubt struct {
	Flag string
	Age  float64 // where it shows
	// Finding says what was found, and what it usually means.
	Finding string
}

// A memory is what the checks of one table work in. It is too large to make for each.
type memory struct {
	schedule kernel.Schedule
	block    kernel.Block
	lx, ex   [kernel.MaxAges]float64
	checked  [numChecks + 1]int
}

var memories = sync.Pool{New: func() any { return new(memory) }}

// Doubts returns the checks that a life table fails, in the order of their flags. given are the rates
// that it was made from, or the zero value for a published table. It returns nil for a table that is not valid.
func Doubts(t measures.Table, given Rates) (doubts []Doubt) {
	if t.Validate() != nil || !given.wellFormed() {
		return nil
	}
	m := memories.Get().(*memory)
	defer memories.Put(m)
	old := m.oldAgesOf(t)
	rates := given
	if given.Age == nil {
		rates = Rates{Age: t.Age, Mx: t.Mx}
	}
	for _, doubt := range []*Doubt{
		coarse(t, given), old.fallingRates(given), noDeathsAtTop(given), old.expectancy(),
		strayAge(rates), m.lowInequality(t, given), smallPopulation(given),
	} {
		if doubt != nil {
			doubts = append(doubts, *doubt)
		}
	}
	return doubts
}

// lowestSoundOpenAge is the lowest from which closing a table is a small part of the result.
const lowestSoundOpenAge = 75

// coarse finds a last age group that starts too early, or a first one that hides the infants.
func coarse(t measures.Table, given Rates) *Doubt {
	last := t.Age[len(t.Age)-1]
	if t.Origin != nil && t.Origin.Open != nil && t.Origin.Open.Rate == 0 {
		last = t.Age[len(t.Age)-2] // nothing was observed in the open interval
	}
	ages := t.Age
	if given.Age != nil { // ungrouping adds ages, but no knowledge
		ages = given.Age
		last = min(last, ages[len(ages)-1])
	}
	switch {
	case last < lowestSoundOpenAge:
		return &Doubt{Coarse, last, fmt.Sprintf(
			"the last age group starts at %g, so most lifespans rest on an assumed curve", last)}
	case ages[0] == 0 && ages[1] > 5:
		return &Doubt{Coarse, 0, fmt.Sprintf("the first age group runs to %g, which hides the infants", ages[1])}
	}
	return nil
}

// noDeathsAtTop looks for a run of zeros at the highest ages that chance cannot explain.
func noDeathsAtTop(r Rates) *Doubt {
	n := len(r.Mx)
	zeros := 0
	for n > 0 && !(r.Mx[n-1] > 0) {
		if r.Mx[n-1] == 0 {
			zeros++
		}
		n--
	}
	if n == 0 || zeros == 0 || r.Age[n] >= 100 { // from 100 too few are left to matter
		return nil
	}
	// Without counts, chance ends a table of single ages in this way, or one of groups from 95 on.
	suspect := r.Age[n] < 95 && r.Age[n]-r.Age[n-1] > 1
	if r.Exposure != nil {
		// The rate of the highest ages that have some deaths, carried on, is a low estimate.
		var deaths, exposure float64
		for i := n - 1; i >= 0 && deaths < enoughDeaths; i-- {
			if r.Exposure[i] > 0 {
				deaths += r.Mx[i] * r.Exposure[i]
				exposure += r.Exposure[i]
			}
		}
		const unlikely = 7 // expected deaths, of which none happen once in a thousand times
		suspect = floats.Sum(r.Exposure[n:])*deaths/exposure >= unlikely
	}
	if !suspect {
		return nil
	}
	return &Doubt{NoDeathsAtTop, r.Age[n], fmt.Sprintf(
		"nobody dies from age %g on, so those deaths are likely missing and life expectancy is off", r.Age[n])}
}

// The ages from 60 to 95 at which a table is checked.
const (
	firstCheck = 60
	numChecks  = 8
)

func checkAge(c int) float64 { return firstCheck + 5*float64(c) }

// The extremes of the HMD's period tables to 2023 at those ages. The highest are Hong Kong's and, from
// 85, chance in nineteenth-century Iceland; the lowest are Iceland's epidemics. observed is the highest
// exposure over deaths above the age, among the tables with 10,000 deaths.
var extremes = struct{ lowest, women, men, observedWomen, observedMen [numChecks]float64 }{
	lowest:        [...]float64{6.3, 4.9, 3.7, 2.7, 2.2, 1.7, 1.3, 1.1},
	women:         [...]float64{29.7, 25.2, 20.8, 16.7, 12.9, 10.8, 10.7, 10.7},
	men:           [...]float64{24.9, 20.8, 16.9, 13.3, 10.8, 10.8, 10.7, 10.7},
	observedWomen: [...]float64{52.3, 38.7, 28.7, 21.1, 16.2, 12.0, 8.6, 7.1},
	observedMen:   [...]float64{40.7, 29.8, 22.2, 15.8, 12.3, 8.9, 7.1, 7.1},
}

// How far outside those a table must lie. The upper margin leaves room for decades of progress.
const (
	lowMargin  = 0.75
	highMargin = 1.2
)

// oldAges is a table's survival and remaining life at the interval starts from age 60 on.
type oldAges struct {
	measures.Table
	first  int // the first of those intervals
	lx, ex []float64
	// checked lists the intervals that start at the ages of the checks, or are open below the last of
	// them, as long as one in a thousand lives from 60 to there.
	checked []int
}

// oldAgesOf returns the old ages of a valid table, in the memory of m.
func (m *memory) oldAgesOf(t measures.Table) oldAges {
	o := oldAges{Table: t, lx: m.lx[:len(t.Age)], ex: expectancies(m.ex[:], t)}
	o.first, _ = slices.BinarySearch(t.Age, firstCheck)
	for i := o.first; i < len(t.Age); i++ {
		o.lx[i] = 1
		if i > o.first {
			o.lx[i] = o.lx[i-1] * (1 - probability(t, i-1))
		}
	}
	o.checked = m.checked[:0]
	const fewestAlive = 0.001
	for i := o.first; i < len(o.Age) && o.Age[i] <= checkAge(numChecks-1) && o.lx[i] >= fewestAlive; i++ {
		if o.Age[i] == 5*math.Floor(o.Age[i]/5) || i == len(o.Age)-1 {
			o.checked = append(o.checked, i)
		}
	}
	return o
}

// observedRate returns the deaths over exposure behind interval i, if that is an open one whose rate
// was adjusted. Else it is 0.
func (o oldAges) observedRate(i int) float64 {
	if i < len(o.Age)-1 || o.Origin == nil || o.Origin.Open == nil {
		return 0
	}
	return o.Origin.Open.Rate
}

// expectancy finds the highest checked age at which remaining life is far outside the HMD's extremes.
func (o oldAges) expectancy() *Doubt {
	highest, observed := extremes.women, extremes.observedWomen
	if o.Sex == measures.Male {
		highest, observed = extremes.men, extremes.observedMen
	}
	for _, i := range slices.Backward(o.checked) {
		x := o.Age[i]
		below, above := int(x-firstCheck)/5, int(math.Ceil((x-firstCheck)/5)) // the checks on either side
		e := o.ex[i]
		switch {
		case e < lowMargin*extremes.lowest[above]:
			return &Doubt{OldAgeExpectancy, x, fmt.Sprintf(
				"life expectancy at %g is %.2f, and the HMD's lowest is %.1f; "+
					"the old are likely undercounted in the population", x, e, extremes.lowest[above])}
		case e > highMargin*highest[below]:
			return &Doubt{OldAgeExpectancy, x, fmt.Sprintf(
				"life expectancy at %g is %.1f, and the HMD's highest is %.1f; "+
					"deaths are likely missing, ages overstated, or the last group not open", x, e, highest[below])}
		case o.observedRate(i) > 0 && 1/o.observedRate(i) > highMargin*observed[below]:
			return &Doubt{OldAgeExpectancy, x, fmt.Sprintf(
				"there are %.1f person-years for each death from age %g on, and the HMD has at most %.1f; "+
					"deaths are likely missing, or the old overcounted",
				1/o.observedRate(i), x, observed[below])}
		}
	}
	return nil
}

// fallingRates compares the table's death rate above each checked age, 1/e, with the highest rate
// between two earlier ones. With counts, a fall must be too large for chance. Without them it must
// exceed what chance has done in the HMD, in size or by going on for three steps.
func (o oldAges) fallingRates(given Rates) *Doubt {
	const (
		withCounts    = 1.2 // the least ratio of the earlier rate to the later
		withoutCounts = 2.3 // Maori men reach 1.9
		deviations    = 3
	)
	var peak, peakFrom, peakTo, previous float64
	declines := 0 // in a row
	for n := 1; n < len(o.checked); n++ {
		a, b := o.checked[n-1], o.checked[n]
		rate := (o.lx[a] - o.lx[b]) / (o.lx[a]*o.ex[a] - o.lx[b]*o.ex[b])
		declines++
		if rate >= previous {
			declines = 0
		}
		previous = rate
		if rate > peak {
			peak, peakFrom, peakTo = rate, o.Age[a], o.Age[b]
		}
		above := 1 / o.ex[b]
		if observed := o.observedRate(b); observed > 0 {
			above = min(above, observed) // the model of the open group can only rise with age
		}
		ratio := peak / above
		falls := ratio > withoutCounts || ratio > withCounts && declines >= 2 && above < rate
		if given.Exposure != nil && ratio > withCounts {
			// The variance of the logarithm of a Poisson count is its inverse.
			chance := math.Sqrt(1/given.deaths(peakFrom, peakTo) + 1/given.deaths(o.Age[b], 0))
			falls = math.Log(ratio) > deviations*chance
		}
		if falls {
			return &Doubt{FallingRates, o.Age[b], fmt.Sprintf(
				"the death rate falls from %.3g at ages %g-%g to %.3g above %g; "+
					"ages are likely overstated, or old people's deaths missing",
				peak, peakFrom, peakTo-1, above, o.Age[b])}
		}
	}
	return nil
}

// deaths returns the number of deaths from one age up to another, or to the end if that is 0. It is infinite
// for rates without exposures.
func (r Rates) deaths(from, to float64) float64 { return r.in(band{from: from, to: to}).deaths }
