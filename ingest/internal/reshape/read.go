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

	changing    []Role                        // the keys whose labels are in the rows or in sections
	withinTable []Role                        // those of them that change within a table
	cursors     []cursor                      // by block
	known       [numRoles]map[string]*meaning // by label
	respelled   map[string]Role               // the key that each label of the whole description was found in
	rowsSoFar   map[[numRoles]*meaning][2]int // for ages by order: a table's rows, and the lines without data above its last
	sieve       sieve
	watches     []watch
	watching    bool
	places      map[string]Place   // by code
	streamed    map[[2]string]bool // the sources and populations met
	current     [2]string
	// bare says that the numbers need no unit, cause or check before they go to their tables.
	bare   bool
	joined []byte
}

// A cursor is where the reading of one block stands.
type cursor struct {
	*block
	row    [numRoles]*meaning // what the current row, its section and the file say
	tables []cachedTable      // by column of numbers
	// table remembers the cells that pick a table, and usable says that their labels were sound and wanted.
	table  *sheet.Key
	usable bool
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
	g.builder.ScaleCauses = job.ScaleCauses && b.Own
	g.builder.RatePer = cmp.Or(b.RatePer, job.RatePer)
	g.builder.Step = cmp.Or(b.Rules.Step, g.builder.StepOf(g.builder.RatePer))
	hasUnit := slices.ContainsFunc([]float64{g.builder.RatePer, b.QxPer, b.ExposureUnit}, func(unit float64) bool { return unit != 0 && unit != 1 })
	g.bare = !hasUnit && b.keys[Cause] == nil && b.keys[Indicator] == nil && !b.SkipDefects && !b.AddRepeats && !r.HasMerged()
	var row [numRoles]*meaning
	for role, l := range b.keys {
		g.known[role] = map[string]*meaning{}
		switch {
		case l == nil:
		case l.constant != "":
			row[role] = b.meaningOf(Role(role), l.constant)
			if row[role].passed != "" {
				g.changing = append(g.changing, Role(role)) // so that every row is left out
			}
		case l.cells != nil || l.section:
			g.changing = append(g.changing, Role(role))
		}
	}
	g.withinTable = slices.DeleteFunc(slices.Clone(g.changing), func(role Role) bool { return role < Age })
	for i := range b.blocks {
		k := &b.blocks[i]
		g.cursors = append(g.cursors, cursor{block: k, row: row, tables: make([]cachedTable, len(k.numbers)), table: sheet.NewKey(slices.Concat(k.cells[:Age]...)...)})
	}
	return g
}

func (b *binding) read(r *sheet.Reader, job format.Job) {
	r.Conventions = b.Conventions
	g := b.newReading(r, job)
	for _, p := range b.Problems {
		r.Report(p)
	}
	if above := r.Above(r.AboveLine); above != nil {
		g.readSection(above[0]) // the first block's label may stand above the header
	}
	for r.Next() {
		if r.IsSection() {
			if !g.readSection(r.Text(0)) {
				r.TakeAsRemark()
			}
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
	if !g.job.Stream || g.keys[Population].across != nil {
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
