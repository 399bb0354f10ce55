package format

import (
	"math"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Long is the fast reader of the HMD's and the HFD's files, which have one row for each age. A column
// that is absent has the index -1.
type Long struct {
	Info                       Info
	Population, Sex, Year, Age int
	// Groups has one entry or, where the sexes stand side by side, one for each.
	Groups []Group
	// Checked are columns that must hold numbers although nothing uses them.
	Checked []int
	Strict  bool
}

// A Group is the cells of a row that belong to one table.
type Group struct {
	Sex     string // empty unless the cells are one sex's
	Columns []parsed.Column
	Cells   []int
}

// NewLong describes a table by the standard names of its columns, given where the population is.
func NewLong(r *sheet.Reader, info Info, population int) Long {
	return Long{Info: info, Population: population, Sex: r.Column("sex"), Year: r.Column("year"), Age: r.Column("age")}
}

// Named returns the Group of those of the columns that the table has under their standard names.
func Named(r *sheet.Reader, columns ...parsed.Column) (g Group) {
	for _, c := range columns {
		if i := r.Column(c.String()); i >= 0 {
			g.Columns = append(g.Columns, c)
			g.Cells = append(g.Cells, i)
		}
	}
	return g
}

// A longReader remembers the table of the row before, which is nearly always this row's too.
type longReader struct {
	Long
	r        *sheet.Reader
	job      Job
	builder  *Builder
	previous *sheet.Key
	drafts   []*Draft // by group; nil if the population is not wanted

	// A stream passes on its population when the next begins. emitted holds all that it has begun.
	population string
	emitted    map[string]bool
}

// Read reads the rows.
func (l Long) Read(r *sheet.Reader, job Job) {
	lr := longReader{
		Long: l, r: r, job: job, builder: NewBuilder(r, l.Info, l.Groups[0].Columns),
		previous: sheet.NewKey(l.Year, l.Sex, l.Population), emitted: map[string]bool{},
	}
	lr.builder.Strict = l.Strict
	var values Values
	for r.Next() {
		if !lr.previous.Repeats(r) && !lr.nextTable() {
			return
		}
		if lr.drafts == nil {
			r.LeaveOut(NotSelected)
		} else if r.Sound() {
			lr.addRow(&values)
		}
	}
	job.Emit(lr.builder.Finish())
}

// nextTable finds the current row's tables, and reports whether to go on reading.
func (l *longReader) nextTable() bool {
	r := l.r
	l.drafts = nil
	key := parsed.Key{Population: l.Info.Population, Subgroup: parsed.All, Sex: l.Info.Sex}
	if l.Population >= 0 {
		key.Population = l.builder.Name(l.Population)
	}
	if l.Sex >= 0 {
		key.Sex = r.Sex(l.Sex)
	}
	year, lastYear := r.Years(l.Year)
	l.previous.Remember(r)
	if !r.Sound() {
		return true
	}
	if l.job.Stream && key.Population != l.population {
		if l.emitted[key.Population] {
			r.Abandonf("the rows are not grouped by population") // the caller then reads the file whole
			return false
		}
		l.emitted[key.Population], l.population = true, key.Population
		if parts := l.builder.Parts(); r.Failed() || !l.job.Emit(parts) {
			return false
		}
	}
	if l.job.Wants(key.Population) {
		for _, g := range l.Groups {
			if g.Sex != "" {
				key.Sex = g.Sex
			}
			l.drafts = append(l.drafts, l.builder.Draft(key, year, lastYear))
		}
	}
	return true
}

// addRow adds the current row to its tables. values is only memory to work in.
func (l *longReader) addRow(values *Values) {
	r := l.r
	age := r.Age(l.Age)
	if !r.Sound() {
		return
	}
	for _, i := range l.Checked {
		r.Number(i)
	}
	for j := range l.Groups {
		g := &l.Groups[j]
		for n, i := range g.Cells {
			values[g.Columns[n]] = r.Number(i)
			if math.IsNaN(values[g.Columns[n]]) && r.Sound() {
				values[g.Columns[n]] = l.builder.Number(l.drafts[j], i, g.Columns[n]) // it may be suppressed
			}
		}
		if r.Sound() {
			l.builder.Add(l.drafts[j], age, values)
		}
	}
}
