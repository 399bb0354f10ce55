package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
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
	parts := slices.Clone(b.parts)
	lost := slices.Clone(b.lost)
	for _, e := range b.files {
		more, sound := b.catalog.readWhole(ctx, e)
		parts = append(parts, more...)
		if !sound {
			lost = append(lost, e)
		}
	}
	slices.SortStableFunc(parts, func(a, b format.Part) int { return cmp.Compare(a.File, b.File) })
	isOptional := func(p format.Part) bool { return p.Optional }
	isCertain := func(p format.Part) bool { return !p.Optional }
	parts = append(slices.DeleteFunc(slices.Clone(parts), isOptional), slices.DeleteFunc(parts, isCertain)...)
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
	makers := map[string]string{} // a file of each producer whose tables are used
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
		if i := slices.IndexFunc(borrowed.Series, func(s parsed.Series) bool { return s.Sex == key.Sex && s.Subgroup == key.Subgroup }); i >= 0 {
			m.Borrowed = borrowed.Series[i].Exposures
		}
		population.Series = append(population.Series, m.Series)
		for _, p := range m.parts {
			isFrom := func(t parsed.Table) bool { return t.File == p.File }
			if slices.ContainsFunc(m.Tables, isFrom) || m.UseDeaths && slices.ContainsFunc(m.Deaths, isFrom) {
				producer := cmp.Or(p.Producer, parsed.ProducerOf(b.source).Title)
				makers[producer] = cmp.Or(makers[producer], p.File)
			}
		}
	}
	if population.Level == parsed.Country && !slices.ContainsFunc(parts, func(p format.Part) bool { return p.NoCountry }) {
		population.ISO3 = places.ISO3(population.Code)
	}
	population.Producer = cmp.Or(strings.Join(slices.Sorted(maps.Keys(makers)), "; "), parsed.ProducerOf(b.source).Title)
	if len(makers) > 1 {
		problems = append(problems, mixedProducers(population, makers))
	}
	return population, problems
}

func mixedProducers(p parsed.Population, files map[string]string) parsed.Problem {
	var list []string
	for _, producer := range slices.Sorted(maps.Keys(files)) {
		list = append(list, fmt.Sprintf("%s (%s)", producer, files[producer]))
	}
	return parsed.Problem{Severity: parsed.Warning, Key: parsed.Key{Source: p.Source, Population: p.Code}, Message: fmt.Sprintf(
		"its tables come from different databases, whose methods differ: %s; run them apart, or compare their sexes and years with care", strings.Join(list, " and "))}
}

// A merger makes one series of the parts that have its key.
type merger struct {
	parsed.Series
	catalog  *Catalog
	parts    []format.Part
	problems []parsed.Problem
	failed   bool
}

func (m *merger) merge(lost []*entry) {
	var best [format.NumKinds]int
	var tables [format.NumKinds][]parsed.Table
	for kind := range format.Names {
		tables[kind], best[kind] = m.finest(kind)
	}
	m.Selective = slices.ContainsFunc(m.parts, func(p format.Part) bool { return p.Selective })
	m.Tables = tables[format.LifeTables]
	m.Deaths = tables[format.Deaths]
	m.Exposures = tables[format.Exposures]
	m.Births, m.Mothers = tables[format.Births], tables[format.Mothers]
	from := format.LifeTables
	fillIn := parsed.ProducerOf(m.Source).DeathsFillIn
	switch {
	case m.catalog.options.PreferCounts && !fillIn && m.Deaths != nil && m.Exposures != nil:
		m.Tables, m.UseDeaths, from = nil, true, format.Deaths
	case m.Tables != nil:
		m.UseDeaths = fillIn
	case m.Deaths != nil && (m.Exposures != nil || tables[format.Rates] == nil):
		m.UseDeaths, from = true, format.Deaths
	default:
		m.Tables, from = tables[format.Rates], format.Rates
	}
	// Numbers by another method must not slip in where the proper file was refused.
	if slices.ContainsFunc(lost, func(e *entry) bool {
		return e.Source == m.Source && e.Layout.Years > 0 && (e.Sex == "" || e.Sex == m.Sex) && m.catalog.rank(e.Kind, e.Layout) < best[from]
	}) {
		m.Tables, m.Deaths = nil, nil
	}
}

// finest returns the tables of one kind in their finest layout, and that layout's rank.
func (m *merger) finest(kind format.Kind) (tables []parsed.Table, best int) {
	parts := slices.DeleteFunc(slices.Clone(m.parts), func(p format.Part) bool { return p.Kind != kind })
	if len(parts) == 0 {
		return nil, 0
	}
	if parts[0].Piecemeal {
		parts = m.splice(parts)
	}
	first := slices.MinFunc(parts, func(a, b format.Part) int { return a.Layout.Coarseness() - b.Layout.Coarseness() })
	for _, p := range parts {
		if p.Layout == first.Layout {
			tables = m.join(tables, p)
		} else {
			m.problems = append(m.problems, parsed.Problem{Severity: parsed.Note, File: p.File, Key: m.Key, Message: fmt.Sprintf(
				"skipped %d of its tables, as a series has one layout and %s has a finer; input.layout selects another", len(p.Tables), first.File)})
		}
	}
	return tables, m.catalog.rank(kind, first.Layout)
}

// join adds a part's tables to those of earlier files.
func (m *merger) join(tables []parsed.Table, p format.Part) []parsed.Table {
	if tables == nil {
		return p.Tables
	}
	earlier := tables
	tables = slices.Clone(tables)
	repeats, original := 0, ""
	for _, t := range p.Tables {
		// Spans of one length may overlap, as moving averages do.
		i := slices.IndexFunc(earlier, func(o parsed.Table) bool {
			return t.Overlaps(o) && (t.Year == o.Year || t.LastYear-t.Year != o.LastYear-o.Year)
		})
		if i < 0 {
			tables = append(tables, t)
			continue
		}
		at := firstDifference(&t, &earlier[i])
		if at >= 0 && p.Optional && !m.parts[0].Optional {
			m.problems = append(m.problems, t.Problem(parsed.Warning, m.Key, at, "skipped the table, as %s has it with other numbers, and under the usual headings", earlier[i].File))
			continue
		}
		if at >= 0 {
			m.failed = true
			m.problems = append(m.problems, t.Problem(parsed.Error, m.Key, at,
				"the same table is in %s (line %d) with other numbers; give only one of the two files", earlier[i].File, earlier[i].Lines[0]))
			return earlier
		}
		repeats++
		original = earlier[i].File
	}
	if repeats > 0 {
		m.problems = append(m.problems, parsed.Problem{Severity: parsed.Note, File: p.File, Key: m.Key, Message: fmt.Sprintf(
			"%d of its tables are equal to those in %s, and were used once", repeats, original)})
	}
	slices.SortFunc(tables, func(a, b parsed.Table) int { return a.Year - b.Year })
	return tables
}

// firstDifference returns the first position at which two tables differ, or -1.
func firstDifference(a, b *parsed.Table) int {
	if a.Year != b.Year || a.LastYear != b.LastYear || a.End != b.End || !slices.Equal(a.Age, b.Age) ||
		!slices.EqualFunc(a.Causes, b.Causes, func(x, y parsed.Cause) bool { return x.Name == y.Name && slices.Equal(x.Values, y.Values) }) {
		return 0
	}
	for i := range a.Age {
		for c, x := range a.Values {
			y := b.Values[c]
			if len(x) != len(y) || x != nil && x[i] != y[i] && !(math.IsNaN(x[i]) && math.IsNaN(y[i])) {
				return i
			}
		}
	}
	return -1
}
