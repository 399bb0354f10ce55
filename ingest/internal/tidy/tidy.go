// Package tidy describes the user's own tables, for package reshape to read. It fills in whatever the
// user's description leaves out, so a table without a description is one with an empty description.
package tidy

import (
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it has ages and something to make a life table or fertility rates from.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	t, isTable, err := Describe(r, layout.Description{}, naming)
	if !isTable {
		return format.Info{}, false, nil
	} else if err != nil {
		return t.Info, true, err
	}
	info, err := t.Bind(r, naming)
	return info, true, err
}

// Described reads a file as the user describes it.
func Described(r *sheet.Reader, d layout.Description, naming format.Naming) (format.Info, error) {
	t, _, err := Describe(r, d, naming)
	t.Info.Description = "table described as " + d.Path
	if err != nil {
		return t.Info, err
	}
	return t.Bind(r, naming)
}

// Describe completes a description from a file's first lines. It reports whether they show a table of ours.
func Describe(r *sheet.Reader, d layout.Description, naming format.Naming) (t *reshape.Table, isTable bool, err error) {
	t = &reshape.Table{Description: d, Own: true, Info: format.Info{Source: parsed.CSV, Description: "own table"}}
	t.Info.MarkDemo(r.Title)
	nameDescribedKeys(r, &t.Description)
	renameCounts(r)
	if d.Quantities == nil {
		PopulationColumn(r)
	}
	findPlaces(t, r, naming)
	switch {
	case d.Quantities != nil || d.Indicator.IsSet():
	case r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure"):
		findBlocks(t, r)
		if !isLong(r) && d.Path == "" {
			return t, false, nil
		}
		err = findQuantities(t, r)
	default:
		if isTable, err = describeWide(t, r, naming); !isTable {
			return t, false, nil
		}
	}
	findDimensions(t, r)
	return t, true, err
}

// nameDescribedKeys gives the columns that a description names as keys the standard names of those keys.
func nameDescribedKeys(r *sheet.Reader, d *layout.Description) {
	for name, key := range d.Keys() {
		for n, heading := range key.Columns {
			found, _ := reshape.ColumnsOf(r, heading) // one that is absent is an error later
			for _, i := range found {
				r.Names[i] = map[bool]string{true: "popname", false: name}[name == "population"]
				if n > 0 {
					r.Names[i] = "part of " + name
				}
			}
		}
	}
}

// isLong reports whether a table with a column of some quantity has enough else to be meant for us.
func isLong(r *sheet.Reader) bool {
	// Many files have a column of population, so one with no other quantity must also have ages.
	return r.HasAny("mx", "qx", "lx", "deaths", "births") && r.HasAny("age", "exposure") || r.Has("age", "exposure")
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
