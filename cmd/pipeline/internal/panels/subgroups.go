package panels

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
)

type subgroupDecompositionsTable struct {
	keyed
	Age, YearFrom outputs.IntColumn
	Effect        outputs.TextColumn
	Measures      outputs.MeasureColumns
}

type betweenWithinTable struct {
	keyed
	Measure                     outputs.TextColumn
	WithinGroups, BetweenGroups outputs.FloatColumn
}

// subgroups fills the tables of a series that is the whole of some subgroups.
func (w *Worker) subgroups(s *series, steps []int) {
	if s.Parts == nil {
		return
	}
	names := study.Subgroups(s.Series)
	mixtures := w.Mixtures(s.Series, names)
	if w.tables.betweenWithin.wanted {
		w.betweenWithin(s, mixtures)
	}
	if w.tables.subgroupDecompositions.wanted {
		w.changesBySubgroup(s, names, w.effects(s, steps, mixtures))
	}
}

// A change is the effects of mortality and composition from one year to another.
type change struct {
	from, to int
	*decompose.Effects
}

// effects decomposes the steps whose two years both have subgroups.
func (w *Worker) effects(s *series, steps []int, mixtures map[int]*decompose.Mixture) (changes []change) {
	for _, i := range steps {
		from, to := &s.years[i-1], &s.years[i]
		if mixtures[from.Year] == nil || mixtures[to.Year] == nil {
			continue
		}
		effects, err := w.decomposer.BySubgroup(*mixtures[from.Year], *mixtures[to.Year])
		if err != nil {
			w.report(parsed.Warning, s.Key, to.Year, "the change is not split by subgroup: %v", err)
			continue
		}
		changes = append(changes, change{from.Year, to.Year, effects})
	}
	return changes
}

// changesBySubgroup fills subgroup_decompositions. It makes a chunk for each subgroup, as the other
// sexes' rows come between them in the file.
func (w *Worker) changesBySubgroup(s *series, names []string, changes []change) {
	t := &w.tables.subgroupDecompositions
	add := func(subgroup, effect string, c change, n int) {
		key := s.Key
		key.Subgroup = subgroup
		t.add(key, c.to, n)
		t.Effect.Set(effect)
		t.YearFrom.Set(c.from)
	}
	for g, name := range names {
		for _, c := range changes {
			add(name, compare.Mortality, c, len(c.Age))
			t.Age.SetEach(c.Age)
			t.Measures.SetEach(c.Mortality[g])
		}
		w.flush(&t.table)
	}
	for _, c := range changes {
		add(parsed.All, compare.Composition, c, len(c.Age))
		t.Age.SetEach(c.Age)
		t.Measures.SetEach(c.Composition)
		if c.Remainder != nil {
			add(parsed.All, "", c, 1)
			t.Age.Set(outputs.Null)
			t.Measures.Set(c.Remainder)
		}
	}
	w.flush(&t.table)
}

// A part is one subgroup's life table, with its size in a mixed cohort.
type part struct {
	measures.Table
	// weight is the size that the input gives the subgroup, or NaN.
	weight float64
	// exposure is that of the first age group, which ends at the age firstEnd.
	exposure, firstEnd float64
}

// partsByYear returns the subgroups of the years that have a mixture. One without a life table has the zero Table.
func (w *Worker) partsByYear(s *series, mixtures map[int]*decompose.Mixture) map[int][]part {
	parts := map[int][]part{}
	for g, subgroup := range s.Parts {
		tables := map[int]study.LifeTable{}
		for _, y := range w.Years(subgroup) {
			tables[y.Year] = y
		}
		for year, m := range mixtures {
			counts := m.Subgroups[g]
			if counts.Age == nil || floats.Sum(counts.Exposure) == 0 {
				continue // nobody is in it
			}
			p := part{tables[year].Table, math.NaN(), counts.Exposure[0], counts.Age[min(1, len(counts.Age)-1)]}
			if weights := tables[year].Weights; weights != nil {
				p.weight = weights[0]
			}
			parts[year] = append(parts[year], p)
		}
	}
	return parts
}

// sizesOf returns the subgroups' sizes in a mixed cohort that starts at an age: their weights if the input
// gives those, and else their exposures in the first age group.
func sizesOf(parts []part, firstAge float64) (sizes []float64, err error) {
	for _, p := range parts {
		hasWeight, firstHasWeight := !math.IsNaN(p.weight), !math.IsNaN(parts[0].weight)
		startsAlike := p.Age != nil && p.Age[0] == firstAge
		switch {
		case !startsAlike || !hasWeight && p.firstEnd != parts[0].firstEnd:
			return nil, errors.New("one has no life table or another first age group")
		case hasWeight != firstHasWeight:
			return nil, errors.New("only some have a weight")
		case hasWeight:
			sizes = append(sizes, p.weight)
		default:
			sizes = append(sizes, p.exposure)
		}
	}
	return sizes, nil
}

// betweenWithin fills between_within.
func (w *Worker) betweenWithin(s *series, mixtures map[int]*decompose.Mixture) {
	parts := w.partsByYear(s, mixtures)
	for _, y := range s.years {
		if mixtures[y.Year] == nil {
			continue
		}
		if err := w.splitInequality(s.Key, y.Year, y.Age[0], parts[y.Year]); err != nil {
			w.report(parsed.Warning, s.Key, y.Year, "inequality is not split between and within subgroups, as %v", err)
		}
	}
}

// splitInequality fills one year's rows of between_within.
func (w *Worker) splitInequality(key parsed.Key, year int, firstAge float64, parts []part) error {
	sizes, err := sizesOf(parts, firstAge)
	if err != nil {
		return err
	}
	var tables []measures.Table
	for _, p := range parts {
		tables = append(tables, p.Table)
	}
	mixing, err := w.decomposer.Mixing(tables, sizes)
	if err != nil {
		return errors.New("they have nobody at the first age")
	}
	groups := make([]decompose.Group, len(parts))
	w.calculator.Each(tables, func(g int, e *measures.Evaluation) {
		values := e.Values()
		groups[g] = decompose.Group{Weight: sizes[g], Mean: w.Options.Standing(&values, firstAge).Mean, Values: values}
	})
	t := &w.tables.betweenWithin
	add := func(m measures.Measure, within, between float64) {
		t.add(key, year, 1)
		t.Measure.Set(m.String())
		t.WithinGroups.Set(within)
		t.BetweenGroups.Set(between)
	}
	for _, m := range []measures.Measure{measures.AID, measures.EDagger} {
		within := 0.0
		for _, g := range groups {
			within += g.Weight / floats.Sum(sizes) * g.Values[m]
		}
		add(m, within, mixing[m])
	}
	for _, m := range []measures.Measure{measures.MLD, measures.Theil, measures.Variance} {
		within, between := decompose.BetweenWithin(groups, m)
		add(m, within, between)
	}
	return nil
}
