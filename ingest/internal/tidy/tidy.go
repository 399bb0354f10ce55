// Package tidy reads the user's own tables, which have one row for each age.
package tidy

import (
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it has ages and something to make a life table or fertility rates from.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	if !r.HasAny("mx", "qx", "lx", "deaths", "births") && !r.Has("age", "exposure") || !r.HasAny("age", "exposure") {
		return format.Info{}, false, nil
	}
	info := format.Info{Source: parsed.CSV, Description: "own table"}
	info.MarkDemo(r.Title)
	population := populationColumn(r)
	group, err := valueColumns(r, &info)
	if err == nil {
		err = naming.Complete(r, &info, population >= 0, r.Has("sex"))
	}
	if err != nil {
		return info, true, err
	}
	long := format.NewLong(r, info, population)
	long.Subgroup, long.Cause, long.Groups = r.Column("subgroup"), r.Column("cause"), []format.Group{group}
	if long.Subgroup < 0 && population != r.Column("region") {
		long.Subgroup = r.Column("region")
	}
	info.Read = long.Read
	return info, true, nil
}

// populationColumn finds the populations' names. A column called population or pop that holds
// numbers is the exposure instead, if the table has counts and no other.
func populationColumn(r *sheet.Reader) int {
	isCount := func(cell string) bool {
		return strings.Trim(cell, "0123456789.,' eE+\u00a0\u202f") == "" || cell == "NA"
	}
	for i, name := range r.Names {
		if written := strings.ToLower(r.Header[i]); (name == "pop" || strings.HasPrefix(written, "population")) &&
			r.HasAny("deaths", "births") && !r.Has("exposure") && !slices.ContainsFunc(r.Sample(i), func(c string) bool { return !isCount(c) }) {
			r.Names[i] = "exposure"
		}
	}
	for _, name := range []string{"population", "popname", "pop", "code", "region"} {
		if i := r.Column(name); i >= 0 {
			return i
		}
	}
	return -1
}

func valueColumns(r *sheet.Reader, info *format.Info) (g format.Group, err error) {
	if err := format.Unique(r, "subgroup", "sex", "year", "age", "cause", "deaths", "exposure", "births", "mx", "qx", "ax", "lx"); err != nil {
		return g, err
	}
	found := strings.Join(r.Header, ", ")
	for _, name := range []string{"year", "age"} {
		if !r.Has(name) {
			return g, r.HeaderError("expected a column %s, found %.200s; add or rename one", name, found)
		}
	}
	switch {
	case r.Has("deaths", "exposure"):
		return format.Named(r, parsed.Deaths, parsed.Exposure, parsed.Ax), nil
	case r.Has("births", "exposure") && !r.Has("cause"):
		info.Description, info.Kind = "own table of births", format.Births
		if !r.Has("sex") {
			info.Sex = parsed.Female
		}
		return format.Named(r, parsed.Births, parsed.Exposure), nil
	case r.Has("cause", "mx"):
		return format.Named(r, parsed.Mx, parsed.Exposure, parsed.Ax), nil
	case r.Has("cause"):
		return g, r.HeaderError("causes need deaths with exposure, or mx; found %.200s", found)
	case r.HasAny("mx", "qx", "lx"):
		return format.Named(r, parsed.Mx, parsed.Qx, parsed.Ax, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex, parsed.Exposure), nil
	}
	return g, r.HeaderError("expected deaths with exposure, mx, qx, lx, or births with exposure; found %.200s; add or rename a column", found)
}
