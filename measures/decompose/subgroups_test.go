package decompose_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"lifespan/measures"
	"lifespan/measures/decompose"
)

// mixture pools subgroups that have the given levels of mortality and sizes.
func mixture(levels, sizes []float64) decompose.Mixture {
	return mixtureOn(abridged(85), levels, sizes)
}

func mixtureOn(ages, levels, sizes []float64) decompose.Mixture {
	var m decompose.Mixture
	deaths, exposure := make([]float64, len(ages)), make([]float64, len(ages))
	for g, level := range levels {
		c := decompose.Counts{Age: ages, Deaths: rates(ages, 1, uint64(g))}
		c.Exposure = slices.Repeat([]float64{1e4 * sizes[g]}, len(ages))
		floats.Scale(level*1e4*sizes[g], c.Deaths)
		floats.Add(deaths, c.Deaths)
		floats.Add(exposure, c.Exposure)
		m.Subgroups = append(m.Subgroups, c)
	}
	m.Pooled = must(measures.FromCounts(ages, deaths, exposure, nil, measures.Male))
	return m
}

func size(contributions [][]float64) (sum float64) {
	for _, c := range contributions {
		sum += floats.Norm(c, 1)
	}
	return sum
}

func TestSubgroupEffects(t *testing.T) {
	d := must(decompose.New(decompose.Options{Measures: smoothMeasures()}))
	for _, n := range []int{3, 10} { // all coalitions, and two orders
		levels, sizes := floats.Span(make([]float64, n), 0.8, 1.6), floats.Span(make([]float64, n), 1, 3)
		otherSizes, otherLevels := slices.Clone(sizes), slices.Clone(levels)
		slices.Reverse(otherSizes)
		otherLevels[1] *= 0.7
		from := mixture(levels, sizes)

		shares := must(d.BySubgroup(from, mixture(levels, otherSizes)))
		one := must(d.BySubgroup(from, mixture(otherLevels, sizes)))
		for g := range n {
			near(t, "a mortality effect of changing only shares", size(shares.Mortality[g]), 0, 1e-9)
			if got := size(one.Mortality[g]); (g == 1) != (got > 1e-9) {
				t.Errorf("only group 1 changed, and group %d has an effect of %g", g, got)
			}
		}
		near(t, "the composition effect of changing only rates", size(one.Composition), 0, 1e-9)

		otherSizes[0] = 0 // a subgroup that leaves
		to := mixture(otherLevels, otherSizes)
		to.Subgroups[0].Deaths[9] = 3 // and has deaths without exposure
		to.Pooled.Mx[9] += 3 / (1e4 * floats.Sum(otherSizes))
		measures.SetAx(to.Pooled)
		both := must(d.BySubgroup(from, to))
		a := must(measures.Evaluate(from.Pooled, measures.Options{})).Values()
		b := must(measures.Evaluate(to.Pooled, measures.Options{})).Values()
		for j, m := range smoothMeasures() {
			sum := floats.Sum(both.Composition[j])
			for _, group := range both.Mortality {
				sum += floats.Sum(group[j])
			}
			near(t, m, sum, b[m]-a[m], 1e-11*a[m])
		}
		if both.Remainder != nil || size(shares.Composition) < 0.1 {
			t.Errorf("remainder %v, composition effect %g", both.Remainder, size(shares.Composition))
		}
	}
}

// With one age changing, a group's effect is its mean gain over all orders of the groups.
func TestMortalityEffectsAreShapleyValues(t *testing.T) {
	const age = 70
	ages := floats.Span(make([]float64, 91), 0, 90) // single, so that no other age's a follows this one's rate
	from := mixtureOn(ages, []float64{1, 1.5, 2}, []float64{1, 2, 3})
	changed := func(groups ...int) decompose.Mixture {
		m := mixtureOn(ages, []float64{1, 1.5, 2}, []float64{1, 2, 3})
		mx := slices.Clone(m.Pooled.Mx)
		for _, g := range groups {
			extra := []float64{4, -0.9, 2}[g] * m.Subgroups[g].Deaths[age]
			m.Subgroups[g].Deaths[age], mx[age] = m.Subgroups[g].Deaths[age]+extra, mx[age]+extra/6e4
		}
		m.Pooled = must(measures.FromRates(m.Pooled.Age, mx, nil, measures.Male))
		return m
	}
	gini := func(groups []int) float64 {
		return must(measures.Evaluate(changed(groups...).Pooled, measures.Options{})).Values()[measures.Gini]
	}
	var want [3]float64
	for _, order := range combin.Permutations(3, 3) {
		for i, g := range order {
			want[g] += (gini(order[:i+1]) - gini(order[:i])) / 6
		}
	}
	e := must(must(decompose.New(decompose.Options{})).BySubgroup(from, changed(0, 1, 2)))
	for g := range want {
		near(t, g, e.Mortality[g][measures.Gini][age], want[g], 1e-13)
	}
}

func TestBetweenAndWithinAddUpToTheMixedCohort(t *testing.T) {
	ages := floats.Span(make([]float64, 111), 0, 110)
	var groups []decompose.Group
	var weights, lifespans []float64
	for g, weight := range []float64{1, 3} {
		one := table(ages, 1+9*float64(g), 1)
		e := must(measures.Evaluate(one, measures.Options{}))
		groups = append(groups, decompose.Group{Weight: weight, Mean: e.Values()[measures.Ex], Values: e.Values()})
		for i, d := range e.Columns(measures.Columns{}).Dx {
			weights, lifespans = append(weights, d*weight/4), append(lifespans, ages[i]+one.Ax[i])
		}
	}
	mean := floats.Dot(weights, lifespans)
	for m, term := range map[measures.Measure]func(float64) float64{
		measures.Variance: func(x float64) float64 { return (x - mean) * (x - mean) },
		measures.Theil:    func(x float64) float64 { return x / mean * math.Log(x/mean) },
		measures.MLD:      func(x float64) float64 { return math.Log(mean / x) },
	} {
		want := 0.0
		for i, x := range lifespans {
			want += weights[i] * term(x)
		}
		within, between := decompose.BetweenWithin(groups, m)
		near(t, m, within+between, want, 1e-11*want)
		if !(between > 0 && between < within) {
			t.Errorf("%s: within %g, between %g", m, within, between)
		}
	}
}
