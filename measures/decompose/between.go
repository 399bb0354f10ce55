package decompose

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// A Group is one subgroup of a mixed cohort.
type Group struct {
	Weight float64 // its size, in any unit
	Mean   float64 // its mean lifespan, on the scale that Values uses
	Values measures.Values
}

// BetweenWithin splits the Variance, Theil or MLD of a mixed cohort into the inequality
// within its groups and that between their means. Both are NaN for other measures, which
// have no exact split, and unless the weights are 0 or more and not all 0.
func BetweenWithin(groups []Group, m measures.Measure) (within, between float64) {
	var total, mean float64
	for _, g := range groups {
		if g.Weight < 0 {
			return math.NaN(), math.NaN()
		}
		total += g.Weight
		mean += g.Weight * g.Mean
	}
	if total == 0 {
		return math.NaN(), math.NaN()
	}
	mean /= total
	for _, g := range groups {
		weight, ratio := g.Weight/total, g.Mean/mean
		var gap float64
		switch m {
		case measures.Variance:
			gap = (g.Mean - mean) * (g.Mean - mean)
		case measures.Theil:
			weight = weight * ratio
			gap = math.Log(ratio)
		case measures.MLD:
			gap = -math.Log(ratio)
		default:
			return math.NaN(), math.NaN()
		}
		within += weight * g.Values[m]
		between += weight * gap
	}
	return within, between
}

// Mixing returns, by measure, what mixing some subgroups into one cohort adds to the weighted mean of
// their own values. That is the part between the subgroups for the measures that have no exact split,
// such as AID and EDagger.
//
// The tables must be valid and start at one age. Each needs a weight of 0 or more, and not all may be 0.
// They are closed first, and then mixed on the ages that they share.
func (d *Decomposer) Mixing(tables []measures.Table, weights []float64) ([]float64, error) {
	if d.calculator != nil {
		return nil, errNotSmooth
	}
	if len(tables) == 0 || len(weights) != len(tables) || !(floats.Min(weights) >= 0 && floats.Sum(weights) > 0) {
		return nil, errors.New("expected a weight of 0 or more for each table, and one above 0")
	}
	schedules := make([]kernel.Schedule, len(tables))
	var grid []float64
	for g, t := range tables {
		if err := t.Validate(); err != nil {
			return nil, err
		}
		if t.Age[0] != tables[0].Age[0] {
			return nil, errors.New("the tables must start at one age")
		}
		d.close(&schedules[g], t)
		if g == 0 {
			grid = schedules[g].Age
		}
		grid = kernel.SharedAges(nil, grid, schedules[g].Age)
	}
	added, values := make([]float64, len(d.measures)), make([]float64, len(d.measures))
	for g := range schedules {
		schedules[g].Collapse(grid)
		d.measure(values, &schedules[g])
		floats.AddScaled(added, -weights[g]/floats.Sum(weights), values)
	}
	d.measure(values, mixedCohort(schedules, weights))
	floats.Add(added, values)
	return added, nil
}

// mixedCohort returns the schedule of a cohort that starts with subgroups of some sizes. Theirs have the same ages.
func mixedCohort(schedules []kernel.Schedule, sizes []float64) *kernel.Schedule {
	mixed, alive := schedules[0], slices.Clone(sizes)
	mixed.Mx, mixed.Ax = slices.Clone(mixed.Mx), slices.Clone(mixed.Ax)
	for i := range mixed.Age {
		var deaths, lived float64 // lived counts the years of those who die at this age
		for g := range schedules {
			dying := alive[g] * schedules[g].Probability(i)
			alive[g] -= dying
			deaths += dying
			lived += dying * schedules[g].Ax[i]
		}
		switch {
		case deaths == 0 && i+1 < len(mixed.Age):
			mixed.Mx[i] = 0
		case deaths == 0: // nobody reaches the open interval, so any rate will do
		case i+1 < len(mixed.Age):
			mixed.Mx[i], mixed.Ax[i] = deaths/(lived+floats.Sum(alive)*(mixed.Age[i+1]-mixed.Age[i])), lived/deaths
		default:
			mixed.Mx[i], mixed.Ax[i] = deaths/lived, lived/deaths
		}
	}
	return &mixed
}
