// Package hld reads the Human Life-Table Database. One file holds complete and abridged tables,
// often several for the same years, of whole countries and of their regions and social groups.
package hld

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

// Recognize describes a file if it is one of the database's.
func Recognize(r *sheet.Reader, _ format.Naming) (format.Info, bool, error) {
	if !r.Has("population", "year1", "year2", "sex", "age", "ageint", "qx") {
		return format.Info{}, false, nil
	}
	return format.Info{Source: parsed.HMD, Description: "Human Life-Table Database", Read: read}, true, nil
}

// An edition tells apart the tables that a series has for the same years.
type edition struct{ version, reference, kind string }

const openInterval = 99

func read(r *sheet.Reader, job format.Job) {
	group := format.Named(r, parsed.Mx, parsed.Qx, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex)
	text := func(name string) string {
		if i := r.Column(name); i >= 0 {
			return r.Text(i)
		}
		return ""
	}
	editions := map[edition]*format.Builder{}
	var values format.Values
	for r.Next() {
		key := parsed.Key{Population: text("population"), Subgroup: subgroup(text), Sex: r.Sex(r.Column("sex"))}
		if key.Population == "" {
			r.Unexpected(r.Column("population"), "a country")
		}
		first, _ := r.Years(r.Column("year1"))
		_, last := r.Years(r.Column("year2"))
		age := r.Age(r.Column("age"))
		width := r.Number(r.Column("ageint"))
		if r.Sound() && (age.Sum || last < first || !(width >= 1 && width <= openInterval) || width != math.Floor(width)) {
			r.Errorf("expected Year1 up to Year2, an age, and an AgeInt from 1 to %d; correct the row", openInterval)
		}
		for n, i := range group.Cells {
			values[group.Columns[n]] = r.Number(i)
		}
		if !r.Sound() || !job.Wants(key.Population) {
			continue
		}
		age.Open = width == openInterval
		if !age.Open {
			age.End = age.Start + int(width) - 1
		}
		e := edition{text("version"), text("refid"), text("typelt")}
		if editions[e] == nil {
			editions[e] = format.NewBuilder(r, format.Info{Source: parsed.HMD}, group.Columns)
			editions[e].Independent = true
		}
		editions[e].Add(editions[e].Draft(key, first, last), age, &values)
	}
	job.Emit(choose(r, editions))
}

// subgroup names the part of a country that a row is about, by the database's own codes.
func subgroup(text func(string) string) string {
	var parts []string
	for _, name := range []string{"region", "residence", "ethnicity", "socdem"} {
		column := name
		if name == "ethnicity" {
			column = "subgroup" // its standard name
		}
		if code := strings.TrimSuffix(text(column), ".0"); strings.Trim(code, "0") != "" {
			parts = append(parts, name+" "+code)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), parsed.All)
}

// choose makes one part for each series and width of ages. Where tables overlap it takes the
// one with the fewest years, and among those the latest version.
func choose(r *sheet.Reader, editions map[edition]*format.Builder) (parts []format.Part) {
	type series struct {
		parsed.Key
		ages int
	}
	tables := map[series][]parsed.Table{}
	for _, e := range slices.SortedFunc(maps.Keys(editions), func(a, b edition) int {
		return cmp.Or(len(b.version)-len(a.version), cmp.Compare(b.version, a.version), cmp.Compare(b.reference, a.reference), cmp.Compare(b.kind, a.kind))
	}) {
		for _, part := range editions[e].Parts() {
			for _, t := range part.Tables {
				s := series{part.Key, 5}
				if n := len(t.Age); t.Age[n-1]-t.Age[0] == float64(n-1) {
					s.ages = 1
				}
				tables[s] = append(tables[s], t)
			}
		}
	}
	for _, s := range slices.SortedFunc(maps.Keys(tables), func(a, b series) int { return cmp.Or(a.Compare(b.Key), a.ages-b.ages) }) {
		slices.SortStableFunc(tables[s], func(a, b parsed.Table) int { return cmp.Or(a.LastYear-a.Year-(b.LastYear-b.Year), a.Year-b.Year) })
		part := format.Part{Key: s.Key, Layout: format.Layout{Ages: s.ages}, File: r.File}
		for _, t := range tables[s] {
			if i := slices.IndexFunc(part.Tables, t.Overlaps); i >= 0 {
				r.Report(t.Problem(parsed.Note, s.Key, 0, "skipped this table, as the one from line %d covers some of its years", part.Tables[i].Lines[0]))
				continue
			}
			part.Tables = append(part.Tables, t)
		}
		slices.SortFunc(part.Tables, func(a, b parsed.Table) int { return a.Year - b.Year })
		parts = append(parts, part)
	}
	return parts
}
