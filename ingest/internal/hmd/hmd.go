// Package hmd reads the tables of the Human Mortality Database and its sister databases.
package hmd

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

var (
	// fileName matches names such as SWE.fltper_1x1.txt, fltper_1x1 (2).csv and cExposures_5x10.txt.
	fileName = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:([fmb])lt(per|coh)|(c?)(deaths|exposures|mx))_(\d+)x(\d+)`)
	// fileCode matches the population's code at the start of such a name.
	fileCode = regexp.MustCompile(`^([A-Z0-9][A-Za-z0-9_-]*)\.(?i:[fmb]lt(?:per|coh)|c?(?:deaths|exposures|mx))_\d`)
	// titleKind matches a title such as "France, Total Population, Life tables (period 1x1), Females".
	titleKind = regexp.MustCompile(`(?im)^(.*?)[,; ]*\b(life tables?|deaths|death rates|exposures?(?: to risk)?) *` +
		`\((period|cohort),? *(\d+)x(\d+)\)[,; ]*(females?|males?|total|both)?`)
	// otherTitles and otherNames match the HMD's files that life tables are not made from.
	otherTitles = regexp.MustCompile(`(?i)\b(births|population size|life expectancy|lexis)\b`)
	otherNames  = regexp.MustCompile(`(?i)(^|\.)(births|population5?|e0(per|coh)\w*|\w+_lexis)\.txt$`)
)

// sisters holds the databases that use the HMD's layout, by the mark in their titles.
var sisters = map[string]struct{ name, country string }{
	"JMD":   {"Japanese Mortality Database", "JPN"},
	"CHMD":  {"Canadian Human Mortality Database", "CAN"},
	"USMDB": {"United States Mortality DataBase", "USA"},
}

var kindNames = map[format.Kind]string{
	format.LifeTables: "life tables", format.Deaths: "deaths", format.Exposures: "exposures",
	format.Rates: "death rates",
}

// FromName returns what a file's name and folders say, if it is named as the HMD names its tables.
func FromName(name string) (info format.Info, ok bool) {
	name = filepath.ToSlash(name)
	base, dir := path.Base(name), path.Dir(name)
	if !fileName.MatchString(base) && path.Ext(dir) != "" && fileName.MatchString(path.Base(dir)) {
		base = path.Base(dir) + " " + base // A sheet goes by its workbook's name.
	}
	if code := fileCode.FindStringSubmatch(base); code != nil {
		info.Population = code[1]
	} else if strings.EqualFold(path.Base(dir), "STATS") && path.Dir(dir) != "." {
		// A country's zip may hold STATS at its top.
		info.Population = strings.TrimSuffix(path.Base(path.Dir(dir)), ".zip")
	}
	info.Source = parsed.HMD
	match := fileName.FindStringSubmatch(base)
	if match == nil {
		return info, false
	}
	info.Sex, _ = sheet.ParseSex(match[1])
	info.Kind = kindOf(match[4])
	info.Layout = layoutOf(match[5], match[6])
	info.Cohort = strings.EqualFold(match[2], "coh") || match[3] != ""
	return info, true
}

// kindOf returns the kind of table that a word of a title or of a file's name stands for.
func kindOf(word string) format.Kind {
	word = strings.ToLower(word)
	switch {
	case word == "deaths":
		return format.Deaths
	case word == "mx" || word == "death rates":
		return format.Rates
	case strings.HasPrefix(word, "exposure"):
		return format.Exposures
	}
	return format.LifeTables
}

// layoutOf reads the two numbers of a layout such as 5x1.
func layoutOf(ages, years string) format.Layout {
	a, _ := strconv.Atoi(ages)
	y, _ := strconv.Atoi(years)
	return format.Layout{Ages: a, Years: y}
}

// Recognize describes a file if it is one of the HMD's.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	info, named := FromName(r.File)
	title := titleKind.FindStringSubmatch(r.Title)
	if ignored, ok := unusedKind(r, title != nil); ok {
		return ignored, true, nil
	}
	if !hasHMDColumns(r, title != nil, named) {
		return format.Info{}, false, nil
	}

	country := ""
	switch {
	case title != nil:
		country = strings.TrimSpace(title[1])
		info.Kind = kindOf(title[2])
		info.Cohort = strings.EqualFold(title[3], "cohort")
		info.Layout = layoutOf(title[4], title[5])
		if sex, ok := sheet.ParseSex(title[6]); ok {
			info.Sex = sex
		}
	case isLifeTable(r) && (!named || info.Kind != format.LifeTables):
		info.Kind = format.LifeTables
		info.Layout = layoutOfRows(r)
	}
	info.MarkDemo(r.Title)
	for mark, sister := range sisters {
		if strings.Contains(r.Title, mark) {
			info.Producer, info.Country = sister.name, sister.country
		}
	}
	info.Revised = format.Revised(r.Title)
	basis := "period"
	if info.Cohort {
		basis = "cohort"
	}
	info.Description = fmt.Sprintf("HMD %s %s, %s", basis, kindNames[info.Kind], info.Layout)
	err := describeRows(r, &info, naming, country)
	return info, true, err
}

// unusedKind describes a file if it is one of the HMD's that are not read. titled says that its title matches
// titleKind.
func unusedKind(r *sheet.Reader, titled bool) (format.Info, bool) {
	name := filepath.ToSlash(r.File)
	if r.HasAny("lexis", "refcode", "ldb") || strings.Contains(name, "/InputDB/") {
		return format.Info{Description: "HMD input data", Ignore: "raw input of the HMD, not its results"}, true
	}
	onlySexes := hasSexColumns(r) && !r.HasAny("mx", "qx", "lx", "deaths", "births")
	if !titled && onlySexes && (otherTitles.MatchString(r.Title) || otherNames.MatchString(path.Base(name))) {
		return format.Info{
			Description: "HMD births, population, e0 or Lexis table",
			Ignore:      "a kind of HMD file that life tables are not made from",
		}, true
	}
	return format.Info{}, false
}

// hasHMDColumns reports whether a file's columns are the HMD's. The less that its title and its name show, the
// more the columns must, so that a user's own table is not taken for one.
func hasHMDColumns(r *sheet.Reader, titled, named bool) bool {
	if titled {
		return r.Has("year", "age")
	}
	hasOwnKeys := r.HasAny("population", "pop", "subgroup", "cause") || !named && r.Has("sex") && !r.Has("popname")
	bySex := named && r.Has("year", "age") && hasSexColumns(r)
	return !hasOwnKeys && (isLifeTable(r) || bySex)
}

// isLifeTable reports whether a file has all the columns of the HMD's life tables.
func isLifeTable(r *sheet.Reader) bool {
	return r.Has("year", "age", "mx", "qx", "ax", "lx", "dx", "Lx", "tx", "ex")
}

func hasSexColumns(r *sheet.Reader) bool { return r.HasAny("female", "male", "total") }

// layoutOfRows reads the layout off the first rows of a file that has lost its title and name.
func layoutOfRows(r *sheet.Reader) format.Layout {
	layout := format.Layout{Ages: 5, Years: 1}
	for _, cell := range r.Sample(r.Column("age")) {
		if age, ok := sheet.ParseAge(cell); ok && age.Start > 1 && age.Start%5 != 0 {
			layout.Ages = 1
		}
	}
	for _, cell := range slices.Compact(r.Sample(r.Column("year"))) {
		if first, last, ok := sheet.ParseYears(cell); ok && last > first {
			// The first and the last period may be cut short, so a span is rounded up to 5 or 10 years.
			layout.Years = max(layout.Years, min((last-first+5)/5*5, 10))
		}
	}
	return layout
}

// describeRows completes info with the population and the sex, and with how to read the rows.
func describeRows(r *sheet.Reader, info *format.Info, naming format.Naming, country string) error {
	population := max(r.Column("popname"), r.Column("population"))
	info.Pooled = population >= 0
	if info.Pooled {
		info.Population = ""
	} else {
		naming.Identify(info, info.Population, country)
	}
	sideBySide := info.Kind != format.LifeTables
	if sideBySide || r.Has("sex") {
		info.Sex = ""
	}
	if err := naming.Complete(r, info, info.Pooled, sideBySide || r.Has("sex")); err != nil {
		return err
	}
	long := format.NewLong(r, *info, population)
	long.Strict = true
	var err error
	if sideBySide {
		long.Groups, err = sexGroups(r, info.Kind)
	} else {
		long.Groups, long.Checked, err = lifeTableGroups(r)
	}
	if err != nil {
		return err
	}
	info.Read = long.Read
	return nil
}

// sexGroups returns the column of each sex in a file of deaths, exposures or rates.
func sexGroups(r *sheet.Reader, kind format.Kind) (groups []format.Group, err error) {
	quantity := map[format.Kind]parsed.Column{
		format.Deaths: parsed.Deaths, format.Exposures: parsed.Exposure, format.Rates: parsed.Mx,
	}[kind]
	for _, sex := range parsed.Sexes() {
		if i := r.Column(sex); i >= 0 {
			groups = append(groups, format.Group{Sex: sex, Columns: []parsed.Column{quantity}, Cells: []int{i}})
		}
	}
	if groups == nil {
		found := strings.Join(r.Header, ", ")
		return nil, r.HeaderError("expected the columns Female, Male and Total, found %s", found)
	}
	return groups, nil
}

// lifeTableGroups returns the columns of a life table that are read, and those that are only checked to be numbers.
func lifeTableGroups(r *sheet.Reader) (groups []format.Group, checked []int, err error) {
	if !r.HasAny("qx", "mx", "lx") {
		found := strings.Join(r.Header, ", ")
		return nil, nil, r.HeaderError("expected the columns of a life table, such as qx and ax, found %s", found)
	}
	read := format.Named(r, parsed.Mx, parsed.Qx, parsed.Ax, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex)
	if r.Has("qx", "ax") {
		// The rounded counts add nothing to q and a, but text in them means a damaged row.
		read = format.Named(r, parsed.Mx, parsed.Qx, parsed.Ax, parsed.Ex)
		checked = format.Named(r, parsed.Lx, parsed.Dx, parsed.PersonYears).Cells
	}
	if r.Has("tx") {
		checked = append(checked, r.Column("tx"))
	}
	return []format.Group{read}, checked, nil
}
