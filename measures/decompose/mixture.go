package decompose

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// A Mixture is a population made of subgroups.
type Mixture struct {
	// Pooled is the life table of the whole.
	Pooled    measures.Table
	Subgroups []Counts
	// Whole holds the counts that Pooled was estimated from, if it was. They tell what the estimate
	// changed, which the subgroups share, from deaths that no subgroup has.
	Whole Counts
}

// Counts are a subgroup's deaths and exposures. Their ages include those of the pooled table, but
// for any that estimating it added.
// The zero value is a subgroup that nobody belongs to.
type Counts struct{ Age, Deaths, Exposure []float64 }

func (c Counts) wellFormed() bool {
	return len(c.Deaths) == len(c.Age) && len(c.Exposure) == len(c.Age)
}

// grids returns the ages of the mixture's counts, or says why they do not fit its pooled table.
func (m Mixture) grids() (grids [][]float64, err error) {
	if !m.Whole.wellFormed() {
		return nil, errors.New("the whole needs deaths and an exposure at each of its ages")
	}
	for _, c := range append(slices.Clip(m.Subgroups), m.Whole) {
		if c.Age == nil {
			continue
		}
		if !c.wellFormed() || c.Age[0] > m.Pooled.Age[0] {
			return nil, errors.New("each subgroup needs deaths and an exposure at each age of the pooled table")
		}
		grids = append(grids, c.Age)
	}
	return grids, nil
}

// groupRates are a mixture's observed rates and shares of exposure, by age group and then by subgroup.
type groupRates struct {
	rate, share [][]float64
	whole       []float64 // the observed rate behind the pooled table, by age group
}

// ratesIn returns the mixture's rates in a layout that all its counts can be added up to.
func (m Mixture) ratesIn(layout measures.Layout) (groupRates, error) {
	whole := m.Whole
	if whole.Age == nil {
		whole = observed(m.Pooled)
	}
	n := len(layout.Age)
	g := groupRates{rate: matrix(n, len(m.Subgroups)), share: matrix(n, len(m.Subgroups)), whole: whole.ratesIn(layout)}
	unexposed := make([]float64, n) // deaths in subgroups that have no exposure
	for s, c := range m.Subgroups {
		deaths := layout.Sum(c.Age, c.Deaths)
		for i, exposure := range layout.Sum(c.Age, c.Exposure) {
			g.share[i][s] = exposure
			if exposure == 0 {
				unexposed[i] += deaths[i]
			} else {
				g.rate[i][s] = deaths[i] / exposure
			}
		}
	}
	for i, share := range g.share {
		total := floats.Sum(share)
		switch {
		case total > 0:
			// Such deaths still count in the pooled rate, so all bear them.
			floats.AddConst(unexposed[i]/total, g.rate[i])
			floats.Scale(1/total, share)
		case i > 0 && m.Whole.Age != nil: // an age that only a fitted curve reaches
			copy(share, g.share[i-1])
		default:
			return g, errors.New("the subgroups have no exposure at an age of the pooled table")
		}
	}
	return g, nil
}

// borrow gives a subgroup without exposure the other side's rate, so that its arrival or
// departure is all composition.
func (g groupRates) borrow(other groupRates) {
	for i, rates := range g.rate {
		for s := range rates {
			if g.share[i][s] == 0 {
				rates[s] = 0
				if other.share[i][s] > 0 {
					rates[s] = other.rate[i][s]
				}
			}
		}
	}
}

// partsOf returns the parts of the change in the pooled rate, and those of its mean, by age group.
// Each has a place for every subgroup, and then one for the composition.
func partsOf(from, to groupRates) (changes, rates [][]float64) {
	subgroups := len(from.rate[0])
	changes, rates = matrix(len(from.rate), subgroups+1), matrix(len(from.rate), subgroups+1)
	for i := range changes {
		level := from.whole[i] + to.whole[i]
		var composition float64
		for s := range subgroups {
			share, rate := (from.share[i][s]+to.share[i][s])/2, (from.rate[i][s]+to.rate[i][s])/2
			rates[i][s] = share * rate
			changes[i][s] = withoutRounding(share*(to.rate[i][s]-from.rate[i][s]), level)
			composition += rate * (to.share[i][s] - from.share[i][s])
		}
		changes[i][subgroups] = withoutRounding(composition, level)
	}
	return changes, rates
}
