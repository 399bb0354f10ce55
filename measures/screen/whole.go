package screen

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// fewestPersonYears is the usual least size of a population for which a life table is published. Below
// it life expectancy is biased upwards, and its standard error is too small.
const fewestPersonYears = 5000

func smallPopulation(r Rates) *Doubt {
	if r.Exposure == nil || floats.Sum(r.Exposure) >= fewestPersonYears {
		return nil
	}
	return &Doubt{SmallPopulation, r.Age[0], fmt.Sprintf(
		"the counts cover only %.0f person-years, and under %d chance decides the results; "+
			"set life_tables.pool_years, or add groups together",
		floats.Sum(r.Exposure), fewestPersonYears)}
}

// lowestDisparity is the lowest edagger from birth in the HMD's period tables to 2023. Those are of
// Swiss women in 2020, Icelandic men in 2014, and both sexes in Switzerland in 2020.
var lowestDisparity = map[string]float64{measures.Female: 8.26, measures.Male: 9.22, measures.Total: 8.95, "": 8.95}

// disparityMargin is how far below that a table must lie. The record has fallen by less in thirty years.
const disparityMargin = 0.93

// lowInequality finds a life disparity from birth that is below the HMD's lowest by more than a margin and chance.
func (m *memory) lowInequality(t measures.Table, given Rates) *Doubt {
	if t.Age[0] != 0 {
		return nil
	}
	s, b := &m.schedule, &m.block
	s.Set(kernel.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax}, kernel.Options{})
	b.Load([]*kernel.Schedule{s})
	b.Backward()
	disparity, lowest := b.Sum(kernel.SumDagger, 0, 0), lowestDisparity[t.Sex]
	// The standard error of edagger is about 10 years over the root of the deaths.
	const deviations, errorOfOneDeath = 2.5, 10
	chance := deviations * errorOfOneDeath / math.Sqrt(given.deaths(0, 0))
	if given.Exposure == nil {
		chance = 0
	}
	if disparity >= min(disparityMargin*lowest, lowest-chance) {
		return nil
	}
	return &Doubt{LowInequality, 0, fmt.Sprintf(
		"life disparity is %.2f years, and the HMD's lowest is %.2f; "+
			"young people's deaths or old people are likely missing",
		disparity, lowest)}
}
