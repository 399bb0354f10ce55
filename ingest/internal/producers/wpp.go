package producers

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

var (
	wppRates   = regexp.MustCompile(`(?i)mx_?([FMB])(?:[^a-z]|$)`)
	wppOthers  = regexp.MustCompile(`(?i)^(pop|percentASFR|migration|deaths|births|e0)`)
	wppEdition = regexp.MustCompile(`(?i)wpp[_ -]?(20\d\d)`)
)

// wppTable is the description of a file of the UN's that is not read.
const wppTable = "UN World Population Prospects table"

// wppTables describes the death rates in the UN's R packages: a file for each sex with the years
// across, or one with the columns mxF, mxM and mxB.
func wppTables(r *sheet.Reader, naming format.Naming) (*reshape.Table, error) {
	code := columnOf(r, "country_code")
	if code < 0 || strings.Trim(cmp.Or(r.Sample(code)...), "0123456789.") != "" {
		return nil, nil
	}
	name := reshape.FileName(r, naming)
	wide := slices.ContainsFunc(r.Header, isYears)
	bySex := r.HasAny("mxf", "mxm", "mxb")
	sex := wppRates.FindStringSubmatch(naming.Sheet + " " + name)
	switch {
	case r.Has("locationtype"), wide && !r.Has("age"), wide && sex == nil && wppOthers.MatchString(name):
		return ignored(wppTable, "of the UN's R tables only the death rates mxF, mxM and mxB are read"), nil
	case !r.Has("age"), !bySex && !wide:
		return nil, nil
	case !bySex && sex == nil && r.HasAny("sex", "indicator"): // This is a user's table with the UN's codes.
		return nil, nil
	}
	t := newWPP("UN World Population Prospects death rates", r, code, columnOf(r, "name", "country"))
	if bySex {
		t.Sex = layout.Key{From: layout.Heading, Pattern: `(?i)^mx(.)$`}
		t.Year = reshape.At(columnOf(r, "period", "year"))
		t.Quantities = quantities{parsed.Mx: {"mx*"}}
		setEdition(t, r, r.Sample(columnOf(r, "period", "year")))
		return t, nil
	}
	if sex != nil && !r.Has("sex") {
		t.Sex = layout.Key{Value: sex[1]}
	}
	t.Year = layout.Key{From: layout.Heading}
	t.Quantities = quantities{parsed.Mx: {"*"}}
	setEdition(t, r, r.Header)
	return t, nil
}

// wppLifeTables describes the life tables that the UN publishes as CSV.
func wppLifeTables(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	if !r.Has("locid", "agegrpstart", "year") {
		return nil, nil
	}
	if !r.HasAny("mx", "qx") {
		return ignored(wppTable, "of the UN's CSV files only the life tables are read"), nil
	}
	t := newWPP("UN World Population Prospects life tables", r, r.Column("locid"), columnOf(r, "Location"))
	t.Age = reshape.At(r.Column("agegrpstart"))
	t.Quantities = usualQuantities(r, parsed.Mx, parsed.Qx, parsed.Ax, parsed.Ex)
	if !r.Has("ax") {
		t.Quantities = usualQuantities(r, parsed.Mx, parsed.Qx, parsed.Lx, parsed.PersonYears, parsed.Ex)
	}
	if r.Has("variant") {
		t.Keep = map[string][]string{"Variant": {"Medium*", "Estimates"}}
	}
	setEdition(t, r, r.Sample(r.Column("year")))
	return t, nil
}

// newWPP starts the description of a file of the UN's, given the columns of its places' codes and names.
func newWPP(description string, r *sheet.Reader, code, name int) *reshape.Table {
	t := newTable(parsed.WPP, description)
	t.Info.Pooled = true
	t.Rules.Strict, t.Rules.LongEnough = true, 100 // In some editions, some countries go on to 110.
	t.Population, t.Name = reshape.At(code), reshape.At(name)
	t.Age = reshape.At(r.Column("age"))
	t.Place = func(label string) reshape.Place {
		const firstRegion = 900
		number, _ := strconv.ParseFloat(label, 64)
		if number >= firstRegion {
			return reshape.Place{Code: fmt.Sprint("UN", number), Level: parsed.Aggregate}
		}
		return reshape.Place{Code: cmp.Or(places.ByNumber(int(number)), "UN"+label)}
	}
	// The UN's periods run from one July to another, and are named by both years.
	t.Relabel = func(role reshape.Role, label string) (string, bool) {
		if first, last, ok := sheet.ParseYears(label); role == reshape.Year && ok && last > first {
			return fmt.Sprint(first, "-", last-1), true
		}
		return label, true
	}
	return t
}

// isYears reports whether a heading or a label is a year or a span of years.
func isYears(label string) bool {
	_, _, ok := sheet.ParseYears(sheet.Unmangled(label))
	return ok
}

// These are editions of World Population Prospects, by their years.
const (
	lastEditionOfPeriods = 2019
	firstEditionOfYears  = 2022
	latestEdition        = 2024
)

// setEdition says where the estimates end, which the files do not mark. The path may name the edition.
// If not, it is taken to be the latest that has the file's kind of years.
func setEdition(t *reshape.Table, r *sheet.Reader, years []string) {
	edition := latestEdition
	how := "the latest edition of single years; for another, put its name such as wpp2022 in the path"
	isPeriod := func(label string) bool { return isYears(label) && len(label) > len("2020.0") }
	if slices.ContainsFunc(years, isPeriod) {
		edition = lastEditionOfPeriods
		how = "the latest edition of five-year periods; for another, put its name such as wpp2017 in the path"
	}
	if named := wppEdition.FindAllStringSubmatch(r.File, -1); named != nil {
		edition, _ = strconv.Atoi(named[len(named)-1][1])
		how = "which the path names"
	}
	t.Edition = fmt.Sprintf("WPP %d, %s", edition, how)
	t.LastEstimate = edition - 1
	if edition < firstEditionOfYears { // The estimates end with the last period that is nearly over.
		t.LastEstimate = (edition+1)/5*5 - 1
	}
}
