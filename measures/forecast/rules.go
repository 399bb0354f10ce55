package forecast

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The rules of a sound forecast. The guided method keeps them, and the paper's is warned of by them.
const (
	risingFrom = 40 // death rates do not fall with age from here
	// The bounds of the death rate at OpenAge.
	leastTopRate, mostTopRate = 0.3, 1.5
	// With automatic targets, no death rate below this age ends over this factor above its start.
	steadyBelow, mostRise = 100, 1.1
	// The years by which women outlive men.
	leastSexGap, mostSexGap = 1, 12

	// With automatic targets, tfr ends within these.
	leastTFR, mostTFR = 0.8, 2.4
	// Below the first of these ages and above the second, no fertility rate reaches rareBirths.
	youngestMothers, oldestMothers, rareBirths = 14, 50, 0.005
)

// unsoundMortality says which rules a variant's death rates break.
func unsoundMortality(v Variant, fitted int, automatic bool) (broken []string) {
	future := v.Rates[fitted:]
	firstAge := OpenAge + 1 - len(future[0])
	for _, rates := range slices.Backward(future) {
		if i := firstFall(rates, max(risingFrom-firstAge, 0)); i >= 0 {
			broken = append(broken, fmt.Sprintf("rates fall with age from %d", firstAge+i))
			break
		}
	}
	for _, rates := range slices.Backward(future) {
		if top := rates[len(rates)-1]; top < leastTopRate || top > mostTopRate {
			broken = append(broken, fmt.Sprintf("the rate at %d reaches %.2g", OpenAge, top))
			break
		}
	}
	start, end := v.Rates[fitted-1], future[len(future)-1]
	for i := 0; automatic && firstAge+i < steadyBelow; i++ {
		if end[i] > mostRise*start[i] {
			percent := 100 * (end[i]/start[i] - 1)
			broken = append(broken, fmt.Sprintf("the rate at %d ends %.0f%% above its start", firstAge+i, percent))
			break
		}
	}
	return broken
}

// firstFall returns the first position, from a given one, whose rate is above the next. It is -1 if none is.
func firstFall(rates []float64, from int) int {
	for i := from; i+1 < len(rates); i++ {
		if rates[i+1] < rates[i] {
			return i
		}
	}
	return -1
}

// unsoundFertility returns the function that says which rules a variant's fertility rates break.
func unsoundFertility(firstAge int) func(v Variant, fitted int, automatic bool) []string {
	return func(v Variant, _ int, automatic bool) (broken []string) {
		last := len(v.Rates) - 1
		if tfr := floats.Sum(v.Rates[last]); automatic && (tfr < leastTFR || tfr > mostTFR) {
			broken = append(broken, fmt.Sprintf("tfr ends at %.2f", tfr))
		}
		for i, rate := range v.Rates[last] {
			if isRareAge(firstAge+i) && rate >= rareBirths {
				return append(broken, fmt.Sprintf("the rate at age %d ends at %.2g", firstAge+i, rate))
			}
		}
		return broken
	}
}

func isRareAge(age int) bool { return age < youngestMothers || age > oldestMothers }

// SexOrder returns a warning for each variant in which three mortality forecasts of one population are
// out of order in some future year: women must outlive men by 1 to 12 years, with the total between
// them. total may be nil. It needs only the results' Values, and returns nil without women or men.
func SexOrder(women, men, total *Result) (warnings []string) {
	if women == nil || men == nil {
		return nil
	}
	for _, v := range women.Variants {
		for t := len(v.Values[0]) - 1; t >= len(women.Observed[0]); t-- {
			year := women.FirstYear + t
			f, m, both := v.Values[0][t], men.lifeExpectancy(v.Name, year), total.lifeExpectancy(v.Name, year)
			var found string
			switch {
			case f-m < leastSexGap || f-m > mostSexGap:
				found = fmt.Sprintf("women outlive men by %.2f years", f-m)
			case !math.IsNaN(m) && (both < m || both > f):
				found = fmt.Sprintf("both sexes together live %.1f years, women %.1f and men %.1f", both, f, m)
			default:
				continue
			}
			warnings = append(warnings, fmt.Sprintf("in the %s forecast of %d, %s", v.Name, year, found))
			break
		}
	}
	return warnings
}

// lifeExpectancy returns a variant's first measure in a year, or NaN if the result lacks either.
func (r *Result) lifeExpectancy(variant string, year int) float64 {
	if r == nil {
		return math.NaN()
	}
	v, t := r.Variant(variant), year-r.FirstYear
	if v == nil || t < 0 || t >= len(v.Values[0]) {
		return math.NaN()
	}
	return v.Values[0][t]
}
