// Package who reads the WHO Mortality Database: deaths by cause, populations and country names.
// Rows are added up to cause groups as they stream by, so memory follows the grouped counts.
package who

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it is one of the database's.
func Recognize(r *sheet.Reader, groups *Groups) (format.Info, bool, error) {
	info := format.Info{Source: parsed.WHO}
	if isCountryNames(r) {
		info.Description = "WHO country names"
		info.Kind = format.Names
		info.Read = readNames
		return info, true, nil
	}
	if !r.Has("population", "admin1", "subdiv", "year", "sex", "frmat") {
		return format.Info{}, false, nil
	}
	f := file{
		country: r.Column("population"), admin: r.Column("admin1"), subdivision: r.Column("subdiv"),
		year: r.Column("year"), sex: r.Column("sex"),
	}
	var err error
	if r.Has("list", "cause") {
		info.Description, info.Kind = "WHO deaths by cause", format.Deaths
		f.ages, err = findAgeColumns(r, "deaths")
		info.Read = func(r *sheet.Reader, job format.Job) { job.Emit(f.readDeaths(r, job, groups)) }
	} else {
		info.Description, info.Kind = "WHO populations", format.Exposures
		f.ages, err = findAgeColumns(r, "pop")
		info.Read = func(r *sheet.Reader, job format.Job) { job.Emit(f.readPopulations(r, job)) }
	}
	return info, true, err
}

// isCountryNames reports whether a file is the list of WHO's numbers of countries with their names.
func isCountryNames(r *sheet.Reader) bool {
	const maxColumns = 3
	if len(r.Names) > maxColumns || !r.Has("population", "name") {
		return false
	}
	codes := strings.Join(r.Sample(r.Column("population")), "")
	return strings.Trim(codes, "0123456789") == ""
}

// A file locates the columns that deaths and populations share.
type file struct {
	country, admin, subdivision, year, sex int
	ages                                   ageColumns
}

// A countryYear is a country in a year; for deaths, under one list.
type countryYear struct {
	population string
	year       int
	list       string
}

func (a countryYear) compare(b countryYear) int {
	return cmp.Or(cmp.Compare(a.population, b.population), a.year-b.year, cmp.Compare(a.list, b.list))
}

func (a countryYear) key(sex string) parsed.Key {
	return parsed.Key{Source: parsed.WHO, Population: a.population, Subgroup: parsed.All, Sex: sex}
}

// WHO's sexes, as indexes.
const (
	male = iota
	female
	notStated
	numSexes
)

// ourSexes says which of WHO's sexes make up each of ours.
var ourSexes = []struct {
	sex      string
	whoSexes []int
}{{parsed.Female, []int{female}}, {parsed.Male, []int{male}}, {parsed.Total, []int{male, female, notStated}}}

// place returns the current row's country and year. For a row to leave out, it says what the account calls such rows.
func (f *file) place(r *sheet.Reader, job format.Job) (at countryYear, leftOut string) {
	if len(r.Cell(f.admin)) > 0 || len(r.Cell(f.subdivision)) > 0 {
		return at, "rows of parts of a country"
	}
	at.population = populationOf(r, f.country)
	at.year, _ = r.Years(f.year)
	if !r.Sound() || !job.Wants(at.population) {
		return at, format.NotSelected
	}
	return at, ""
}

// sexOf returns the current row's sex as an index. After a faulty cell, which it logs, that is male.
func (f *file) sexOf(r *sheet.Reader) int {
	sex := slices.Index([]float64{male: 1, female: 2, notStated: 9}, r.Number(f.sex))
	if sex < 0 && r.Sound() {
		r.Unexpected(f.sex, "sex 1, 2 or 9")
	}
	return max(sex, 0)
}

// entry returns a map's value, which it adds if there is none.
func entry[K comparable, V any](m map[K]*V, key K) *V {
	if m[key] == nil {
		m[key] = new(V)
	}
	return m[key]
}

// series gathers tables into parts.
type series map[parsed.Key][]parsed.Table

// add starts a table on a grid of ages, and returns it to be filled.
func (s series) add(r *sheet.Reader, at countryYear, sex string, line int, g grid) *parsed.Table {
	ages, key := g.ages(), at.key(sex)
	s[key] = append(s[key], parsed.Table{
		Year: at.year, LastYear: at.year, File: r.File, Age: ages,
		Lines: slices.Repeat([]int32{int32(line)}, len(ages)),
	})
	return &s[key][len(s[key])-1]
}

func (s series) parts(r *sheet.Reader, kind format.Kind) (parts []format.Part) {
	for _, key := range slices.SortedFunc(maps.Keys(s), parsed.Key.Compare) {
		parts = append(parts, format.Part{Key: key, Kind: kind, File: r.File, Tables: s[key]})
	}
	return parts
}

// A reporter logs the problems of one table.
type reporter struct {
	r    *sheet.Reader
	at   countryYear
	sex  string
	line int
}

func (p reporter) report(severity parsed.Severity, format string, args ...any) {
	p.r.Report(parsed.Problem{
		Severity: severity, Line: p.line, Key: p.at.key(p.sex), Year: p.at.year, Message: fmt.Sprintf(format, args...),
	})
}

// readNames reads the list of countries, as parts that have a name and no tables.
func readNames(r *sheet.Reader, job format.Job) {
	var parts []format.Part
	for r.Next() {
		at := countryYear{population: populationOf(r, r.Column("population"))}
		name := r.Text(r.Column("name"))
		parts = append(parts, format.Part{Key: at.key(""), Name: name, Kind: format.Names, File: r.File})
	}
	job.Emit(parts)
}
