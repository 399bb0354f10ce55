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
	renameCounts(r)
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
	long.Subgroup = r.Column("subgroup")
	long.Cause = r.Column("cause")
	long.Groups = []format.Group{group}
	if long.Subgroup < 0 && population != r.Column("region") {
		long.Subgroup = r.Column("region")
	}
	long.Unitless = true
	info.Read = long.Read
	return info, true, nil
}

// renameCounts knows the demographer's Dx with Nx or Ex, which outside a life table can only be
// deaths and exposure.
func renameCounts(r *sheet.Reader) {
	if r.Has("dx") && !r.HasAny("deaths", "mx", "qx", "lx") && r.HasAny("exposure", "nx", "ex", "pop") {
		r.Names[r.Column("dx")] = "deaths"
		if i := max(r.Column("nx"), r.Column("ex")); i >= 0 && !r.Has("exposure") {
			r.Names[i] = "exposure"
		}
	}
}

var nameColumns = []string{"population", "popname", "pop", "code", "region"}

// populationColumn finds the populations' names. A column called population or pop is the
// exposure instead if it holds numbers that cannot be codes: they vary, or the names stand elsewhere.
func populationColumn(r *sheet.Reader) int {
	named := len(slices.DeleteFunc(slices.Clone(r.Names), func(name string) bool { return !slices.Contains(nameColumns, name) })) > 1
	for i, name := range r.Names {
		if r.Has("exposure") || name != "pop" && !strings.HasPrefix(strings.ToLower(r.Header[i]), "population") {
			continue
		}
		cells := r.Sample(i)
		numbers := !slices.ContainsFunc(cells, func(c string) bool { return strings.Trim(c, "0123456789.,' eE+\u00a0\u202f") != "" && c != "NA" })
		// A table has 15 or more rows, so codes change less often than that.
		varies := len(slices.Compact(slices.Sorted(slices.Values(cells)))) > len(cells)/15+1
		if counts := r.HasAny("deaths", "births"); numbers && (named && counts || varies && (named || counts)) {
			r.Names[i] = "exposure"
		}
	}
	for _, name := range nameColumns {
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
