package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// A merger makes one series of the parts that have its key.
type merger struct {
	parsed.Series
	catalog  *Catalog
	parts    []format.Part
	problems []parsed.Problem
	failed   bool
}

// merge fills in the series, and chooses which kind of table its life tables come from. lost holds the
// refused files that may have had parts of it.
func (m *merger) merge(lost []*entry) {
	var ranks [format.NumKinds]int
	var tables [format.NumKinds][]parsed.Table
	for kind := range format.Names {
		tables[kind], ranks[kind] = m.finest(kind)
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
	wasBetter := func(e *entry) bool {
		hasSeries := e.Source == m.Source && (e.Sex == "" || e.Sex == m.Sex)
		return hasSeries && e.Layout.Years > 0 && m.catalog.rank(e.Kind, e.Layout) < ranks[from]
	}
	if slices.ContainsFunc(lost, wasBetter) {
		m.Tables, m.Deaths = nil, nil
	}
}

// usesFileOf reports whether any of the series' life tables come from a part's file.
func (m *merger) usesFileOf(p format.Part) bool {
	isFrom := func(t parsed.Table) bool { return t.File == p.File }
	return slices.ContainsFunc(m.Tables, isFrom) || m.UseDeaths && slices.ContainsFunc(m.Deaths, isFrom)
}

// notef adds a note on what was done with a file's tables.
func (m *merger) notef(file, message string, args ...any) {
	note := parsed.Problem{Severity: parsed.Note, File: file, Key: m.Key, Message: fmt.Sprintf(message, args...)}
	m.problems = append(m.problems, note)
}

// finest returns the tables of one kind in their finest layout, and that layout's rank.
func (m *merger) finest(kind format.Kind) (tables []parsed.Table, rank int) {
	parts := filter(m.parts, func(p format.Part) bool { return p.Kind == kind })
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
			m.notef(p.File, "skipped %d of its tables, as a series has one layout and %s has a finer; "+
				"input.layout selects another", len(p.Tables), first.File)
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
			m.problems = append(m.problems, t.Problem(parsed.Warning, m.Key, at,
				"skipped the table, as %s has it with other numbers, and under the usual headings", earlier[i].File))
			continue
		}
		if at >= 0 {
			m.failed = true
			m.problems = append(m.problems, t.Problem(parsed.Error, m.Key, at,
				"the same table is in %s (line %d) with other numbers; give only one of the two files",
				earlier[i].File, earlier[i].Lines[0]))
			return earlier
		}
		repeats++
		original = earlier[i].File
	}
	if repeats > 0 {
		m.notef(p.File, "%d of its tables are equal to those in %s, and were used once", repeats, original)
	}
	slices.SortFunc(tables, func(a, b parsed.Table) int { return a.Year - b.Year })
	return tables
}

// firstDifference returns the position of the first age at which two tables differ, or -1 if they are equal.
// It is 0 if they differ in their years, ages or causes.
func firstDifference(a, b *parsed.Table) int {
	sameCause := func(x, y parsed.Cause) bool { return x.Name == y.Name && slices.Equal(x.Values, y.Values) }
	sameYears := a.Year == b.Year && a.LastYear == b.LastYear
	sameAges := a.End == b.End && slices.Equal(a.Age, b.Age)
	if !sameYears || !sameAges || !slices.EqualFunc(a.Causes, b.Causes, sameCause) {
		return 0
	}
	for i := range a.Age {
		for c, x := range a.Values {
			// Compare takes two empty cells, which are NaN, as equal.
			if y := b.Values[c]; len(x) != len(y) || x != nil && cmp.Compare(x[i], y[i]) != 0 {
				return i
			}
		}
	}
	return -1
}
