package panels

import (
	"lifespan/cmd/pipeline/internal/basis"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
)

func (w *Worker) subgroups(s *series, steps []int) {
	if s.Parts == nil {
		return
	}
	names := basis.Subgroups(s.Series)
	mixtures := basis.Mixtures(s.Series, names)
	if w.wants(outputs.BetweenWithin) {
		w.betweenWithin(s, mixtures)
	}
	if !w.wants(outputs.SubgroupDecompositions) {
		return
	}
	effects := map[int]*decompose.Effects{}
	for _, i := range steps {
		from := &s.years[i-1]
		to := &s.years[i]
		if mixtures[from.Year] == nil || mixtures[to.Year] == nil {
			continue
		}
		var err error
		effects[i], err = w.decomposer.BySubgroup(
			decompose.Mixture{Pooled: from.Table, Subgroups: mixtures[from.Year]}, decompose.Mixture{Pooled: to.Table, Subgroups: mixtures[to.Year]})
		if err != nil {
			w.report(parsed.Warning, s.Key, to.Year, "the change is not split by subgroup: %v", err)
		}
	}
	// A chunk for each subgroup, as the other sexes' rows come between them in the file.
	for g, name := range append(names, parsed.All) {
		key := s.Key
		key.Subgroup = name
		for _, i := range steps {
			e := effects[i]
			year := s.years[i].Year
			yearFrom := s.years[i-1].Year
			switch {
			case e == nil:
			case g < len(names):
				w.add(outputs.SubgroupDecompositions, key, year, len(e.Age)).Ints(e.Age).Text("mortality").Int(yearFrom).Floats(e.Mortality[g]...)
			default:
				w.add(outputs.SubgroupDecompositions, key, year, len(e.Age)).Ints(e.Age).Text("composition").Int(yearFrom).Floats(e.Composition...)
				if e.Remainder != nil {
					w.add(outputs.SubgroupDecompositions, key, year, 1).Int(outputs.Null).Text("").Int(yearFrom).Float(e.Remainder...)
				}
			}
		}
		w.flush(outputs.SubgroupDecompositions)
	}
}

// betweenWithin mixes the subgroups by their exposure at the first age.
func (w *Worker) betweenWithin(s *series, mixtures map[int][]decompose.Counts) {
	groups := map[int][]decompose.Group{}
	for g, part := range s.Parts {
		for _, y := range w.Years(part) {
			if counts := mixtures[y.Year]; counts != nil && counts[g].Age != nil {
				w.calculator.Each([]measures.Table{y.Table}, func(_ int, e *measures.Evaluation) {
					values := e.Values()
					groups[y.Year] = append(groups[y.Year], decompose.Group{Weight: counts[g].Exposure[0], Mean: w.Options.Standing(&values, y.Age[0]).Mean, Values: values})
				})
			}
		}
	}
	for _, y := range s.years {
		present, alike := 0, true
		for _, counts := range mixtures[y.Year] {
			if counts.Age != nil {
				present = present + 1
				alike = alike && counts.Age[0] == y.Age[0] && counts.Age[min(1, len(counts.Age)-1)] == y.Age[min(1, len(y.Age)-1)]
			}
		}
		switch {
		case present == 0:
		case present != len(groups[y.Year]) || !alike:
			w.report(parsed.Warning, s.Key, y.Year, "inequality is not split between and within subgroups, as one has no life table or another first age group")
		default:
			for _, m := range []measures.Measure{measures.MLD, measures.Theil, measures.Variance} {
				w.add(outputs.BetweenWithin, s.Key, y.Year, 1).Text(m.String()).Float(decompose.BetweenWithin(groups[y.Year], m))
			}
		}
	}
}
