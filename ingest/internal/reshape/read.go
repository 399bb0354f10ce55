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

	// changing lists the keys whose labels are in the rows or in sections, and withinTable those of them that
	// change within one table.
	changing, withinTable []Role
	// cursors has one for each block.
	cursors []cursor
	// known holds the meaning of each label that has been met, for each key.
	known [numRoles]map[string]*meaning
	// respelled holds the key in which each of the whole description's Labels was found.
	respelled map[string]Role
	// progress holds how far each table has come, if the order of the rows gives the ages.
	progress map[[numRoles]*meaning]progress
	sieve    sieve
	// watches follow the unread columns that have had one label so far. watching says that they have been started.
	watches  []watch
	watching bool
	// places holds the populations that have been met, by code.
	places map[string]Place
	// current is the population that is being streamed, and streamed holds all that have begun.
	current  batch
	streamed map[batch]bool
	// bare says that the numbers need no unit, cause or check before they go to their tables.
	bare bool
	// joined is a buffer for a label that is made of several cells.
	joined []byte
}

// A batch is the tables that a streamed reading passes on together.
type batch struct {
	source, population string
}

// A cursor is where the reading of one block stands.
type cursor struct {
	*block
	// row holds the labels that the current row, its section and the file give.
	row [numRoles]*meaning
	// tables has one for each column of numbers.
	tables []cachedTable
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
		binding: b, r: r, job: job, builder: format.NewBuilder(r, b.Info, b.quantities),
		places: map[string]Place{}, streamed: map[batch]bool{}, respelled: map[string]Role{},
		progress: map[[numRoles]*meaning]progress{},
	}
	g.builder.Rules = b.Rules
	g.builder.ScaleCauses = job.ScaleCauses && b.Own
	g.builder.RatePer = cmp.Or(b.RatePer, job.RatePer)
	g.builder.Step = cmp.Or(b.Rules.Step, g.builder.StepOf(g.builder.RatePer))
	scales := func(unit float64) bool { return unit != 0 && unit != 1 }
	hasUnit := scales(g.builder.RatePer) || scales(b.QxPer) || scales(b.ExposureUnit)
	needsChecks := b.SkipDefects || b.AddRepeats || r.HasMerged()
	g.bare = !hasUnit && !needsChecks && b.keys[Cause] == nil && b.keys[Indicator] == nil
	row := g.startKeys()
	for i := range b.blocks {
		k := &b.blocks[i]
		table := sheet.NewKey(slices.Concat(k.cells[:Age]...)...)
		g.cursors = append(g.cursors, cursor{
			block: k, row: row, tables: make([]cachedTable, len(k.numbers)), table: table,
		})
	}
	return g
}

// startKeys lists the keys that must be read in each row, and returns the labels of those that are constant.
func (g *reading) startKeys() (row [numRoles]*meaning) {
	for role, l := range g.keys {
		g.known[role] = map[string]*meaning{}
		switch {
		case l == nil:
		case l.constant != "":
			row[role] = g.meaningOf(Role(role), l.constant)
			if row[role].leftOut != "" {
				g.changing = append(g.changing, Role(role)) // Each row then meets the label, and is left out.
			}
		case l.cells != nil || l.section:
			g.changing = append(g.changing, Role(role))
		}
	}
	g.withinTable = slices.DeleteFunc(slices.Clone(g.changing), func(role Role) bool { return role < Age })
	return row
}

// read reads the file's rows, and passes its tables on to the job.
func (b *binding) read(r *sheet.Reader, job format.Job) {
	r.Conventions = b.Conventions
	g := b.newReading(r, job)
	for _, p := range b.Problems {
		r.Report(p)
	}
	if above := r.Above(r.AboveLine); above != nil {
		g.readSection(above[0]) // The first block's label may stand above the header.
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
	next := batch{textOf(c.row[Source]), c.row[Population].text}
	if next == g.current {
		return true
	}
	if g.streamed[next] {
		g.r.Abandonf("the rows are not grouped by population") // The caller then reads the file whole.
		return false
	}
	g.streamed[next], g.current = true, next
	for i := range g.cursors {
		clear(g.cursors[i].tables)
	}
	parts := g.builder.Parts()
	return !g.r.Failed() && g.emit(parts)
}

// textOf returns a label's text, or "" for a key that the table lacks.
func textOf(m *meaning) string {
	if m == nil {
		return ""
	}
	return m.text
}

// emit completes some parts and passes them on, and reports whether to go on.
func (g *reading) emit(parts []format.Part) bool {
	for i := range parts {
		p := &parts[i]
		p.Name, p.Level = cmp.Or(g.places[p.Population].Name, p.Name), g.places[p.Population].Level
		p.Selective = g.Selective
		p.NoCountry = g.NoCountries || g.Own && places.MayBeRegion(p.Population, maps.Keys(g.places))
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
