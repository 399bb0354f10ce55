// Package reshape reads a table of any layout from its description.
//
// Each number belongs to one label of every key. A label comes from the number's row, from its
// column, or from the file as a whole. [Table.Bind] settles which, by the header, and the reading then
// streams each number to its place in a [format.Builder].
package reshape

import (
	"cmp"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A Role is one of the keys of a number.
type Role int

// The roles. Those before Age pick a table.
const (
	Source Role = iota
	Population
	Name // This is the population's name in full, beside its code.
	Subgroup
	Sex
	Year
	Age
	Cause
	Indicator
	numRoles
)

var roleNames = [numRoles]string{
	"source", "population", "name", "subgroup", "sex", "year", "age", "cause", "indicator",
}

func (r Role) String() string {
	return roleNames[r]
}

// A Table is a description, with what only a built-in producer needs beside it.
type Table struct {
	layout.Description
	// Info has the source and a description. Bind adds the rest, and sets Kind unless it is Rates.
	Info        format.Info
	Rules       format.Rules
	Conventions sheet.Conventions
	// Source and Name are further keys.
	Source, Name layout.Key
	// Limits pick the rows to read, as Keep does.
	Limits []Limit
	// Own says that the table is a user's, so that a column which is not read may be a dimension of it.
	Own bool
	// NoCountries says that the populations are parts of countries, whatever their names.
	NoCountries bool
	// Selective is as in parsed.Series.
	Selective bool
	// Relabel, if set, gives a label its usual spelling. Its number is passed over if keep is false.
	Relabel func(role Role, label string) (usual string, keep bool)
	// Place, if set, turns a population's label into its code, and says what it is.
	Place func(label string) Place
	// LastEstimate, if not 0, is the last year that is no projection. Edition says how that is known.
	LastEstimate int
	Edition      string
	// Amend, if set, changes each part before it is passed on.
	Amend func(*format.Part)
	// Problems are logged with each reading.
	Problems []parsed.Problem
}

// A Place is a population as a producer lists it.
type Place struct {
	Code, Name string
	Level      parsed.Level
}

// Column returns the Key of the columns with some headings.
func Column(headings ...string) layout.Key { return layout.Key{Columns: headings} }

// At returns the Key of the column with an index, or no Key for -1.
func At(index int) layout.Key {
	if index < 0 {
		return layout.Key{}
	}
	return Column(Number(index)...)
}

// key returns where the description places the labels of a role.
func (t *Table) key(role Role) layout.Key {
	return [numRoles]layout.Key{
		t.Source, t.Population, t.Name, t.Subgroup, t.Sex, t.Year, t.Age, t.Cause, t.Indicator,
	}[role]
}

// A binding is a Table fitted to one file's header.
type binding struct {
	Table
	// keys holds nil for a key that the table lacks.
	keys    [numRoles]*locator
	numbers []numberColumn
	filters []filter
	blocks  []block
	// pieces are the further columns that tell apart the people whom AddRepeats adds up.
	pieces []int
	// quantities lists what the columns of numbers hold.
	quantities []parsed.Column
	// hasAcross says that some key's labels are across the columns.
	hasAcross bool
}

// Bind fits the table to a file, and returns how to read that. It may read r to its end.
func (t Table) Bind(r *sheet.Reader, naming format.Naming) (format.Info, error) {
	b := &binding{Table: t}
	b.Conventions.Until, b.Conventions.Flags, b.Conventions.Suppressed = t.Until, t.Flags, t.Suppressed
	b.Rules.Lenient, b.Rules.AddRepeats, b.Rules.SuppressedMost = t.SkipDefects, t.AddRepeats, float64(t.SuppressedMost)
	if t.AnyLastAge {
		b.Rules.LongEnough = 1
	}
	if err := b.locateKeys(r, naming); err != nil {
		return b.Info, err
	}
	if err := cmp.Or(b.locateFilters(r), b.locateNumbers(r)); err != nil {
		return b.Info, err
	}
	if err := b.setKind(r); err != nil {
		return b.Info, err
	}
	if err := b.completeKeys(r, naming); err != nil {
		return b.Info, err
	}
	b.formBlocks()
	b.Info.Read, b.Info.Reading = b.read, b.inWords(r)
	switch {
	case !b.Own || b.unread(r) == nil: // No column is left that could tell repeated rows apart.
	case !b.AddRepeats:
		b.Info.Again = b.withSubgroups
	default:
		return b.Info, b.findPieces(r)
	}
	return b.Info, nil
}

// has reports whether the table has any of some quantities.
func (b *binding) has(wanted ...parsed.Column) bool {
	return slices.ContainsFunc(wanted, func(c parsed.Column) bool { return slices.Contains(b.quantities, c) })
}

// canHaveCauses reports whether the table has a quantity that causes of death divide.
func (b *binding) canHaveCauses() bool { return b.has(parsed.Deaths, parsed.Mx) }

// setKind says from the quantities what the tables are.
func (b *binding) setKind(r *sheet.Reader) error {
	switch {
	case b.keys[Cause] != nil && !b.canHaveCauses():
		return r.HeaderError("causes need deaths or mx, and the table has neither; name their column")
	case b.has(parsed.Mx, parsed.Qx, parsed.Lx), b.has(parsed.Deaths) && b.has(parsed.Exposure):
	case b.has(parsed.Births):
		b.Info.Kind = format.Births
	case b.has(parsed.Deaths):
		b.Info.Kind = format.Deaths
	case b.has(parsed.Exposure):
		b.Info.Kind = format.Exposures
	default:
		return r.HeaderError("expected a column of deaths, exposure, mx, qx, lx or births; found %.200s; "+
			"name one in the file's description", headings(r))
	}
	return nil
}

// TextOptions adds to the options for a file's text what its description says.
func TextOptions(d *layout.Description, o sheet.Options) sheet.Options {
	o.Encoding, o.Decimal = cmp.Or(d.Encoding, o.Encoding), cmp.Or(d.Decimal, o.Decimal)
	o.HeaderLine, o.Guess = d.Header, true
	o.Headings = slices.Clone(d.Value)
	for _, k := range d.Keys() {
		o.Headings = append(o.Headings, k.Columns...)
	}
	for _, headings := range d.Quantities {
		o.Headings = append(o.Headings, headings...)
	}
	return o
}
