package decompose

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/internal/kernel"
)

// groupRates are a mixture's rates and shares of exposure, by age and then by subgroup.
type groupRates struct {
	rate, share [][]float64
	// open is set if the last rates are observed ones, from which the table's open rate follows.
	open *measures.OpenGroup
}

// on returns the mixture's rates on a grid.
func (m Mixture) on(grid []float64, open *measures.OpenGroup) (groupRates, error) {
	// An age that the estimate added has the rates and shares of the counted group that it lies in, or follows.
	counted := grid
	for _, c := range m.Subgroups {
		if c.Age == nil {
			continue
		}
		counted = shared(nil, counted, c.Age)
		lacksAges := len(counted) == 0 || counted[0] != grid[0] || len(counted) < len(grid) && m.Whole.Age == nil
		if lacksAges || len(c.Deaths) != len(c.Age) || len(c.Exposure) != len(c.Age) {
			return groupRates{}, errors.New("each subgroup needs deaths and an exposure at each age of the pooled table")
		}
	}
	observed, err := m.observed(counted)
	if err != nil {
		return groupRates{}, err
	}
	g := groupRates{open: open}
	for _, x := range grid {
		i := interval(counted, x)
		g.rate = append(g.rate, slices.Clone(observed.rate[i]))
		g.share = append(g.share, observed.share[i])
	}
	if m.Whole.Age != nil {
		m.followEstimate(g, grid, counted)
	}
	return g, nil
}

// observed returns the subgroups' own rates and shares on ages that they all have.
func (m Mixture) observed(grid []float64) (groupRates, error) {
	g := groupRates{rate: matrix(len(grid), len(m.Subgroups)), share: matrix(len(grid), len(m.Subgroups))}
	deaths, exposure := make([]float64, len(grid)), make([]float64, len(grid))
	unexposed := make([]float64, len(grid)) // deaths in subgroups that have no exposure
	for s, c := range m.Subgroups {
		if c.Age == nil {
			continue
		}
		sumInto(deaths, grid, c.Deaths, c.Age)
		sumInto(exposure, grid, c.Exposure, c.Age)
		for i := range grid {
			g.share[i][s] = exposure[i]
			if exposure[i] == 0 {
				unexposed[i] += deaths[i]
			} else {
				g.rate[i][s] = deaths[i] / exposure[i]
			}
		}
	}
	for i, share := range g.share {
		total := floats.Sum(share)
		switch {
		case total > 0:
			// Such deaths still count in the pooled rate, so all bear them.
			floats.AddConst(unexposed[i]/total, g.rate[i])
			for s := range share {
				share[s] /= total
			}
		case i > 0 && m.Whole.Age != nil: // an age that only a fitted curve reaches
			copy(share, g.share[i-1])
		default:
			return g, errors.New("the subgroups have no exposure at an age of the pooled table")
		}
	}
	return g, nil
}

// followEstimate scales the subgroups' rates at each age by the pooled table's rate over the observed
// one. Where no death was observed they all get the table's. Ages that the grid has merged stay as observed.
func (m Mixture) followEstimate(g groupRates, grid, counted []float64) {
	deaths := sumInto(make([]float64, len(counted)), counted, m.Whole.Deaths, m.Whole.Age)
	exposure := sumInto(make([]float64, len(counted)), counted, m.Whole.Exposure, m.Whole.Age)
	for i, x := range grid {
		first, end := kernel.Members(m.Pooled.Age, grid, i)
		if end-first > 1 || i == len(grid)-1 && g.open != nil {
			continue
		}
		estimated, c := m.Pooled.Mx[first], interval(counted, x)
		for s := range g.rate[i] {
			if deaths[c] > 0 && exposure[c] > 0 {
				g.rate[i][s] *= estimated / (deaths[c] / exposure[c])
			} else {
				g.rate[i][s] = estimated
			}
		}
	}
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
