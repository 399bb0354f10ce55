package format

import (
	"cmp"
	"fmt"
	"math"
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
	// LongEnough, if not 0, is an age that a table may end at or above, wherever the others end.
	LongEnough int
	// RatePer is the unit of a table's q if that is above 1, as no probability is. 0 means that there is none.
	RatePer float64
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
	// ScaleCauses scales the causes to their stated total, where that would be an error or leave a cause "other".
	ScaleCauses bool
	// Headcount and Doubtful are as in parsed.Table.
	Headcount, Doubtful bool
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
	series    map[parsed.Key]map[period]*Draft
	subgroups map[string]map[string]bool // by population
	spellings map[string]string          // the first of each name, for Spelling
	longest   int                        // the most ages in a table so far
	spare     []float64                  // memory for the next tables

	// These describe the tables that have been settled so far.
	tables      int  // their number
	lowestFirst int  // the lowest first age
	highestLast int  // the highest last age
	sawOpen     bool // one of them has a last age such as 85+

	lastLine     int         // the line of the file's last row, once all are read
	warnedAbsent bool        // warnAbsent has given its warning
	unevenAges   [][]float64 // the grids of uneven groups that the exposures bear out
}

// A period is the first and the last year of a table.
type period struct{ first, last int }

// A Draft is a table that is still taking rows.
type Draft struct {
	parsed.Table
	key      parsed.Key
	labels   []label
	causes   map[string][]float64 // by position; NaN where there is no row
	unsorted bool                 // the ages came out of order
	recent   int                  // the position that was found last
	// pieces holds the first number of each piece that is added to a cell.
	pieces map[pieceCell]float64
	// suppressed holds the least and the most deaths of a cell whose value is withheld.
	suppressed bounds
	skipped    bool
	// endsEmpty says that the file has rows for higher ages, without numbers, so it was not cut short.
	endsEmpty bool
}

// bounds are the least and the most that a number may be.
type bounds struct{ least, most float64 }

// A label is what an age's label says beyond its start.
type label struct {
	end  int16 // the last number of a range, as written, or 0
	open bool
	// until is the age at which the group ends, once its table is settled. It is 0 if the label does not say.
	until int16
}

// Values holds a row's numbers.
type Values [parsed.NumColumns]float64

// NewBuilder returns a Builder that logs to r.
func NewBuilder(r *sheet.Reader, info Info, columns []parsed.Column) *Builder {
	return &Builder{
		Columns: columns, r: r, info: info, lowestFirst: sheet.MaxAge,
		series: map[parsed.Key]map[period]*Draft{}, subgroups: map[string]map[string]bool{},
		spellings: map[string]string{},
	}
}

// Name returns a cell as the name of a population.
func (b *Builder) Name(column int) string {
	name := b.r.Text(column)
	if name == "" {
		b.r.Unexpected(column, "a name in every row")
	}
	return b.Spelling(column, name)
}

// Spelling returns the first spelling of a name among those of one column. Names that differ only in
// letter case are one.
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
		tables = map[period]*Draft{}
		b.series[key] = tables
		if b.subgroups[key.Population] == nil {
			b.subgroups[key.Population] = map[string]bool{}
		}
		b.subgroups[key.Population][key.Subgroup] = true
		if len(b.subgroups[key.Population]) > MaxSubgroups {
			b.r.Abandonf("%.60s has more than the limit of %d subgroups; make them populations of their own",
				key.Population, MaxSubgroups)
		}
	}
	d := tables[period{year, lastYear}]
	if d == nil {
		d = b.newDraft()
		d.key = key
		d.Year = year
		d.LastYear = lastYear
		d.File = b.r.File
		d.Skippable = b.Lenient
		d.Headcount, d.Doubtful = b.Headcount, b.Doubtful
		tables[period{year, lastYear}] = d
	}
	return d
}

// tablesAtOnce is the number of tables whose numbers get their memory together. The allocator rounds
// small requests up, by about a tenth for one table.
const tablesAtOnce = 16

// newDraft makes room for as many ages as an earlier table has.
func (b *Builder) newDraft() *Draft {
	n := max(b.longest, 1)
	d := &Draft{labels: make([]label, 0, n)}
	// An even size keeps every table on a multiple of 16 bytes. gonum's sums add in another order otherwise.
	size := (n*(len(b.Columns)+1) + 1) &^ 1
	if len(b.spare) < size {
		b.spare = make([]float64, tablesAtOnce*size)
	}
	cells := b.spare[:size]
	b.spare = b.spare[size:]
	d.Age = cells[:0:n]
	d.Lines = make([]int32, 0, n)
	for j, c := range b.Columns {
		d.Values[c] = cells[(j+1)*n:][:0:n]
	}
	return d
}

// Add adds the current row to a table, for layouts in which a row has all the numbers of one age.
func (b *Builder) Add(d *Draft, age sheet.Age, values *Values) {
	rows := len(d.Age)
	i := b.Position(d, age)
	if i < rows {
		b.failRepeat(d, i, b.r.Line)
		return
	}
	for _, c := range b.Columns {
		d.Values[c][i] = values[c]
	}
}

// Position returns the position in a table of the row with an age's whole label. It adds an empty row if there is none.
func (b *Builder) Position(d *Draft, age sheet.Age) int {
	if age.AndUnder && b.isFertility() {
		age = sheet.Age{Start: age.End}
	}
	n := len(d.Age)
	start, wanted := float64(age.Start), label{end: int16(age.End), open: age.Open}
	if d.unsorted || n > 0 && d.Age[n-1] >= start {
		// The search starts at the last find, as the next cause or quantity is of the same age or the next.
		for step := range n {
			if i := (d.recent + step) % n; d.Age[i] == start && d.labels[i] == wanted {
				d.recent = i
				return i
			}
		}
		d.unsorted = true
	}
	d.Age = append(d.Age, start)
	d.Lines = append(d.Lines, int32(b.r.Line))
	d.labels = append(d.labels, wanted)
	for _, c := range b.Columns {
		d.Values[c] = append(d.Values[c], math.NaN())
	}
	b.longest = max(b.longest, n+1)
	d.recent = n
	return n
}

func (b *Builder) isFertility() bool { return b.info.Kind == Births || b.info.Kind == Mothers }

// failRepeat reports that a line repeats the age at a position.
func (b *Builder) failRepeat(d *Draft, i, line int) {
	b.fail(d, line, "expected each age once, found age %s again after line %d; "+
		"remove the repeated row, or add the column that tells the two apart", d.ageAt(i), d.Lines[i])
}

// ageAt returns the label of the age at a position.
func (d *Draft) ageAt(i int) string {
	switch l := d.labels[i]; {
	case d.Age[i] < 0:
		return map[float64]string{sheet.AllAges: "total", sheet.UnknownAge: "unknown"}[d.Age[i]]
	case l.open:
		return fmt.Sprint(d.Age[i], "+")
	case float64(l.end) > d.Age[i]:
		return fmt.Sprint(d.Age[i], "-", l.end)
	}
	return fmt.Sprint(d.Age[i])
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
		b.r.LeaveOut("tables that are skipped with a warning")
	}
	d.skipped = true
}

// report logs a problem with a table at a line.
func (b *Builder) report(d *Draft, severity parsed.Severity, line int, format string, args ...any) {
	p := d.Problem(severity, d.key, 0, format, args...)
	p.Line = line
	b.r.Report(p)
}

// padded extends values to n with NaN.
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
