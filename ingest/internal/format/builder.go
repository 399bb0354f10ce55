package format

import (
	"cmp"
	"fmt"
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

// Rules say what a format's tables are held to. The zero value suits a user's own table.
type Rules struct {
	// Strict is for a database's own files: all tables start at birth and end at one age.
	Strict bool
	// Independent is for a collection of tables from many hands, which need not be alike.
	Independent bool
	// Lenient skips a table with a defect, with a warning that ends in Advice.
	Lenient bool
	Advice  string
	// MarksOpen says that an open group is always labelled so. Any other last group is then closed.
	MarksOpen bool
	// Nested says that age groups may lie inside one another. The finest are taken.
	Nested bool
	// AddRepeats adds up the numbers that have the same keys.
	AddRepeats bool
	// SuppressedMost is the most deaths that a suppressed cell stands for, the least being 1; 0 if unknown.
	SuppressedMost float64
	// Step is the unit that the causes' numbers may be rounded to. Rates per 100,000 are taken to be whole numbers.
	Step float64
	// NeedsTotal says that a table by cause must state their total. AllCauses, if set, is the number
	// of causes that a table without one must have.
	NeedsTotal bool
	AllCauses  int
	// Headcount is as in parsed.Table.
	Headcount bool
	// Complete says that every age has every quantity.
	Complete bool
}

// A Builder gathers the rows of one file into parts.
type Builder struct {
	// Columns are those that the rows have.
	Columns []parsed.Column
	Rules

	r         *sheet.Reader
	info      Info
	series    map[parsed.Key]map[[2]int]*Draft
	subgroups map[string]map[string]bool
	spellings map[string]string
	longest   int // the most ages in a table so far
	// Of the tables seen so far: the highest last age, their number, and whether one has a "+".
	top, tables int
	marksOpen   bool
	bottom      int // the lowest first age
	lastLine    int // of the file's rows, once all are read
	notedAbsent bool
}

// A Draft is a table that is still taking rows.
type Draft struct {
	parsed.Table
	key     parsed.Key
	labels  []label
	causes  map[string][]float64 // by position; NaN where there is no row
	shuffle bool                 // the ages came out of order
	// suppressed holds the least and the most deaths of a cell whose value is withheld.
	suppressed [2]float64
	skipped    bool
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
		Columns: columns, r: r, info: info, bottom: sheet.MaxAge,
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
	return b.Spelling(column, name)
}

// Spelling returns the first spelling of a name among those of one column.
func (b *Builder) Spelling(column int, name string) string {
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
	key.Source = cmp.Or(key.Source, b.info.Source)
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
		d.Skippable = b.Lenient
		d.Headcount = b.Headcount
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
		b.failQx(d, q, age)
	}
}

func (b *Builder) failQx(d *Draft, q float64, age sheet.Age) {
	b.fail(d, b.r.Line, "expected qx from 0 to 1, found %g at age %d; correct it, or divide by 1000 if it is per thousand", q, age.Start)
}

// fail reports a defect of a table: as an error, or by skipping the table if the rules are lenient.
// In the message, a semicolon comes before the remedy.
func (b *Builder) fail(d *Draft, line int, format string, args ...any) {
	if !b.Lenient {
		b.report(d, parsed.Error, line, format, args...)
		return
	}
	defect, _, _ := strings.Cut(fmt.Sprintf(format, args...), "; ")
	b.Skip(d, line, "%s%s", defect, b.Advice)
}

// Skip leaves a table out, with a warning of the first reason.
func (b *Builder) Skip(d *Draft, line int, format string, args ...any) {
	if !d.skipped {
		b.report(d, parsed.Warning, line, "skipped the table: "+format, args...)
	}
	d.skipped = true
}

func (b *Builder) report(d *Draft, severity parsed.Severity, line int, format string, args ...any) {
	p := d.Problem(severity, d.key, 0, format, args...)
	p.Line = line
	b.r.Report(p)
}

func padded(values []float64, n int) []float64 {
	for len(values) < n {
		values = append(values, math.NaN())
	}
	return values
}

// StepOf returns the Step of a table whose rates are per so many person-years.
func (b *Builder) StepOf(ratePer float64) float64 {
	if ratePer >= 1e5 && b.counted() == parsed.Mx {
		return 1 / ratePer
	}
	return 0
}
