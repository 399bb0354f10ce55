package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A group is a split's ages from one position up to another.
type group struct{ first, end int }

// groups returns the groups that start at the split's first age and at the given ages. If starts is nil, each
// age is a group.
func (s *split) groups(starts []int) (groups []group) {
	for i, age := range s.ages {
		if i == 0 || starts == nil || slices.Contains(starts, int(age)) {
			groups = append(groups, group{i, i})
		}
		groups[len(groups)-1].end++
	}
	return groups
}

func (s *split) allAges() group { return group{0, len(s.ages)} }

// number returns the place of the i-th age's contribution to the j-th measure in the list that s.errors
// describes. Each measure's whole difference follows its last age there.
func (s *split) number(j, i int) int { return j*(len(s.ages)+1) + i }

// totalError returns the standard error of the j-th measure's whole difference.
func (s *split) totalError(j int) float64 { return s.errors.Of(s.number(j, len(s.ages))) }

// errorOfAges returns the standard error of all parts' contributions in a group.
func (s *split) errorOfAges(j int, g group) float64 {
	var numbers []int
	for i := g.first; i < g.end; i++ {
		numbers = append(numbers, s.number(j, i))
	}
	return s.errors.Of(numbers...)
}

// row returns one part's contribution to the j-th measure in a group.
func (s *split) row(part, j int, g group) Row {
	row := s.parts[part]
	row.Measure, row.Age = s.measures[j], new(int(s.ages[g.first]))
	row.Contribution = s.sign*floats.Sum(s.contributions[part][j][g.first:g.end]) + 0 // adding 0 turns -0 into 0
	switch {
	case s.variances != nil:
		row.StandardError = math.Sqrt(floats.Sum(s.variances[part][j][g.first:g.end]))
	case len(s.parts) > 1: // Arriaga's parts are listed like further measures
		row.StandardError = s.errorOfAges(1+part, g)
	default:
		row.StandardError = s.errorOfAges(j, g)
	}
	return row
}

// rows returns the rows of the j-th measure: one for each group and part, and one for any remainder.
func (s *split) rows(j int, groups []group) (rows []Row) {
	for _, g := range groups {
		for part := range s.parts {
			rows = append(rows, s.row(part, j, g))
		}
	}
	if s.remainder != nil {
		remainder := s.sign*s.remainder[j] + 0
		rows = append(rows, Row{Measure: s.measures[j], Contribution: remainder, StandardError: math.NaN()})
	}
	return rows
}
