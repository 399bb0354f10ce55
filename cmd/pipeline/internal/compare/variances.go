package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/decompose"
)

// This file finds the standard error of a cause's or a subgroup's contribution. It counts only the chance in the
// deaths at the contribution's own age.

// A source is some of the deaths at one age, as they bear on one part of its contribution.
type source struct {
	// share is the source's part of the age's deaths.
	share float64
	// factor is how much one of its deaths counts for the part, where 1 is as much as for the whole age.
	factor float64
}

// setVariances fills the variances of all parts, given the sources of a part at the i-th age of one side.
func (s *split) setVariances(sourcesOf func(part, side, i int) []source) {
	if s.errors == nil {
		return
	}
	for part := range s.parts {
		byMeasure := make([][]float64, len(s.measures))
		for j := range byMeasure {
			byMeasure[j] = make([]float64, len(s.ages))
		}
		for side, one := range s.sides {
			first, _ := slices.BinarySearch(one.Age, s.ages[0])
			for i := first; i < len(one.Age); i++ {
				above, _ := slices.BinarySearch(s.ages, one.Age[i]+0.5)
				sources := sourcesOf(part, side, i)
				for j := range byMeasure {
					byMeasure[j][above-1] += s.variance(part, j, above-1, side, i, sources)
				}
			}
		}
		s.variances = append(s.variances, byMeasure)
	}
}

// variance returns what the i-th age of one side adds to the variance of a part's contribution in a row.
//
// The contribution is the part's own observed change times a weight, plus a share of what such
// changes leave of the whole age's. So each source counts by its factor less that share, and the
// whole age by that share.
func (s *split) variance(part, j, row, side, i int, sources []source) float64 {
	one := s.sides[side]
	whole, gradient := s.errors.OwnVariance(s.number(j, row), side, i)
	deaths := one.Mx[i] * one.Exposure[i]
	if deaths == 0 {
		return 0
	}
	var sizes, share float64
	for _, contributions := range s.contributions {
		sizes += math.Abs(contributions[j][row])
	}
	if sizes > 0 {
		share = math.Abs(s.contributions[part][j][row]) / sizes
	}
	var sum, squares float64
	for _, source := range sources {
		sum += source.share * (source.factor - share)
		squares += source.share * (source.factor - share) * (source.factor - share)
	}
	return max(gradient*gradient*squares/deaths+whole*share*(share+2*sum), 0)
}

// sharesIn returns each subgroup's shares of the people and of the deaths in the i-th of some age intervals.
func sharesIn(m *decompose.Mixture, ages []float64, i int) (people, deaths []float64) {
	people, deaths = make([]float64, len(m.Subgroups)), make([]float64, len(m.Subgroups))
	for g, c := range m.Subgroups {
		for a, x := range c.Age {
			holdsStart := x <= ages[i] && (a+1 == len(c.Age) || c.Age[a+1] > ages[i])
			liesInside := x >= ages[i] && (i+1 == len(ages) || x < ages[i+1])
			if holdsStart || liesInside {
				people[g] += c.Exposure[a]
				deaths[g] += c.Deaths[a]
			}
		}
	}
	floats.Scale(1/floats.Sum(people), people)
	floats.Scale(1/floats.Sum(deaths), deaths)
	return people, deaths
}
