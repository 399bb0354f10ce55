package panels

import (
	"slices"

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

// betweenWithin fills between_within. It mixes the subgroups by their exposure at the first age.
func (w *Worker) betweenWithin(s *series, mixtures map[int]*decompose.Mixture) {
	groups := map[int][]decompose.Group{}
	for g, part := range s.Parts {
		for _, y := range w.Years(part) {
			m := mixtures[y.Year]
			if m == nil || m.Subgroups[g].Age == nil {
				continue
			}
			w.calculator.Each([]measures.Table{y.Table}, func(_ int, e *measures.Evaluation) {
				values := e.Values()
				group := decompose.Group{Weight: m.Subgroups[g].Exposure[0], Mean: w.Options.Standing(&values, y.Age[0]).Mean, Values: values}
				groups[y.Year] = append(groups[y.Year], group)
			})
		}
	}
	t := &w.tables.betweenWithin
	for _, y := range s.years {
		if mixtures[y.Year] == nil {
			continue
		}
		present := slices.DeleteFunc(slices.Clone(mixtures[y.Year].Subgroups), func(c decompose.Counts) bool { return c.Age == nil })
		firstGroup := func(c decompose.Counts) []float64 { return c.Age[:min(2, len(c.Age))] }
		unlike := func(c decompose.Counts) bool {
			return c.Age[0] != y.Age[0] || !slices.Equal(firstGroup(c), firstGroup(present[0]))
		}
		if len(present) != len(groups[y.Year]) || slices.ContainsFunc(present, unlike) {
			w.report(parsed.Warning, s.Key, y.Year, "inequality is not split between and within subgroups, as one has no life table or another first age group")
			continue
		}
		for _, m := range []measures.Measure{measures.MLD, measures.Theil, measures.Variance} {
			within, between := decompose.BetweenWithin(groups[y.Year], m)
			t.add(s.Key, y.Year, 1)
			t.Measure.Set(m.String())
			t.WithinGroups.Set(within)
			t.BetweenGroups.Set(between)
		}
	}
}
