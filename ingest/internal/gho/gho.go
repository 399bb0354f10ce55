// Package gho reads the life tables that WHO's Global Health Observatory publishes. They have a
// block of rows for each life-table column, and a column for each year and sex.
package gho

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

var blocks = map[string]parsed.Column{
	"nmx": parsed.Mx, "nqx": parsed.Qx, "lx": parsed.Lx, "ndx": parsed.Dx, "nlx": parsed.PersonYears, "ex": parsed.Ex,
}

// A heading says which table a column belongs to.
type heading struct {
	column, year int
	sex          string
}

// Recognize describes a file if it is such a table.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	if !r.Has("indicator", "age") || !r.HasAny("female", "male", "total") {
		return format.Info{}, false, nil
	}
	info := format.Info{Source: parsed.WHO, Description: "WHO life tables (GHO)"}
	var headings []heading
	year := 0
	for i, name := range r.Names {
		// A spreadsheet may keep the year only above the first of its sexes.
		if i < len(r.Above) && r.Above[i] != "" {
			year, _, _ = sheet.ParseYears(r.Above[i])
		}
		if sex, ok := sheet.ParseSex(name); ok {
			if year == 0 {
				return info, true, r.HeaderError("expected a year above the column %q, found none; keep both header lines of the download", r.Header[i])
			}
			headings = append(headings, heading{i, year, sex})
		}
	}
	if err := naming.Complete(r, &info, false, true); err != nil {
		return info, true, err
	}
	described := info
	info.Read = func(r *sheet.Reader, job format.Job) { job.Emit(read(r, described, headings)) }
	return info, true, nil
}

// An ageRows collects what the blocks have for one age.
type ageRows struct {
	line   int
	seen   [parsed.NumColumns]bool
	values []format.Values // by heading
}

func read(r *sheet.Reader, info format.Info, headings []heading) []format.Part {
	ages := map[sheet.Age]*ageRows{}
	for r.Next() {
		name, _, _ := strings.Cut(strings.ToLower(r.Text(r.Column("indicator"))), " ")
		column, used := blocks[name]
		age := r.Age(r.Column("age"))
		if !used && name != "tx" {
			r.Unexpected(r.Column("indicator"), "one of nMx, nqx, lx, ndx, nLx, Tx and ex")
		}
		if !used || !r.Sound() {
			continue
		}
		if ages[age] == nil {
			ages[age] = &ageRows{line: r.Line, values: make([]format.Values, len(headings))}
		}
		rows := ages[age]
		if rows.seen[column] {
			r.Errorf("expected each age once in the block %s, found age %d again; remove the repeated row", name, age.Start)
		}
		rows.seen[column] = true
		for h, heading := range headings {
			rows.values[h][column] = r.Number(heading.column)
			if math.IsNaN(rows.values[h][column]) && r.Sound() {
				r.Unexpected(heading.column, "a number")
			}
		}
	}
	columns := slices.Sorted(maps.Values(blocks))
	b := format.NewBuilder(r, info, columns)
	b.Strict = true
	end := r.Line
	for _, age := range slices.SortedFunc(maps.Keys(ages), func(a, b sheet.Age) int { return cmp.Or(a.Start-b.Start, a.End-b.End) }) {
		if i := slices.IndexFunc(columns, func(c parsed.Column) bool { return !ages[age].seen[c] }); i >= 0 && !r.Failed() {
			r.Line = end
			r.Errorf("expected %s for age %d, found no such row; if the file was cut short, download it again", columns[i], age.Start)
		}
		r.Line = ages[age].line
		for h, heading := range headings {
			key := parsed.Key{Population: info.Population, Subgroup: parsed.All, Sex: heading.sex}
			b.Add(b.Draft(key, heading.year, heading.year), age, &ages[age].values[h])
		}
	}
	return b.Parts()
}
