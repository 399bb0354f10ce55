package format

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// The limits on a population's parts.
const (
	MaxSubgroups = 1000
	MaxCauses    = 2000
)

// A Builder gathers the rows of one file into parts.
type Builder struct {
	// Columns are those that the rows have.
	Columns []parsed.Column
	// Strict is for a database's own files: all tables start at birth and end at one age.
	Strict bool
	// Independent is for a collection of tables from many hands, which need not be alike.
	Independent bool

	r         *sheet.Reader
	info      Info
	series    map[parsed.Key]map[[2]int]*Draft
	subgroups map[string]map[string]bool
	spellings map[string]string
	longest   int // the most ages in a table so far
	// Of the tables seen so far: the highest last age, their number, and whether one has a "+".
	top, tables int
	marksOpen   bool
	notedAbsent bool
}

// A Draft is a table that is still taking rows.
type Draft struct {
	parsed.Table
	key     parsed.Key
	labels  []label
	causes  map[string][]float64 // by position; NaN where there is no row
	shuffle bool                 // the ages came out of order
}

// A label is what an age's label says beyond its start.
type label struct {
	end  int32
	open bool
}

// Values holds a row's numbers.
type Values [parsed.NumColumns]float64

// NewBuilder returns a Builder that logs to r.
func NewBuilder(r *sheet.Reader, info Info, columns []parsed.Column) *Builder {
	return &Builder{
		Columns: columns, r: r, info: info,
		series: map[parsed.Key]map[[2]int]*Draft{}, subgroups: map[string]map[string]bool{}, spellings: map[string]string{},
	}
}

// Name returns a cell as the name of a population, subgroup or cause. Names that differ only
// in letter case are one, spelled as it first was.
func (b *Builder) Name(column int) string {
	name := b.r.Text(column)
	if name == "" {
		b.r.Unexpected(column, "a name in every row")
	}
	// The column's number in front keeps the spellings of different columns apart.
	folded := string(rune(column)) + strings.ToLower(name)
	if first, ok := b.spellings[folded]; ok {
		return first
	}
	b.spellings[folded] = name
	return name
}

// Draft returns the table of a series and a span of years.
func (b *Builder) Draft(key parsed.Key, year, lastYear int) *Draft {
	key.Source = b.info.Source
	tables := b.series[key]
	if tables == nil {
		tables = map[[2]int]*Draft{}
		b.series[key] = tables
		if b.subgroups[key.Population] == nil {
			b.subgroups[key.Population] = map[string]bool{}
		}
		b.subgroups[key.Population][key.Subgroup] = true
		if len(b.subgroups[key.Population]) > MaxSubgroups {
			b.r.Abandonf("%.60s has more than the limit of %d subgroups; make them populations of their own", key.Population, MaxSubgroups)
		}
	}
	d := tables[[2]int{year, lastYear}]
	if d == nil {
		d = b.newDraft()
		d.key = key
		d.Year = year
		d.LastYear = lastYear
		d.File = b.r.File
		tables[[2]int{year, lastYear}] = d
	}
	return d
}

// newDraft makes room for as many ages as an earlier table has.
func (b *Builder) newDraft() *Draft {
	n := max(b.longest, 1)
	d := &Draft{labels: make([]label, 0, n)}
	cells := make([]float64, n*(len(b.Columns)+1))
	d.Age = cells[:0:n]
	d.Lines = make([]int32, 0, n)
	for j, c := range b.Columns {
		d.Values[c] = cells[(j+1)*n:][:0:n]
	}
	return d
}

// Add adds the current row to a table.
func (b *Builder) Add(d *Draft, age sheet.Age, values *Values) {
	if i := d.find(age); i >= 0 {
		b.fail(d, b.r.Line, "expected each age once, found age %d again after line %d; remove the repeated row, or add the column that tells the two apart", age.Start, d.Lines[i])
		return
	}
	b.append(d, age, values)
}

func (d *Draft) find(age sheet.Age) int {
	if n := len(d.Age); !d.shuffle && (n == 0 || d.Age[n-1] < float64(age.Start)) {
		return -1
	}
	i := slices.Index(d.Age, float64(age.Start))
	d.shuffle = d.shuffle || i < 0
	return i
}

func (b *Builder) append(d *Draft, age sheet.Age, values *Values) {
	d.Age = append(d.Age, float64(age.Start))
	d.Lines = append(d.Lines, int32(b.r.Line))
	d.labels = append(d.labels, label{int32(age.End), age.Open})
	b.longest = max(b.longest, len(d.Age))
	for _, c := range b.Columns {
		d.Values[c] = append(d.Values[c], values[c])
	}
	if q := values[parsed.Qx]; q > 1 {
		b.fail(d, b.r.Line, "expected qx from 0 to 1, found %g at age %d; correct it, or divide by 1000 if it is per thousand", q, age.Start)
	}
}

func (b *Builder) fail(d *Draft, line int, format string, args ...any) {
	p := d.Problem(parsed.Error, d.key, 0, format, args...)
	p.Line = line
	b.r.Report(p)
}

// Parts checks the tables gathered so far, hands them over and forgets them. It returns
// nothing once the file has an error, as a bad row would only show again as a missing age.
func (b *Builder) Parts() (parts []Part) {
	if b.r.Failed() {
		return nil
	}
	keys := slices.SortedFunc(maps.Keys(b.series), parsed.Key.Compare)
	drafts := make([][]*Draft, len(keys))
	for i, key := range keys {
		drafts[i] = slices.SortedFunc(maps.Values(b.series[key]), func(a, b *Draft) int {
			return cmp.Or(a.Year-b.Year, a.LastYear-b.LastYear)
		})
		drafts[i] = slices.DeleteFunc(drafts[i], func(d *Draft) bool { return len(d.Age) == 0 })
		for _, d := range drafts[i] {
			b.sumCauses(d)
			d.sort()
			last := len(d.Age) - 1
			b.top = max(b.top, int(d.Age[last]))
			b.tables++
			b.marksOpen = b.marksOpen || d.labels[last].open
		}
	}
	for i, key := range keys {
		if b.Independent {
			for j := range drafts[i] {
				b.checkSeries(drafts[i][j : j+1])
			}
		} else {
			b.checkSeries(drafts[i])
		}
		part := Part{Key: key, Name: b.info.Name, Kind: b.info.Kind, Layout: b.info.Layout, File: b.r.File, Tables: make([]parsed.Table, 0, len(drafts[i]))}
		for _, d := range drafts[i] {
			part.Tables = append(part.Tables, d.Table)
		}
		parts = append(parts, part)
	}
	clear(b.series)
	if b.r.Failed() {
		return nil
	}
	return parts
}

func (d *Draft) sort() {
	if !d.shuffle {
		return
	}
	order := make([]int, len(d.Age))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(d.Age[i], d.Age[j]) })
	d.Age = pick(d.Age, order)
	d.Lines = pick(d.Lines, order)
	d.labels = pick(d.labels, order)
	for c, values := range d.Values {
		if values != nil {
			d.Values[c] = pick(values, order)
		}
	}
	for c := range d.Causes {
		d.Causes[c].Values = pick(d.Causes[c].Values, order)
	}
}

func pick[T any](values []T, order []int) []T {
	picked := make([]T, len(order))
	for i, from := range order {
		picked[i] = values[from]
	}
	return picked
}

func padded(values []float64, n int) []float64 {
	for len(values) < n {
		values = append(values, math.NaN())
	}
	return values
}
