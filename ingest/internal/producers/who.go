package producers

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// gho describes the life tables of WHO's Global Health Observatory. They have a block of rows for each
// life-table column, and a column for each year and sex.
func gho(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	if !r.Has("indicator", "age") || !r.HasAny("female", "male", "total") || r.Has("year") {
		return nil, nil
	}
	t := newTable(parsed.WHO, "WHO life tables (GHO)")
	t.Info.Producer = "WHO Global Health Observatory"
	t.SkipDefects, t.Rules.Strict, t.Rules.Complete = false, true, true
	if r.AboveLine == 0 {
		return t, r.HeaderError("expected a year above the columns of the sexes, found none; " +
			"keep both header lines of the download")
	}
	t.Year = layout.Key{Line: r.AboveLine}
	t.Sex = layout.Key{From: layout.Heading}
	t.Indicator = layout.Key{Columns: reshape.Number(r.Column("indicator")), Pattern: `^\S+`}
	t.Quantities = quantities{
		parsed.Mx: {"nMx"}, parsed.Qx: {"nqx"}, parsed.Lx: {"lx"}, parsed.PersonYears: {"nLx"}, parsed.Ex: {"ex"},
	}
	for i, name := range r.Names {
		if _, isSex := sheet.ParseSex(name); isSex {
			t.Value = append(t.Value, reshape.Number(i)...)
		}
	}
	return t, nil
}

var (
	portalCode = regexp.MustCompile(`(?i)Country Code: *(\w+)`)
	portalName = regexp.MustCompile(`(?im)Country Name: *(.+)$`)
	// portalCauses are all causes, and the four groups that make them up. The portal's other causes lie inside those.
	portalCauses = map[string]string{
		"CG0000": parsed.All,
		"CG0010": "communicable_maternal_perinatal_nutritional",
		"CG0590": "noncommunicable",
		"CG1480": "injuries",
		"CG1610": "ill_defined",
	}
)

// whoPortal describes the exports of the Mortality Database's portal: deaths, or population.
func whoPortal(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	isDeaths, isPopulation := r.Has("number"), r.Has("population") && !r.Has("deaths")
	if !r.Has("year", "sex", "agegroupcode", "age") || !isDeaths && !isPopulation {
		return nil, nil
	}
	t := newTable(parsed.WHO, "WHO portal population")
	t.Quantities = quantities{parsed.Exposure: {"Population"}}
	t.Rules.MarksOpen = true
	t.Population, t.Name = reshape.At(columnOf(r, "Country Code")), reshape.At(columnOf(r, "Country Name"))
	if code := portalCode.FindStringSubmatch(r.Title); code != nil {
		t.Population = layout.Key{Value: code[1]}
	}
	if name := portalName.FindStringSubmatch(r.Title); name != nil {
		t.Name = layout.Key{Value: name[1]}
	}
	t.Place = func(iso string) reshape.Place { return reshape.Place{Code: cmp.Or(places.ByISO(iso), iso)} }
	t.Relabel = func(role reshape.Role, label string) (string, bool) {
		if role == reshape.Cause {
			return portalCauses[label], portalCauses[label] != ""
		}
		return label, role != reshape.Sex || label != "Unknown" // Those deaths are in the rows of all sexes.
	}
	if !isDeaths {
		return t, nil
	}
	t.Info.Description = "WHO portal deaths"
	t.Quantities = quantities{parsed.Deaths: {"Number"}}
	t.Rules.Advice = "; export All causes, or the four main groups"
	if r.Has("indicatorcode") {
		t.Cause = reshape.At(r.Column("indicatorcode"))
		t.Rules.AllCauses = len(portalCauses) - 1
		t.Keep = map[string][]string{"Indicator Code": slices.Sorted(maps.Keys(portalCauses))}
		return t, nil
	}
	// An export of one cause for many countries does not name the cause, but gives its percentage of all deaths.
	share := slices.IndexFunc(r.Names, func(name string) bool { return layout.Match("percentage*", name) })
	if share < 0 || !r.Next() || math.Abs(r.Number(share)-100) > 0.01 {
		return t, r.HeaderError("expected deaths from all causes, found those of some part; export All causes")
	}
	return t, nil
}
