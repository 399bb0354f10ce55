package reshape

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A reading is one pass over a file.
type reading struct {
	*binding
	r       *sheet.Reader
	job     format.Job
	builder *format.Builder

	row      [numRoles]*meaning            // what the current row, its section and the file say
	known    [numRoles]map[string]*meaning // by label
	kept     []map[string]bool             // by filter and cell
	tables   []cachedTable                 // by column of numbers
	places   map[string]Place              // by code
	streamed map[[2]string]bool            // the sources and populations met
	current  [2]string
	used     bool // some row passed the filters
}

// A cachedTable is a column's table in the row before, which is nearly always this row's too.
type cachedTable struct {
	keys  [Age]*meaning
	draft *format.Draft
}

func (b *binding) read(r *sheet.Reader, job format.Job) {
	r.Conventions = b.Conventions
	g := &reading{
		binding: b, r: r, job: job, builder: format.NewBuilder(r, b.Info, b.columns),
		tables: make([]cachedTable, len(b.numbers)), places: map[string]Place{}, streamed: map[[2]string]bool{},
	}
	g.builder.Rules = b.Rules
	g.builder.Step = cmp.Or(b.Rules.Step, g.builder.StepOf(cmp.Or(b.RatePer, job.RatePer)))
	for _, p := range b.Problems {
		r.Report(p)
	}
	for role, l := range b.keys {
		g.known[role] = map[string]*meaning{}
		if l != nil && l.constant != "" {
			g.row[role] = b.meaningOf(Role(role), l.constant)
		}
	}
	for range b.filters {
		g.kept = append(g.kept, map[string]bool{})
	}
	for r.Next() {
		switch {
		case r.IsSection():
			g.readSection()
		case !g.passesFilters() || !g.readKeys():
		case !g.stream():
			return
		default:
			g.readNumbers()
		}
	}
	if !g.used && b.filters != nil && !r.Failed() {
		r.Report(parsed.Problem{Severity: parsed.Error, Line: r.HeaderLine, Message: fmt.Sprintf(
			"expected rows with %.60q in the column %.40q, found none", b.filters[0].patterns[0], r.Header[b.filters[0].cell])})
	}
	g.emit(g.builder.Finish())
}

// readSection gives a row's one cell to each key of sections that can read it.
func (g *reading) readSection() {
	taken := false
	for role, l := range g.keys {
		if l != nil && l.section {
			if m := g.meaningOf(Role(role), l.extract(g.r.Text(0))); m.wanted == "" {
				g.row[role], taken = m, true
			}
		}
	}
	if !taken {
		g.r.Unexpected(0, "the label of a section, or a row with numbers")
	}
}

func (g *reading) passesFilters() bool {
	for i, f := range g.filters {
		kept, known := g.kept[i][string(g.r.Cell(f.cell))]
		if !known {
			text := []string{g.r.Text(f.cell)}
			kept = slices.ContainsFunc(f.patterns, func(pattern string) bool { return matching(strings.Join(strings.Fields(pattern), " "), text) != nil })
			g.kept[i][string(g.r.Cell(f.cell))] = kept
		}
		if !kept {
			return false
		}
	}
	g.used = true
	return true
}

// readKeys reads the current row's labels, and reports whether its numbers are wanted.
func (g *reading) readKeys() bool {
	for role, l := range g.keys {
		if l != nil && l.cells != nil {
			g.row[role] = g.labelIn(Role(role), l)
		}
		if g.row[role] != nil && g.row[role].passed {
			return false
		}
	}
	for role, l := range g.keys {
		switch m := g.row[role]; {
		case l != nil && l.section && m == nil:
			g.r.Errorf("expected a row with the %s alone above this one, found none; correct the file's description", Role(role))
		case m != nil && m.wanted != "":
			g.r.Unexpected(l.cells[0], m.wanted)
		}
	}
	for _, twin := range g.twins {
		if !bytes.Equal(g.r.Cell(twin[0]), g.r.Cell(twin[1])) {
			g.r.Unexpected(twin[1], "the same as in the first column of that name")
		}
	}
	return g.r.Sound()
}

// labelIn returns the meaning of the current row's label of one key.
func (g *reading) labelIn(role Role, l *locator) *meaning {
	label := g.r.Cell(l.cells[0])
	for _, i := range l.cells[1:] {
		label = slices.Concat(label, []byte(", "), g.r.Cell(i))
	}
	if l.pattern != nil {
		label = []byte(l.extract(string(label)))
	}
	m := g.known[role][string(label)]
	if m == nil {
		text := g.r.Label(label)
		if role == Population || role == Subgroup || role == Cause {
			text = g.builder.Spelling(int(role), text)
		}
		m = g.meaningOf(role, text)
		g.known[role][string(label)] = m
	}
	return m
}

// stream passes on a population's tables once the next begins, and reports whether to go on.
func (g *reading) stream() bool {
	if !g.job.Stream || g.row[Population] == nil {
		return true
	}
	next := [2]string{textOf(g.row[Source]), g.row[Population].text}
	if next == g.current {
		return true
	}
	if g.streamed[next] {
		g.r.Abandonf("the rows are not grouped by population") // the caller then reads the file whole
		return false
	}
	g.streamed[next], g.current = true, next
	clear(g.tables)
	parts := g.builder.Parts()
	return !g.r.Failed() && g.emit(parts)
}

func textOf(m *meaning) string {
	if m == nil {
		return ""
	}
	return m.text
}

func (g *reading) readNumbers() {
	for j := range g.numbers {
		n := &g.numbers[j]
		keys, passed := g.row, false
		for role, m := range n.own {
			if m != nil {
				keys[role] = m
				passed = passed || m.passed
			}
		}
		// A producer's mark for no data is most of its cells, and makes no table.
		if cell := g.r.Cell(n.cell); passed || g.SkipDefects && len(cell) == 1 && (cell[0] == ':' || cell[0] == '.') {
			continue
		}
		d := g.tableOf(&g.tables[j], [Age]*meaning(keys[:Age]))
		if d == nil {
			continue
		}
		quantity := n.quantity
		if keys[Indicator] != nil {
			quantity = keys[Indicator].quantity
		}
		var cause *string
		if keys[Cause] != nil {
			cause = &keys[Cause].text
		}
		if value := g.builder.Number(d, n.cell, quantity); !math.IsNaN(value) || !g.SkipDefects {
			g.builder.Set(d, keys[Age].age, cause, quantity, g.inOurUnit(quantity, value))
		}
	}
}

// inOurUnit makes rates per person, and exposures person-years.
func (g *reading) inOurUnit(quantity parsed.Column, value float64) float64 {
	switch quantity {
	case parsed.Mx:
		return value / cmp.Or(g.RatePer, g.job.RatePer, 1)
	case parsed.Exposure:
		return value * cmp.Or(g.ExposureUnit, 1)
	}
	return value
}

// tableOf returns the table with some keys, or nil if it is not wanted.
func (g *reading) tableOf(cache *cachedTable, keys [Age]*meaning) *format.Draft {
	if cache.keys == keys {
		return cache.draft
	}
	cache.keys, cache.draft = keys, nil
	key := parsed.Key{Source: textOf(keys[Source]), Population: keys[Population].text, Subgroup: cmp.Or(textOf(keys[Subgroup]), parsed.All), Sex: keys[Sex].text}
	place := keys[Population].place
	place.Name = cmp.Or(textOf(keys[Name]), place.Name)
	year := keys[Year]
	switch {
	case !g.job.Wants(key.Population) && (place.Name == "" || !g.job.WantsName(place.Name)):
	case g.LastEstimate != 0 && year.first > g.LastEstimate && !g.job.Projections:
		g.r.Once(parsed.Problem{Severity: parsed.Note, Message: fmt.Sprintf(
			"the years after %d are taken as projections, as in %s; input.projections = true reads them too", g.LastEstimate, g.Edition)})
	default:
		g.places[key.Population] = place
		cache.draft = g.builder.Draft(key, year.first, year.last)
		cache.draft.January = g.January
	}
	return cache.draft
}

func (g *reading) emit(parts []format.Part) bool {
	for i := range parts {
		p := &parts[i]
		p.Name, p.Level = cmp.Or(g.places[p.Population].Name, p.Name), g.places[p.Population].Level
		for j := range p.Tables {
			dropEmptyColumns(&p.Tables[j])
		}
		p.Tables = slices.DeleteFunc(p.Tables, func(t parsed.Table) bool {
			empty := !slices.ContainsFunc(t.Values[:], func(values []float64) bool { return values != nil })
			if empty {
				g.r.Report(t.Problem(parsed.Note, p.Key, 0, "skipped the year, as the source has no data for it"))
			}
			return empty
		})
		if g.Amend != nil {
			g.Amend(p)
		}
	}
	return g.job.Emit(parts)
}

// dropEmptyColumns removes the quantities that a table has no number of. Deaths keep their exposure,
// so that its lack is told.
func dropEmptyColumns(t *parsed.Table) {
	for c, values := range t.Values {
		needed := parsed.Column(c) == parsed.Exposure && t.Values[parsed.Deaths] != nil
		if !needed && !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			t.Values[c] = nil
		}
	}
}
