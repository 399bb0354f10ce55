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
	"lifespan/ingest/internal/tidy"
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
	t.Quantities = usualQuantities(r, parsed.Qx, parsed.Lx, parsed.PersonYears, parsed.Ex)
	t.Rules.Strict = true
	if sex := ssaSex.FindStringSubmatch(about); sex != nil {
		t.Sex = layout.Key{Value: sex[1] + sex[2]}
	}
	// A file of projections has no estimates, so those end before its first year.
	isProjected := ssaProjected.MatchString(about) && !t.Info.Cohort
	if first, _, ok := sheet.ParseYears(cmp.Or(r.Sample(r.Column("year"))...)); ok && isProjected {
		t.LastEstimate, t.Edition = first-1, "the title of this file"
	}
	return t, nil
}

var onsTitle = regexp.MustCompile(`(?i)(?:national|single.year) life tables?[,:] *([^,;:\n\t]+)`)

// ons describes the life tables of the UK's Office for National Statistics, which have the sexes side by side.
func ons(r *sheet.Reader, naming format.Naming) (*reshape.Table, error) {
	title := onsTitle.FindStringSubmatch(r.Title)
	if title == nil {
		return nil, nil
	}
	t, err := tidy.Describe(r, layout.Description{SkipDefects: true, RatePer: 1}, naming)
	if t.Sex.Line == 0 {
		return nil, nil
	}
	name := strings.TrimSpace(strings.Replace(strings.TrimSuffix(title[1], " Back to contents"), "&", "and", 1))
	t.Info.Description, t.Info.Producer = "ONS life tables", "Office for National Statistics"
	t.Name = layout.Key{Value: name}
	t.Population = layout.Key{Value: cmp.Or(places.InTitle(name), map[string]string{"UK": "GBR_NP"}[name], name)}
	t.Problems, t.Info.Described = nil, nil
	delete(t.Quantities, parsed.Dx) // It is rounded to a tenth of a death.
	return t, err
}
