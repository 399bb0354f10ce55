package reshape

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A reading is one pass over a file.
type reading struct {
	*binding
	r       *sheet.Reader
	job     format.Job
	builder *format.Builder

	cursors   []cursor                      // by block
	known     [numRoles]map[string]*meaning // by label
	respelled map[string]Role               // the key that each label of the whole description was found in
	rowsSoFar map[[numRoles]*meaning][2]int // for ages by order: a table's rows, and the lines without data above its last
	sieve     sieve
	watches   []watch
	watching  bool
	places    map[string]Place   // by code
	streamed  map[[2]string]bool // the sources and populations met
	current   [2]string
	joined    []byte
}

// A cursor is where the reading of one block stands.
type cursor struct {
	*block
	row    [numRoles]*meaning // what the current row, its section and the file say
	tables []cachedTable      // by column of numbers
}

// A cachedTable is a column's table in the row before, which is nearly always this row's too.
type cachedTable struct {
	keys  [Age]*meaning
	draft *format.Draft
	// leftOut is what the account calls the numbers of a table that is not wanted.
	leftOut string
}

func (b *binding) newReading(r *sheet.Reader, job format.Job) *reading {
	g := &reading{
		binding: b, r: r, job: job, builder: format.NewBuilder(r, b.Info, b.columns), places: map[string]Place{},
		streamed: map[[2]string]bool{}, respelled: map[string]Role{}, rowsSoFar: map[[numRoles]*meaning][2]int{},
	}
	g.builder.Rules = b.Rules
	g.builder.RatePer = cmp.Or(b.RatePer, job.RatePer)
	g.builder.Step = cmp.Or(b.Rules.Step, g.builder.StepOf(g.builder.RatePer))
	var row [numRoles]*meaning
	for role, l := range b.keys {
		g.known[role] = map[string]*meaning{}
		if l != nil && l.constant != "" {
			row[role] = b.meaningOf(Role(role), l.constant)
		}
	}
	for i := range b.blocks {
		g.cursors = append(g.cursors, cursor{&b.blocks[i], row, make([]cachedTable, len(b.blocks[i].numbers))})
	}
	return g
}

func (b *binding) read(r *sheet.Reader, job format.Job) {
	r.Conventions = b.Conventions
	g := b.newReading(r, job)
	for _, p := range b.Problems {
		r.Report(p)
	}
	for r.Next() {
		if r.IsSection() {
			g.readSection()
		} else if g.passesFilters() && !g.readRow() {
			return
		}
	}
	g.checkFilters()
	g.reportUnread()
	g.emit(g.builder.Finish())
}

// readRow reads the current row's blocks, and reports whether to go on.
func (g *reading) readRow() bool {
	g.keepWatch()
	for i := range g.cursors {
		c := &g.cursors[i]
		switch {
		case len(g.cursors) > 1 && g.isBlank(c.block) || !g.readKeys(c):
		case !g.stream(c):
			return false
		default:
			g.readNumbers(c)
		}
	}
	return true
}

// stream passes on a population's tables once the next begins, and reports whether to go on.
func (g *reading) stream(c *cursor) bool {
	if !g.job.Stream || c.row[Population] == nil {
		return true
	}
	next := [2]string{textOf(c.row[Source]), c.row[Population].text}
	if next == g.current {
		return true
	}
	if g.streamed[next] {
		g.r.Abandonf("the rows are not grouped by population") // the caller then reads the file whole
		return false
	}
	g.streamed[next], g.current = true, next
	for i := range g.cursors {
		clear(g.cursors[i].tables)
	}
	parts := g.builder.Parts()
	return !g.r.Failed() && g.emit(parts)
}

func textOf(m *meaning) string {
	if m == nil {
		return ""
	}
	return m.text
}

func (g *reading) emit(parts []format.Part) bool {
	for i := range parts {
		p := &parts[i]
		p.Name, p.Level = cmp.Or(g.places[p.Population].Name, p.Name), g.places[p.Population].Level
		p.Selective, p.NoCountry = g.Selective, g.NoCountries || g.Own && places.MayBeRegion(p.Population, maps.Keys(g.places))
		for j := range p.Tables {
			dropEmptyColumns(&p.Tables[j])
		}
		p.Tables = slices.DeleteFunc(p.Tables, func(t parsed.Table) bool {
			empty := !slices.ContainsFunc(t.Values[:], func(values []float64) bool { return values != nil })
			if empty {
				g.r.Report(t.Problem(parsed.Note, p.Key, 0, "skipped the year, as the source has no data for it"))
				g.r.LeaveOut("tables without any number")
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
