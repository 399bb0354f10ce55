// Package tidy describes the user's own tables, for package reshape to read. It fills in whatever the
// user's description leaves out, so a table without a description is one with an empty description.
package tidy

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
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
	if p := (parsed.Problem{}); errors.As(err, &p) && halves[info.Kind] != "" {
		p.Message = "the file holds " + halves[info.Kind] + ", so it needs a second file; also, " + p.Message
		err = p
	}
	return info, err
}

var halves = map[format.Kind]string{format.Deaths: "deaths by age, but no population", format.Exposures: "population by age, but no deaths"}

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
		renameHeadcounts(r)
		t.Info.Guessed = namePeople(r)
	}
	findPlaces(t, r, naming)
	nameDescribedKeys(r, &t.Description)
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
	findDimensions(t, r, guess) // which the same description finds again
	return t, nil
}

// findNumbers names the quantities of a table whose description does not.
func findNumbers(t *reshape.Table, r *sheet.Reader, naming format.Naming, guess *infer.Guess) (err error) {
	if r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure") && (r.Has("age") || t.Age.IsSet()) {
		findBlocks(t, r)
		err = findQuantities(t, r)
		guess.UnitOfQ()
		if err != nil || len(t.Quantities) > 1 || t.Quantities[parsed.Deaths] == nil && t.Quantities[parsed.Exposure] == nil {
			return err
		}
		// One of a pair of counts may have the other under an unusual heading.
		half := *t
		if guess.Numbers() != nil || maps.EqualFunc(t.Quantities, half.Quantities, func(_, _ []string) bool { return true }) {
			*t = half
		} else {
			t.Info.Description, t.Info.Alone = "own table", nil
		}
		return nil
	}
	if isWide, err := describeWide(t, r, naming, guess); isWide {
		return err
	}
	t.Info.Description, t.Info.Guessed = "own table", true
	if err := guess.Numbers(); err != nil {
		return err
	}
	if len(t.Quantities) == 1 && t.Quantities[parsed.Deaths] != nil {
		t.Info.Alone = deathsAlone(r)
	}
	return nil
}

// checkCause minds a table that seems to be of one cause of death. Inference does not read it. Under the usual
// headings it may well be of all causes, and made for a study of one.
func checkCause(t *reshape.Table, r *sheet.Reader, guess *infer.Guess) error {
	switch cause := guess.OneCause(); {
	case t.Info.Guessed && r.Has("cause"):
		setColumn(&t.Cause, r, r.Column("cause"))
	case cause == "" || t.Path != "" || len(t.Quantities) == 1 && t.Quantities[parsed.Exposure] != nil:
	case t.Info.Guessed:
		return fmt.Errorf("%w, found one whose title or name says %q; a description reads it if it is of all causes", infer.ErrNoTable, cause)
	default:
		t.Problems = append(t.Problems, parsed.Problem{Severity: parsed.Warning, Line: r.HeaderLine, Message: fmt.Sprintf(
			"the file's title or name says %q, but its deaths are taken to be of all causes; a description of the file confirms that", cause)})
	}
	return nil
}

// explicit returns a description that says all that is known of a table, so that it needs no flags.
func explicit(d layout.Description, r *sheet.Reader, naming format.Naming) *layout.Description {
	d.Path, d.Header = r.File, r.HeaderLine
	years, _ := naming.Years(r) // its lack is an error later
	for name, flag := range map[string]string{"population": naming.Population, "subgroup": "", "sex": naming.Sex, "year": years, "age": ""} {
		key := d.Keys()[name]
		if name != "population" { // which findPlaces has placed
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
			found, _ := reshape.ColumnsOf(r, heading) // one that is absent is an error later
			for _, i := range found {
				r.Names[i] = strings.Replace(name, "population", "popname", 1) // a column population may hold people
				if n > 0 {
					r.Names[i] = "part of " + name
				}
			}
		}
	}
}

// HasSexesBelow reports whether the line under the header names sexes, and so is the header's second line.
func HasSexesBelow(r *sheet.Reader) bool {
	var sexes []string
	for i := range r.Header {
		if cells := r.Sample(i); cells != nil && r.Names[i] != "sex" {
			sexes = append(sexes, words.Read(cells[0]).Sex)
		}
	}
	return slices.Contains(sexes, parsed.Female) && slices.Contains(sexes, parsed.Male)
}

// setColumn places a key in a column, unless the description has placed it.
func setColumn(k *layout.Key, r *sheet.Reader, column int) {
	if k.IsSet() || column < 0 {
		return
	}
	k.Columns = []string{r.Header[column]}
	if r.Header[column] == "" || strings.Contains(r.Header[column], "*") {
		k.Columns = reshape.Number(column)
	}
}
