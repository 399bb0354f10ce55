package producers

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

var (
	ssaSex       = regexp.MustCompile(`(?im)^(females|males)$|LifeTables_([FM])_`)
	ssaProjected = regexp.MustCompile(`(?i)\balternative\b|\bprojected\b|LifeTables_._Alt`)
)

// ssa describes the US Social Security Administration's life tables. Their last six columns are
// annuity values, among them an A(x) and an a(x) that are not the life table's.
func ssa(r *sheet.Reader, naming format.Naming) (*reshape.Table, error) {
	if !r.Has("year", "age", "qx", "lx", "ex", "nx") || !r.Has("12ax") && !slices.Contains(r.Header, "A(x)") {
		return nil, nil
	}
	about := r.Title + "\n" + reshape.FileName(r, naming)
	t := newTable(parsed.CSV, "SSA life tables")
	t.Info.Producer = "US Social Security Administration"
	t.Info.Cohort = strings.Contains(strings.ToLower(about), "coh")
	t.Population, t.Name = layout.Key{Value: "USA"}, layout.Key{Value: "United States"}
	t.Quantities = usual(r, parsed.Qx, parsed.Lx, parsed.PersonYears, parsed.Ex)
	t.Rules.Strict = true
	if sex := ssaSex.FindStringSubmatch(about); sex != nil {
		t.Sex = layout.Key{Value: sex[1] + sex[2]}
	}
	if first, _, ok := sheet.ParseYears(cmp.Or(r.Sample(r.Column("year"))...)); ok && ssaProjected.MatchString(about) && !t.Info.Cohort {
		t.LastEstimate, t.Edition = first-1, "the title of this file"
	}
	return t, nil
}

var (
	onsTitle = regexp.MustCompile(`(?i)(?:national|single.year) life tables?[,:] *([^,;:\n\t]+)`)
	onsYears = regexp.MustCompile(`(?i)for the years? (\d{4}(?:(?:-| to )\d{4})?)`)
)

// ons describes tables with the sexes side by side, each named in the line above the header, as the
// UK's Office for National Statistics has them.
func ons(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	sexes := slices.DeleteFunc(r.Above(r.AboveLine), func(cell string) bool { _, ok := sheet.ParseSex(cell); return !ok || len(cell) < 3 })
	repeated := slices.ContainsFunc([]string{"mx", "qx", "lx", "deaths"}, func(name string) bool {
		return r.Has(name) && slices.Contains(r.Names[r.Column(name)+1:], name)
	})
	if len(sexes) < 2 || !repeated || !r.Has("age") {
		return nil, nil
	}
	t := &reshape.Table{Info: format.Info{Source: parsed.CSV, Description: "own table, the sexes side by side"}}
	t.Sex, t.Age = layout.Key{Line: r.AboveLine}, reshape.Column(r.Header[r.Column("age")])
	t.Quantities = quantities{}
	for _, c := range layout.Quantities() {
		for i, written := range r.Header {
			if found, ok := reshape.UsualQuantity(written); ok && found == c && (c != parsed.Exposure || r.Has("deaths")) {
				t.Quantities[c] = append(t.Quantities[c], reshape.Number(i)...)
			}
		}
	}
	if years := onsYears.FindStringSubmatch(r.Title); years != nil {
		t.Year = layout.Key{Value: years[1]}
	}
	if title := onsTitle.FindStringSubmatch(r.Title); title != nil {
		name := strings.TrimSpace(strings.Replace(strings.TrimSuffix(title[1], " Back to contents"), "&", "and", 1))
		t.Info.Description, t.Info.Producer = "ONS life tables", "Office for National Statistics"
		t.Name = layout.Key{Value: name}
		t.Population = layout.Key{Value: cmp.Or(places.InTitle(name), map[string]string{"UK": "GBR_NP"}[name], name)}
		t.SkipDefects, t.RatePer = true, 1
	}
	return t, nil
}
