// Package layout describes how a table is laid out, so that it can be read without code of its own.
//
// Every number in a table is one quantity, such as deaths, for a population, sex, year and age, and
// perhaps a subgroup and a cause. A [Description] says where each of those keys stands.
// docs/descriptions.md has examples.
package layout

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
)

// A Description is the layout of one kind of file. A key that it leaves out is looked for under its
// usual headings, and so are the quantities if it names none.
type Description struct {
	// Path picks the files by the end of their path, or of their archive's. In it, as in headings
	// and in the values of Keep, * stands for any text.
	Path string
	// Header is the line of the headings, or 0 to find it. Until is how the line starts that ends the table.
	Header int
	Until  string
	// Encoding and Decimal replace those of the run.
	Encoding, Decimal string

	Population, Subgroup, Sex, Year, Age, Cause Key
	// Quantities holds the headings of each quantity's columns. With an Indicator it holds that key's
	// labels instead, and Value the headings of the numbers.
	Quantities map[parsed.Column][]string
	Indicator  Key
	Value      []string

	// Labels gives labels other spellings, as "999" to "all", in whichever key the new spelling fits. A
	// number that occurs in two keys is an error; Key.Labels says which is meant.
	Labels map[string]string
	// Keep holds, by heading, the values of the rows to read.
	Keep map[string][]string

	// RatePer is the number of person-years that mx is for, and ExposureUnit the number that 1 of exposure
	// stands for. 0 leaves the first to the run's own setting, and means 1 for the second.
	RatePer, ExposureUnit float64
	// QxPer is the number of people that qx is for, such as 1000; 0 means that it is a probability.
	QxPer float64
	// AnyLastAge says that the tables end at different ages, so that a short one was not cut short.
	AnyLastAge bool
	// January says that exposure is the population on 1 January.
	January bool
	// Flags says that letters may follow a number.
	Flags bool
	// Suppressed is the mark of a withheld count. It stands for 1 to SuppressedMost deaths; if that
	// is 0, the table is skipped.
	Suppressed     string
	SuppressedMost int
	// AddRepeats adds up the rows that have the same keys. An exposure that stands on each cause's row is
	// added once for each of the areas or groups that are merged.
	AddRepeats bool
	// SkipDefects skips a table with a defect, with a warning, where it would be an error.
	SkipDefects bool
}

// A Key says where the labels of one key stand. One of Value, Columns, Line and From is set, or none.
type Key struct {
	// Value is the label of the whole file.
	Value string
	// Columns holds headings, or numbers from 1; "#2" is a number even if a column is headed 2. The cells of
	// several are joined. If several columns have the heading, each is for the numbers to its right.
	Columns []string
	// Line is a line above the header with a label over each block of columns.
	Line int
	From Place
	// Pattern is a regular expression whose first group, or else whole match, is the label.
	Pattern string
	// Labels gives this key's labels other spellings, as "0" to "female".
	Labels map[string]string
	// With From set to Row, a table's rows have the labels in Order, or else the numbers from First on.
	Order []string
	First int
}

// A Place is where labels stand if not in a column.
type Place string

// The places.
const (
	Heading Place = "heading" // of each column of numbers
	Section Place = "section" // alone in a row, for the rows below
	Title   Place = "title"   // in the lines above the header
	Footer  Place = "footer"  // in the lines below the table
	File    Place = "file"    // in the file's name
	Sheet   Place = "sheet"   // in the name of a workbook's sheet
	Row     Place = "row"     // nowhere: the order of the rows gives the ages
)

// Places returns every Place.
func Places() []Place { return []Place{Heading, Section, Title, Footer, File, Sheet, Row} }

// Quantities returns those that a table can hold. Their names are the settings' keys.
func Quantities() []parsed.Column {
	return []parsed.Column{
		parsed.Deaths, parsed.Exposure, parsed.Births,
		parsed.Mx, parsed.Qx, parsed.Ax, parsed.Lx, parsed.PersonYears, parsed.Ex, parsed.Dx, parsed.Weight,
	}
}

// Keys returns the description's keys by name.
func (d *Description) Keys() map[string]*Key {
	return map[string]*Key{
		"population": &d.Population, "subgroup": &d.Subgroup, "sex": &d.Sex,
		"year": &d.Year, "age": &d.Age, "cause": &d.Cause, "indicator": &d.Indicator,
	}
}

// Validate returns what is wrong with the description itself, whatever the file.
func (d *Description) Validate() (err error) {
	if d.Path == "" {
		err = errors.New("expected a path, to pick the files by")
	}
	if d.Header < 0 || d.SuppressedMost < 0 || !(d.RatePer >= 0 && d.ExposureUnit >= 0 && d.QxPer >= 0) {
		err = errors.Join(err, errors.New("expected no negative line, bound or unit"))
	}
	for c := range d.Quantities {
		if !slices.Contains(Quantities(), c) {
			err = errors.Join(err, fmt.Errorf("%s cannot be read from a table", c))
		}
	}
	keys := d.Keys()
	for _, name := range slices.Sorted(maps.Keys(keys)) {
		if fault := keys[name].validate(); fault != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, fault))
		}
		if keys[name].From == Row && name != "age" {
			err = errors.Join(err, fmt.Errorf("%s: only the age can follow from the order of the rows", name))
		}
	}
	return err
}

// places counts the places that the key names.
func (k Key) places() int {
	given := []bool{k.Value != "", k.Columns != nil, k.Line != 0, k.From != ""}
	return len(slices.DeleteFunc(given, func(is bool) bool { return !is }))
}

// IsSet reports whether the key says where its labels stand.
func (k Key) IsSet() bool { return k.places() > 0 }

func (k Key) validate() error {
	numbersRows := k.Order != nil || k.First != 0
	switch {
	case k.places() > 1:
		return errors.New("expected one of value, column, line and from, found several")
	case k.From != "" && !slices.Contains(Places(), k.From):
		return fmt.Errorf("expected from to be one of %q, found %q", Places(), k.From)
	case numbersRows && k.From != Row, k.Order != nil && k.First != 0, k.First < 0:
		return fmt.Errorf("expected either order or first, and only with from = %q", Row)
	case (k.From == Title || k.From == Footer) && k.Pattern == "":
		return fmt.Errorf("expected a pattern that finds the label in the %s", k.From)
	}
	_, err := regexp.Compile(k.Pattern)
	return err
}

// Match reports whether text is the pattern, in which * stands for any text.
func Match(pattern, text string) bool {
	first, rest, wild := strings.Cut(pattern, "*")
	text, ok := strings.CutPrefix(text, first)
	if !wild || !ok {
		return ok && text == ""
	}
	parts := strings.Split(rest, "*")
	for _, part := range parts[:len(parts)-1] {
		_, text, ok = strings.Cut(text, part)
		if !ok {
			return false
		}
	}
	return strings.HasSuffix(text, parts[len(parts)-1])
}

// Picks reports whether the description is for the file of that name. The name of an archive's member
// or of a sheet goes on from that of the archive or workbook.
func (d *Description) Picks(name string) bool {
	plain := strings.NewReplacer(`\`, "/")
	pattern, name := strings.ToLower(plain.Replace(d.Path)), "/"+strings.ToLower(plain.Replace(name))+"/"
	for strings.HasPrefix(pattern, "./") || strings.HasPrefix(pattern, "../") {
		_, pattern, _ = strings.Cut(pattern, "/")
	}
	wanted := strings.Split(strings.Trim(pattern, "/"), "/")
	elements := strings.Split(name, "/")
	matches := func(pattern, element string) bool { return Match(pattern, element) || Match(pattern+".gz", element) }
	for first := range len(elements) - len(wanted) {
		if slices.EqualFunc(wanted, elements[first:first+len(wanted)], matches) {
			return true
		}
	}
	return false
}
