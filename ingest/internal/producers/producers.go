// Package producers recognizes the files of statistical offices by their content, and describes
// their layouts to package reshape.
package producers

import (
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A describer returns the table that a file is, or nil if the file is not its producer's. A table
// whose Info has a reason to ignore it is not read.
type describer func(r *sheet.Reader, naming format.Naming) (*reshape.Table, error)

var describers = []describer{gho, whoPortal, wppTables, wppLifeTables, eurostat, wonder, hcd, ssa, ons}

// Recognize describes a file if it is a known producer's.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	for _, describe := range describers {
		t, err := describe(r, naming)
		switch {
		case t == nil:
			continue
		case err != nil || t.Info.Ignore != "":
			return t.Info, true, err
		}
		info, err := t.Bind(r, naming)
		return info, true, err
	}
	return format.Info{}, false, nil
}

// newTable starts the description of a producer's file. One defect in it skips one table, and its rates are per person.
func newTable(source, description string) *reshape.Table {
	t := &reshape.Table{Info: format.Info{Source: source, Description: description}}
	t.SkipDefects, t.RatePer = true, 1
	return t
}

// ignored returns the table of a producer's file that is known, but of no use.
func ignored(description, reason string) *reshape.Table {
	return &reshape.Table{Info: format.Info{Description: description, Ignore: reason}}
}

// quantities holds the headings of each quantity.
type quantities = map[parsed.Column][]string

// columnOf returns the index of the first of some headings that the file has, in any letter case, or -1.
func columnOf(r *sheet.Reader, names ...string) int {
	for _, name := range names {
		if i := slices.Index(r.Header, name); i >= 0 {
			return i
		}
		if i := slices.IndexFunc(r.Header, func(h string) bool { return strings.EqualFold(h, name) }); i >= 0 {
			return i
		}
	}
	return -1
}

// usualQuantities returns those of some quantities that the file has under their usual headings.
func usualQuantities(r *sheet.Reader, columns ...parsed.Column) quantities {
	found := quantities{}
	for _, c := range columns {
		if i := r.Column(c.String()); i >= 0 {
			found[c] = reshape.Number(i)
		}
	}
	return found
}
