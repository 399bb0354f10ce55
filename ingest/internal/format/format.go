// Package format holds what the readers of all formats share: the description of a file, and
// the gathering of rows, in any order, into tables with checked ages.
package format

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A Kind is what a file's tables hold.
type Kind int

// The kinds. Of the first three, each makes the later ones unnecessary.
const (
	LifeTables Kind = iota // or anything else that is enough for a life table by itself
	Deaths
	Rates
	Exposures
	Births
	Mothers // exposures for births
	Names   // no tables, only the populations' names
	NumKinds
)

// A Layout is the usual width of the intervals of age and of time. The zero Layout is for
// sources that have no layouts; Years alone is 0 where the spans vary.
type Layout struct{ Ages, Years int }

func (l Layout) String() string { return fmt.Sprintf("%dx%d", l.Ages, l.Years) }

// Coarseness orders layouts from the finest: 1x1, 5x1, 1x5, 5x5 and so on.
func (l Layout) Coarseness() int {
	// The years decide, and the ages break a tie. Varying spans come last.
	const widest = 100 // more than any width
	if l.Years == 0 {
		return widest*widest + l.Ages
	}
	return widest*l.Years + l.Ages
}

// Info is what the start of a file says about it.
type Info struct {
	Description string
	// Ignore says why no run has a use for the file.
	Ignore string
	Source string
	// Population and Sex are empty if the rows give them.
	Population, Name, Sex string
	// Producer names who made the file, if that is not the source's usual producer.
	Producer string
	// Country is set, to its ISO code, if the producer's other populations are parts of one country.
	Country string
	Kind    Kind
	Layout  Layout
	Cohort  bool
	Revised string // the producer's date, as 2024-05-23 if it can be read
	// Alone, if set, is the file's error unless another of its source has exposures.
	Alone error
	// Guessed says that the table is known only by inference.
	Guessed bool
	// Reading says in plain words where each key and quantity is taken from. Described does so as a
	// description, for a table of the user's.
	Reading   string
	Described *layout.Description
	// Pooled says that the rows usually come one population after another.
	Pooled bool
	// Read reads the rows, and passes on the parts. It logs what is wrong in the Reader.
	Read func(r *sheet.Reader, job Job)
	// Again, if set, looks through a file that Read failed on. It returns a better way to read it, or a
	// better error, or neither.
	Again func(r *sheet.Reader) (*Info, error)
}

// NotSelected is what an account calls the rows that Job.Wants turns down.
const NotSelected = "rows of populations that are not selected"

// A Part is the tables that one file has for one series, in the order of years.
type Part struct {
	parsed.Key
	Name, Producer string
	Level          parsed.Level
	// Optional says that a table yields to another file's of the same series and year.
	Optional bool
	// NoCountry says that the population may not be the country of that name.
	NoCountry bool
	// Selective is as in parsed.Series.
	Selective bool
	// Piecemeal says that the oldest ages of a table may be in another file.
	Piecemeal bool
	Kind      Kind
	Layout    Layout
	File      string
	Tables    []parsed.Table
}

// A Job is one reading of a file.
type Job struct {
	// Wants reports whether a population's rows are needed.
	Wants func(population string) bool
	// WantsName reports whether the settings select a population by its name.
	WantsName func(name string) bool
	// Stream asks a pooled file to emit each population as soon as the next begins.
	Stream bool
	// RatePer is the number of person-years that rates are for, where a file does not say; 0 means 1.
	RatePer float64
	// Projections asks for a producer's projected years too.
	Projections bool
	// ScaleCauses is as in Rules, for the user's own tables.
	ScaleCauses bool
	// Ages is the width of the age groups that input.layout asks for, or 0.
	Ages int
	// Emit takes parts, and reports whether to go on.
	Emit func(parts []Part) bool
}

// Naming holds the population, sex and year that the user gave for files that name none.
type Naming struct {
	Population, Sex, Year string
	// Values is the quantity of a file that does not say what its numbers are.
	Values string
	// Sheet is the file's name in its workbook, if it is in one, and Sheets holds the names of all there.
	Sheet  string
	Sheets []string
}

// Years returns the label of the years of a file that does not say in its rows: its sheet's name if
// that is one, or else the user's word.
func (n Naming) Years(r *sheet.Reader) (string, error) {
	for _, label := range []string{n.Sheet, n.Year} {
		if _, _, ok := sheet.ParseYears(label); ok {
			return label, nil
		}
	}
	return "", r.HeaderError("expected a column year, found %.200s; add one, or give --year",
		strings.Join(r.Header, ", "))
}

// Complete fills in what neither the file's start nor its columns give.
func (n Naming) Complete(r *sheet.Reader, info *Info, hasPopulation, hasSex bool) error {
	var lacks, flags []string
	if !hasPopulation && info.Population == "" {
		info.Population = n.Population
		if n.Population == "" {
			lacks = append(lacks, "population")
			flags = append(flags, "--population NAME")
		}
	}
	if !hasSex && info.Sex == "" {
		info.Sex = n.Sex
		if n.Sex == "" {
			lacks = append(lacks, "sex")
			flags = append(flags, "--sex female|male|total")
		}
	}
	if lacks != nil {
		return r.HeaderError("the file does not say which %s it is about; give %s",
			strings.Join(lacks, " and "), strings.Join(flags, " and "))
	}
	return nil
}

var modified = regexp.MustCompile(`(?i)last modified:?\s*(\d+[ /-]\w+[ /-]\d+|\pL+ \d+,? \d+)`)

var dateForms = []string{
	"2 Jan 2006", "2-Jan-2006", "2 January 2006", "2006-01-02", "January 2 2006", "January 2, 2006", "2/1/2006",
}

// Revised returns the date of the last change that a title states, if any.
func Revised(title string) string {
	match := modified.FindStringSubmatch(title)
	if match == nil {
		return ""
	}
	for _, form := range dateForms {
		if date, err := time.Parse(form, match[1]); err == nil {
			return date.Format(time.DateOnly)
		}
	}
	return match[1]
}
