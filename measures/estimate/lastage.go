package estimate

import (
	"math"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// usualGrowth is the yearly growth from one old cohort to the next that is typical of the HMD since 1950.
const usualGrowth = 0.025

// Misfit says how badly the last group of some data fits the way it is read: as open if End is 0, and
// else as closed. Data with a lower misfit are the likelier reading, by a factor of e for each unit.
// It is NaN unless there are two ages, and a positive rate in the one before the last.
//
// The rates above the group before are taken to rise as usual. An open group then has a much higher
// rate and exposure than a closed one would: at 85, one and a half times the rate of age 84, and five
// times its people.
func (d Data) Misfit() float64 {
	draft, err := newDraft(d)
	w := len(d.Age) - 1
	if err != nil || w < 1 || !(draft.Mx[w-1] > 0 && draft.Mx[w-1] < 1) {
		return math.NaN()
	}
	mx, width := draft.Mx, d.Age[w]-d.Age[w-1]
	rate, exposureRatio := kernel.UsualGroup(d.Age[w], d.End, width, mx[w-1], usualGrowth)
	// These are the standard deviations of the logarithms about those values in the HMD.
	rateSpread, exposureSpread := 0.13, 0.2
	if d.End != 0 {
		rateSpread, exposureSpread = 0.05+0.01*width, 0.08+0.02*width
	}
	if draft.Deaths == nil {
		return surprise(mx[w]/rate, rateSpread)
	}
	// The variance of the logarithm of a Poisson count is its inverse.
	chance := math.Sqrt(1/draft.Deaths[w] + 1/draft.Deaths[w-1])
	ofExposure := surprise(draft.Exposure[w]/draft.Exposure[w-1]/exposureRatio, exposureSpread)
	return surprise(mx[w]/rate, math.Hypot(rateSpread, chance)) + ofExposure
}

// surprise returns the negative log density of a ratio's logarithm under Student's t with four degrees
// of freedom, up to a constant. Its wide tails keep one odd number from outweighing the other. A ratio
// that is 0 or not known tells nothing.
func surprise(ratio, spread float64) float64 {
	z := math.Log(ratio) / spread
	if math.IsNaN(z) || math.IsInf(z, 0) {
		return 0
	}
	return 2.5*math.Log1p(z*z/4) + math.Log(spread)
}

// OpenRateBias returns by how many years a table of observed rates overstates life expectancy at its
// first age, if its population has grown as is usual. The table must be valid.
//
// Such a table takes 1/m for the life expectancy of its open group. That is right for the rates of a
// life table. Without exposures nothing shows whether the rates are those, or a real population's.
func OpenRateBias(t measures.Table) float64 {
	w := len(t.Age) - 1
	if w == 0 || t.Age[w] >= kernel.ClosingAge || !kernel.Closable(t.Mx[w]) {
		return 0
	}
	alive := 1.0
	for i := range w {
		alive *= 1 - t.Probability(i)
	}
	return alive * (1/t.Mx[w] - 1/kernel.GrownOpenGroup(t.Age[w], t.Age[w]-t.Age[w-1], t.Mx[w-1], t.Mx[w], usualGrowth))
}

// OldAgeGrowth returns the yearly growth from one cohort to the next that would give the oldest groups
// of some counts their size, beside the people from age 60 to 74. It is NaN if the counts lack those ages.
//
// Real populations have −0.02 to 0.06. Rates that are far too high give much less, as they would
// leave fewer alive than there are.
func (d Data) OldAgeGrowth() float64 {
	t, err := measures.FromCounts(d.Age, d.Deaths, d.Exposure, nil, d.Sex)
	if err != nil {
		return math.NaN()
	}
	// Each of these is for the younger ages, and then for the oldest.
	var people, lived, ages [2]float64
	const youngerFrom, youngerEnd, oldestFrom = 60, 75, 85
	oldest, alive := max(min(t.Age[len(t.Age)-1], oldestFrom), youngerEnd), 1.0
	for i, exposure := range (measures.Layout{Age: t.Age}).Sum(d.Age, d.Exposure) {
		x, q := t.Age[i], t.Probability(i)
		width := 2 * t.Ax[i] // of the open group, which puts its middle at its people's mean age
		if i+1 < len(t.Age) {
			width = t.Age[i+1] - x
		}
		years := alive * (q*t.Ax[i] + (1-q)*width)
		alive *= 1 - q
		if x < youngerFrom || x >= youngerEnd && x < oldest {
			continue
		}
		part := 0
		if x >= oldest {
			part = 1
		}
		people[part] += exposure
		lived[part] += years
		ages[part] += years * (x + width/2)
	}
	return math.Log(people[0]/lived[0]*lived[1]/people[1]) / (ages[1]/lived[1] - ages[0]/lived[0])
}
