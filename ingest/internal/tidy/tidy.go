// Package tidy describes the user's own tables, for package reshape to read. It fills in whatever the
// user's description leaves out, so a table without a description is one with an empty description.
//
// The work is a series of steps, in [Describe]. They pass on what they learn in sheet.Reader.Names, which starts
// with the standard name of each heading. A step that finds out what a column is gives it that name, such as
// "exposure" for a column headed Nx. The later steps, and packages infer and reshape, then treat it as if it had
// the usual heading. So the order of the steps matters.
package tidy

import (
	"errors"
	"fmt"
	"maps"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it has ages and something to make a life table or fertility rates from.
// If it has not, the error wraps infer.ErrNoTable.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, error) {
	t, err := Describe(r, layout.Description{}, naming)
	if errors.Is(err, infer.ErrNoTable) {
		return format.Info{}, err
	} else if err != nil {
		return t.Info, err
	}
	info, err := t.Bind(r, naming)
	// The lack of a sex or a year is not the first thing to know about half of a pair of counts.
	if p := (parsed.Problem{}); errors.As(err, &p) && halfOfCounts[info.Kind] != "" {
		p.Message = "the file holds " + halfOfCounts[info.Kind] + ", so it needs a second file; also, " + p.Message
		err = p
	}
	return info, err
}

// halfOfCounts says what a file has and lacks if it needs a second one.
var halfOfCounts = map[format.Kind]string{
	format.Deaths:    "deaths by age, but no population",
	format.Exposures: "population by age, but no deaths",
}

// Described reads a file as the user describes it.
func Described(r *sheet.Reader, d layout.Description, naming format.Naming) (format.Info, error) {
	t, err := Describe(r, d, naming)
	t.Info.Description, t.Info.Guessed = "table described as "+d.Path, false
	if errors.Is(err, infer.ErrNoTable) {
		err = r.HeaderError("%v; correct the file's description", err)
	}
	if err != nil {
		return t.Info, err
	}
	return t.Bind(r, naming)
}

// Describe completes a description from a file's first lines. It goes by the usual headings, and by
// inference for what those leave open.
func Describe(r *sheet.Reader, d layout.Description, naming format.Naming) (*reshape.Table, error) {
	t := &reshape.Table{Description: d, Own: true, Info: format.Info{Source: parsed.CSV, Description: "own table"}}
	t.Info.MarkDemo(r.Title)
	guess := infer.New(t, r, naming)
	nameDescribedKeys(r, &t.Description)
	renameCounts(r)
	if d.Quantities == nil {
		t.Info.Guessed = renameHeadcounts(r)
	}
	findPlaces(t, r, naming)
	nameDescribedKeys(r, &t.Description) // The columns that findPlaces chose need their names too.
	hadAges := r.Has("age")
	guess.KeysInColumns()
	t.Info.Guessed = t.Info.Guessed || !hadAges && r.Has("age")
	if d.Quantities == nil && !d.Indicator.IsSet() {
		if err := findNumbers(t, r, naming, guess); err != nil {
			return t, err
		}
	}
	if err := checkCause(t, r, guess); err != nil {
		return t, err
	}
	guess.KeysAround()
	t.Info.Described = explicit(t.Description, r, naming)
	setColumn(&t.Subgroup, r, r.Column("subgroup"))
	// The dimensions stay out of the written description, as they are found again whenever that is used.
	findDimensions(t, r, guess)
	return t, nil
}

// findNumbers names the quantities of a table whose description does not. It tries the usual headings, then the
// wide layouts, and then inference.
func findNumbers(t *reshape.Table, r *sheet.Reader, naming format.Naming, guess *infer.Guess) error {
	if r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure") && (r.Has("age") || t.Age.IsSet()) {
		findSexBlocks(t, r)
		err := findQuantities(t, r)
		guess.UnitOfQ()
		if err == nil && (hasOnly(t, parsed.Deaths) || hasOnly(t, parsed.Exposure)) {
			inferOtherCount(t, guess)
		}
		return err
	}
	if isWide, err := describeWide(t, r, naming, guess); isWide {
		return err
	}
	t.Info.Description, t.Info.Guessed = "own table", true
	if err := guess.Numbers(); err != nil {
		return err
	}
	if hasOnly(t, parsed.Deaths) {
		t.Info.Alone = deathsAlone(r)
	}
	return nil
}

// hasOnly reports whether a table has one quantity and no other.
func hasOnly(t *reshape.Table, quantity parsed.Column) bool {
	return len(t.Quantities) == 1 && t.Quantities[quantity] != nil
}

// inferOtherCount looks for the other of a pair of counts under an unusual heading. If inference fails or finds
// the same quantity again, all that it changed is undone.
func inferOtherCount(t *reshape.Table, guess *infer.Guess) {
	before := *t
	anyHeadings := func(_, _ []string) bool { return true }
	if guess.Numbers() != nil || maps.EqualFunc(t.Quantities, before.Quantities, anyHeadings) {
		*t = before
		return
	}
	t.Info.Description, t.Info.Alone = "own table", nil
}

// checkCause looks into a table whose title or name speaks of one cause of death. An inferred table is refused.
// One with the usual headings gets a warning, as it may well be of all causes, and made for a study of one.
func checkCause(t *reshape.Table, r *sheet.Reader, guess *infer.Guess) error {
	switch cause := guess.OneCause(); {
	case t.Info.Guessed && r.Has("cause"):
		setColumn(&t.Cause, r, r.Column("cause"))
	case cause == "" || t.Path != "" || hasOnly(t, parsed.Exposure):
	case t.Info.Guessed:
		return fmt.Errorf("%w, found one whose title or name says %q; a description reads it if it is of all causes",
			infer.ErrNoTable, cause)
	default:
		message := fmt.Sprintf("the file's title or name says %q, but its deaths are taken to be of all causes; "+
			"a description of the file confirms that", cause)
		t.Problems = append(t.Problems, parsed.Problem{Severity: parsed.Warning, Line: r.HeaderLine, Message: message})
	}
	return nil
}

// explicit returns a description that says all that is known of a table, so that it needs no flags.
func explicit(d layout.Description, r *sheet.Reader, naming format.Naming) *layout.Description {
	d.Path, d.Header = r.File, r.HeaderLine
	years, _ := naming.Years(r) // Bind reports a missing year.
	flags := map[string]string{
		"population": naming.Population, "subgroup": "", "sex": naming.Sex, "year": years, "age": "",
	}
	for name, flag := range flags {
		key := d.Keys()[name]
		if name != "population" { // findPlaces has chosen that column.
			setColumn(key, r, r.Column(name))
		}
		if !key.IsSet() && (name != "sex" || d.Quantities[parsed.Births] == nil) {
			key.Value = flag
		}
	}
	return &d
}

// nameDescribedKeys gives the columns that a description names as keys the standard names of those keys.
func nameDescribedKeys(r *sheet.Reader, d *layout.Description) {
	for name, key := range d.Keys() {
		for n, heading := range key.Columns {
			found, _ := reshape.ColumnsOf(r, heading) // Bind reports a missing column.
			for _, i := range found {
				// The name "population" would be ambiguous, as such a column may count people.
				r.Names[i] = strings.Replace(name, "population", "popname", 1)
				if n > 0 {
					r.Names[i] = "part of " + name
				}
			}
		}
	}
}
