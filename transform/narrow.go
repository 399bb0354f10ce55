package transform

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
)

// narrow cuts the finished tables at Options.FromAge, and abridges them to Options.AbridgeTo.
func (d *draft) narrow() {
	from, open := float64(d.options.FromAge), float64(d.options.AbridgeTo)
	if from == 0 && open == 0 {
		return
	}
	var kept []builtYear
	for _, y := range d.years {
		first, found := slices.BinarySearch(y.Age, from)
		if !found && from != 0 {
			d.report(parsed.Warning, y.source, 0,
				"skipped the year, as no age group starts at life_tables.from_age, %g", from)
			continue
		}
		ages := y.Age[first:]
		if open > 0 {
			ages = abridgedAges(ages, open)
			if last := ages[len(ages)-1]; last < open {
				d.once("", parsed.Warning, y.source,
					fmt.Sprintf("some tables end with %g+, below life_tables.abridge_to, and stay so", last))
			}
		}
		kept = append(kept, y.narrowTo(first, ages))
	}
	d.years = kept
	for i, t := range d.counts {
		if slices.Contains(t.Age, from) {
			d.counts[i] = startAt(t, from)
		}
	}
}

// abridgedAges returns the first of some ages, and those of the others that are 1, 5, 10 and so on up to open.
func abridgedAges(ages []float64, open float64) []float64 {
	return slices.DeleteFunc(slices.Clone(ages), func(x float64) bool {
		startsGroup := x <= open && (x == 1 || int(x)%5 == 0)
		return x != ages[0] && !startsGroup
	})
}

// narrowTo returns the year's table on some of its own ages, which start with y.Age[first]. Survival and
// person-years are kept.
func (y builtYear) narrowTo(first int, ages []float64) builtYear {
	cut := measures.Table{Age: y.Age[first:], Mx: y.Mx[first:], Ax: y.Ax[first:], Sex: y.Sex}
	table, err := cut.Regroup(ages)
	if err != nil {
		panic(err) // the table is valid, and the ages are its own
	}
	result := builtYear{Result: estimate.Result{Table: table}, source: y.source, flags: y.flags, unnarrowed: &y}
	if y.Exposure != nil {
		result.Exposure = regroup(y.Exposure[first:], cut.Age, ages)
	}
	if y.Origin == nil {
		return result
	}
	result.Origin = &measures.Origin{Layout: y.Origin.Layout, Redo: y.Origin.Redo}
	if len(ages) == len(cut.Age) || y.fromDeaths() { // without counts, merged groups have rates that nobody observed
		result.Origin.Mx, result.Origin.Exposure = y.Origin.Mx, y.Origin.Exposure
	}
	if n := len(ages); n > 1 && slices.Equal(ages[n-2:], y.Age[len(y.Age)-2:]) {
		result.Origin.Open = y.Origin.Open
	}
	if len(ages) == len(cut.Age) && first < len(y.Origin.Observed) {
		result.Origin.Observed = y.Origin.Observed[first:]
	}
	if y.Origin.Variance != nil {
		// A group's log rate moves with each of its ages' by that age's share of the deaths.
		groups, shares := result.deathShares()
		result.Origin.Variance = func(gradient []float64) float64 {
			whole := make([]float64, len(y.Age))
			for i, g := range groups {
				whole[first+i] = gradient[g] * shares[i]
			}
			return y.Origin.Variance(whole)
		}
	}
	return result
}

// deathShares returns, for each age that a narrowed table has kept, its group and its share of that
// group's deaths in the life table.
func (y *builtYear) deathShares() (groups []int, shares []float64) {
	whole := y.unnarrowed
	first, _ := slices.BinarySearch(whole.Age, y.Age[0])
	for g := range y.Age {
		start, alive := len(shares), 1.0
		for i := first + start; i < len(whole.Age) && (g+1 == len(y.Age) || whole.Age[i] < y.Age[g+1]); i++ {
			deaths := alive * whole.Probability(i)
			alive -= deaths
			groups, shares = append(groups, g), append(shares, deaths)
		}
		if sum := floats.Sum(shares[start:]); sum > 0 {
			floats.Scale(1/sum, shares[start:])
		}
	}
	return groups, shares
}

// narrowShares is shares for a narrowed table whose causes are not counts.
func (y *builtYear) narrowShares(names []string) (shares [][]float64) {
	groups, weights := y.deathShares()
	for _, whole := range y.unnarrowed.shares(names) {
		merged, kept := make([]float64, len(y.Age)), whole[len(whole)-len(groups):]
		for i, g := range groups {
			merged[g] = min(merged[g]+weights[i]*kept[i], 1)
		}
		shares = append(shares, merged)
	}
	return shares
}
