package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/parsed"
)

// Load parses the batch's remaining files and merges all that it has into series. The problems
// are those between files; those within one are the Catalog's. A series with an error is left out,
// but a subgroup's stays without tables, so that the others are not taken for the whole.
func (b *Batch) Load(ctx context.Context) (parsed.Population, []parsed.Problem) {
	if b.merge != nil {
		return b.loadMerged(ctx)
	}
	population := parsed.Population{Source: b.source, Code: b.population}
	parts, lost := b.readFiles(ctx)
	byKey := map[parsed.Key][]format.Part{}
	for _, p := range parts {
		population.Name = cmp.Or(population.Name, p.Name)
		population.Level = max(population.Level, p.Level)
		if p.Kind != format.Names {
			byKey[p.Key] = append(byKey[p.Key], p)
		}
	}
	var borrowed parsed.Population
	if b.standIn != nil {
		borrowed, _ = b.standIn.Load(ctx) // that source's own batch reports its problems
	}
	if b.catalog.borrowsTables(b.source) {
		population.Lender = &borrowed
	}
	var problems []parsed.Problem
	usualProducer := parsed.ProducerOf(b.source).Title
	producers := map[string]string{} // a file of each producer whose tables are used
	for _, key := range slices.SortedFunc(maps.Keys(byKey), parsed.Key.Compare) {
		m := merger{catalog: b.catalog, Series: parsed.Series{Key: key}, parts: byKey[key]}
		m.merge(lost)
		if !b.catalog.wantsSex(key.Sex) {
			population.Unselected = append(population.Unselected, m.Series)
			continue
		}
		problems = append(problems, m.problems...)
		if m.failed && key.Subgroup == parsed.All {
			continue
		} else if m.failed {
			m.Series = parsed.Series{Key: key}
		}
		isSame := func(s parsed.Series) bool { return s.Sex == key.Sex && s.Subgroup == key.Subgroup }
		if i := slices.IndexFunc(borrowed.Series, isSame); i >= 0 {
			m.Borrowed = borrowed.Series[i].Exposures
		}
		population.Series = append(population.Series, m.Series)
		for _, p := range filter(m.parts, m.usesFileOf) {
			producer := cmp.Or(p.Producer, usualProducer)
			producers[producer] = cmp.Or(producers[producer], p.File)
		}
	}
	inDoubt := slices.ContainsFunc(parts, func(p format.Part) bool { return p.NoCountry })
	if population.Level == parsed.Country && !inDoubt {
		population.ISO3 = places.ISO3(population.Code)
	}
	population.Producer = cmp.Or(strings.Join(slices.Sorted(maps.Keys(producers)), "; "), usualProducer)
	if len(producers) > 1 {
		problems = append(problems, mixedProducers(population, producers))
	}
	return population, problems
}

// readFiles returns all the batch's parts, and the refused files that may have had more. The parts are in the
// order of their files, except that the optional ones come last, so that they yield to the others.
func (b *Batch) readFiles(ctx context.Context) (parts []format.Part, lost []*entry) {
	parts, lost = slices.Clone(b.parts), slices.Clone(b.lost)
	for _, e := range b.files {
		more, sound := b.catalog.readWhole(ctx, e)
		parts = append(parts, more...)
		if !sound {
			lost = append(lost, e)
		}
	}
	slices.SortStableFunc(parts, func(a, b format.Part) int { return cmp.Compare(a.File, b.File) })
	certain := filter(parts, func(p format.Part) bool { return !p.Optional })
	optional := filter(parts, func(p format.Part) bool { return p.Optional })
	return append(certain, optional...), lost
}

// mixedProducers warns that a population's tables have several producers, and names a file of each.
func mixedProducers(p parsed.Population, files map[string]string) parsed.Problem {
	var list []string
	for _, producer := range slices.Sorted(maps.Keys(files)) {
		list = append(list, fmt.Sprintf("%s (%s)", producer, files[producer]))
	}
	return parsed.Problem{
		Severity: parsed.Warning, Key: parsed.Key{Source: p.Source, Population: p.Code},
		Message: fmt.Sprintf("its tables come from different databases, whose methods differ: %s; "+
			"run them apart, or compare their sexes and years with care", strings.Join(list, " and ")),
	}
}
