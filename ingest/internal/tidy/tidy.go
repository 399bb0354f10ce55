// Package tidy reads the user's own tables. Those with one row for each age have a fast path, and
// package reshape reads the rest.
package tidy

import (
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it has ages and something to make a life table or fertility rates from.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	if info, ok, err := recognizeReshaped(r, naming); ok {
		return info, true, err
	}
	renameCounts(r)
	hasNumbers := r.HasAny("mx", "qx", "lx", "deaths", "births") && r.HasAny("age", "exposure") || r.Has("age", "exposure")
	population := PopulationColumn(r)
	if population < 0 && naming.Population == "" {
		population = slices.IndexFunc(r.Names, func(name string) bool { return slices.Contains(placeColumns, name) })
	}
	// A table of population alone is one only if all else is there, as many files have such a column.
	if !hasNumbers && (!r.Has("age", "exposure", "year", "sex") || population < 0) {
		return format.Info{}, false, nil
	}
	info := format.Info{Source: parsed.CSV, Description: "own table"}
	info.MarkDemo(r.Title)
	group, err := valueColumns(r, &info)
	if err == nil {
		err = naming.Complete(r, &info, population >= 0, r.Has("sex"))
	}
	long := format.NewLong(r, info, population)
	if err == nil && long.Year < 0 {
		long.Years, err = naming.Years(r)
	}
	if err != nil {
		return info, true, err
	}
	if info.Kind == format.Deaths {
		info.Alone = r.HeaderError("expected deaths with exposure, found %.200s; add or rename a column, or add a file of exposures", strings.Join(r.Header, ", "))
	}
	long.Subgroup = r.Column("subgroup")
	long.Cause = r.Column("cause")
	long.Groups = []format.Group{group}
	if long.Subgroup < 0 && population != r.Column("region") {
		long.Subgroup = r.Column("region")
	}
	long.Unitless = true
	if i := r.Column("exposure"); i >= 0 {
		long.Headcount = strings.Contains(strings.ToLower(r.Header[i]), "pop")
	}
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

// placeColumns name the population if nothing else does.
var placeColumns = []string{"county", "state", "province", "prefecture", "district", "municipality", "area", "place"}

// PopulationColumn finds the populations' names. A column called population or pop is the
// exposure instead if it holds numbers that cannot be codes: they vary, or the names stand elsewhere.
func PopulationColumn(r *sheet.Reader) int {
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
	switch {
	case !r.Has("age"):
		return g, r.HeaderError("expected a column age, found %.200s; add or rename one", found)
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
	case r.Has("deaths") && !r.HasAny("mx", "qx", "lx"):
		info.Description, info.Kind = "own table of deaths", format.Deaths
		return format.Named(r, parsed.Deaths), nil
	case r.Has("exposure") && !r.HasAny("mx", "qx", "lx", "cause"):
		info.Description, info.Kind = "own table of exposures", format.Exposures
		return format.Named(r, parsed.Exposure), nil
	case r.Has("cause"):
		return g, r.HeaderError("causes need deaths with exposure, or mx; found %.200s", found)
	case r.HasAny("mx", "qx", "lx"):
		err = checkSurvivors(r)
		return format.Named(r, parsed.Mx, parsed.Qx, parsed.Ax, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex, parsed.Exposure), err
	}
	return g, r.HeaderError("expected deaths with exposure, mx, qx, lx, or births with exposure; found %.200s; add or rename a column", found)
}

// radix matches a round number of births, such as 100000 or 1.000.
var radix = regexp.MustCompile(`^1[0.,' \x{a0}\x{202f}]*([eE]\+?\d+)?$`)

// checkSurvivors settles a lone column Lx. It is the survivors, written with a capital, only if it
// starts from a round number. Person-years alone make no life table.
func checkSurvivors(r *sheet.Reader) error {
	i := r.Column("lx")
	if i < 0 || r.Has("Lx") || !strings.Contains(r.Header[i], "L") {
		return nil
	}
	for n, cell := range r.Sample(i) {
		if radix.MatchString(cell) && (n == 0 || len(cell) >= len("100000")) {
			return nil
		}
	}
	if r.HasAny("mx", "qx") {
		r.Names[i] = "Lx"
		return nil
	}
	return r.HeaderError("the column %q holds person-years, from which alone no life table follows; add mx, qx or lx, or call it lx if it is the survivors", r.Header[i])
}
