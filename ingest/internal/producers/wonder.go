package producers

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A WONDER export has a column for each thing that its query groups by. Its footer lists what the query
// was limited to, under nearly the same names. These patterns sort both.
var (
	wonderAge   = regexp.MustCompile(`(?i)^(single-year ages|(five|ten)-year age groups|age groups?)$`)
	wonderSex   = regexp.MustCompile(`(?i)^(sex|gender)$`)
	wonderYear  = regexp.MustCompile(`(?i)^year(/month)?$`)
	wonderPlace = regexp.MustCompile(
		`(?i)^(residence |occurrence )?(census (region|division)|hhs region|state|county|counties)s?$`)
	wonderSubgroup = regexp.MustCompile(`(?i)race|hispanic|urbanization`)
	wonderCause    = regexp.MustCompile(`(?i)icd|cause|injury|drug/alcohol`)
	// wonderNested are the lists of causes in which one death is in several rows, or in none.
	wonderNested = regexp.MustCompile(`(?i)cause list|15 leading|^mcd|^multiple cause`)
	// wonderOptions are the footer's entries that limit nothing.
	wonderOptions = regexp.MustCompile(`(?i)^(dataset|title|group by|show .*|calculate .*|rate options|` +
		`standard population|query parameters|.* calculation)$`)

	// wonderAll is how the footer says that an entry limits nothing. Places and causes can begin with the same letters.
	wonderAll = regexp.MustCompile(
		`(?i)^all( (ages|years|dates|races|origins|genders|sexes|categories|places|causes of death))?$`)
	wonderProvisional = regexp.MustCompile(`(?i)provisional|last (week|month)`)

	// wonderEntry matches a line of the footer, such as "States: Ohio (39)", and wonderCode the code in it.
	wonderEntry = regexp.MustCompile(`^([\pL\d][\w /&()-]{1,60}):(?: (.*))?$`)
	wonderCode  = regexp.MustCompile(` \((\d+|CENS-\w+|HHS\d+)\)`)
	wonderSpan  = regexp.MustCompile(`\d{4}-\d{4}`)
)

// wonderMostSuppressed is the largest count of deaths that WONDER hides.
const wonderMostSuppressed = 9

// wonder describes an export of CDC WONDER's mortality databases.
func wonder(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	// Each grouping has a second column, with its codes.
	groupings := slices.DeleteFunc(slices.Clone(r.Header), func(h string) bool { return columnOf(r, h+" Code") < 0 })
	isGrouped := slices.ContainsFunc(groupings, wonderAge.MatchString) || groupings != nil && r.Has("notes")
	if !r.Has("deaths") || columnOf(r, "Population") < 0 || !isGrouped {
		return nil, nil
	}
	t := newTable(parsed.Wonder, "CDC WONDER export")
	t.Until, t.SuppressedMost = "---", wonderMostSuppressed
	t.Quantities = quantities{parsed.Deaths: {"Deaths"}, parsed.Exposure: {"Population"}}
	t.Conventions.Whole, t.Rules.MarksOpen = true, true
	t.Rules.Advice = "; WONDER hides some rows unless you have it show zero and suppressed values"
	r.Until = t.Until
	q := wonderQuery{Table: t, r: r, limits: wonderLimits(r.Footer()), subgroups: map[string]string{}}
	years, limited := q.limits["Year/Month"]
	hasLatestYears := !limited || years == "All" || wonderProvisional.MatchString(years)
	if wonderProvisional.MatchString(q.limits["Dataset"]) && hasLatestYears {
		q.warn("the data are provisional, and a year that is marked as partial is not read")
	}
	t.Relabel, t.Place = q.relabel, wonderPlaceOf
	t.Amend = func(p *format.Part) { p.Piecemeal = true }
	if err := q.readGroupings(groupings); err != nil {
		return t, err
	}
	return t, q.readLimits()
}

// wonderLimits returns the footer's entries up to the end of the query's parameters.
func wonderLimits(footer []string) map[string]string {
	limits := map[string]string{}
	last := ""
	for _, line := range footer {
		switch entry := wonderEntry.FindStringSubmatch(line); {
		case strings.HasPrefix(line, "---"):
			return limits
		case entry != nil:
			last, limits[entry[1]] = entry[1], entry[2]
		case last != "":
			limits[last] += " " + line
		}
	}
	return limits
}

// A wonderQuery is what an export was asked for.
type wonderQuery struct {
	*reshape.Table
	r      *sheet.Reader
	limits map[string]string
	// subgroups holds, by name, the value that each kind of subgroup is limited to, or "" for a column.
	subgroups map[string]string
	// within names the places that the footer limits a wider column of places to.
	within []string
	// oneSex says that the footer limits the export to one sex.
	oneSex bool
}

// readGroupings takes each column that the export is grouped by as a key.
func (q *wonderQuery) readGroupings(groupings []string) error {
	for _, name := range groupings {
		switch column := reshape.Column(name); {
		case wonderAge.MatchString(name):
			q.Age = column
		case wonderSex.MatchString(name):
			q.Sex = column
		case wonderYear.MatchString(name):
			q.Year = column
		case wonderPlace.MatchString(name):
			q.Population = column // WONDER lists the wider places first, so the narrowest stays.
		case wonderSubgroup.MatchString(name):
			q.subgroups[name] = ""
		case wonderCause.MatchString(name) && !wonderNested.MatchString(name) && !q.Cause.IsSet():
			q.Cause = column
		default:
			return q.r.HeaderError("the rows by %.60q do not divide the deaths and people among them, "+
				"so no life table can be made; export again without that grouping", name)
		}
	}
	if !q.Age.IsSet() {
		return q.r.HeaderError("expected rows by age, found %.200s; export again, grouped by ages",
			strings.Join(groupings, ", "))
	}
	return nil
}

// readLimits takes from the footer what the columns do not say.
func (q *wonderQuery) readLimits() error {
	if len(q.limits) == 0 {
		q.warn("the export has lost its footer, so it is taken to hold all causes and all people; " +
			"keep the lines from --- on")
	} else {
		q.setDefaults()
	}
	for _, name := range slices.Sorted(maps.Keys(q.limits)) {
		if err := q.readLimit(name, q.limits[name]); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(q.subgroups)) {
		if q.subgroups[name] == "" {
			q.Subgroup.Columns = append(q.Subgroup.Columns, name)
		}
	}
	if len(q.subgroups) > 0 && q.Subgroup.Columns == nil {
		q.Subgroup.Value = "in the footer" // subgroupOf replaces this with the footer's values.
	}
	// Without a total, deaths in hidden rows would be missed in silence.
	if q.Cause.IsSet() && strings.EqualFold(q.limits["Show Suppressed"], "False") && q.Population.Value != "USA" {
		q.Rules.NeedsTotal = true
	}
	return nil
}

// readLimit takes in one entry of the footer.
func (q *wonderQuery) readLimit(name, value string) error {
	switch {
	case wonderOptions.MatchString(name), wonderAll.MatchString(value):
	case wonderAge.MatchString(name):
		grouping := q.Age.Columns[0]
		if !strings.EqualFold(name, grouping) && !strings.HasPrefix(strings.ToLower(grouping), "single") {
			return q.r.HeaderError("the export is limited by %.60q but grouped by other ages, "+
				"so a group may lack some; export again with one kind of ages", name)
		}
	case wonderSex.MatchString(name):
		q.oneSex = !strings.Contains(value, ";")
		if q.Sex.Columns == nil && q.oneSex {
			q.Sex.Value = value
		}
	case wonderYear.MatchString(name):
		return q.limitYears(value)
	case wonderPlace.MatchString(name):
		q.limitPlaces(value)
	case wonderSubgroup.MatchString(name):
		q.Selective = true
		if _, isColumn := q.subgroups[name]; !isColumn {
			q.subgroups[name] = strings.ReplaceAll(value, "; ", " or ")
		}
	default:
		return q.r.HeaderError("the export is limited by %.60q, and a life table needs all deaths; "+
			"export again without that limit", name)
	}
	return nil
}

// setDefaults describes a query without limits.
func (q *wonderQuery) setDefaults() {
	allYears := wonderSpan.FindString(q.limits["Dataset"])
	for key, value := range map[*layout.Key]string{&q.Population: "USA", &q.Sex: parsed.Total, &q.Year: allYears} {
		if !key.IsSet() {
			key.Value = value
		}
	}
}

func (q *wonderQuery) warn(message string) {
	q.Problems = append(q.Problems, parsed.Problem{Severity: parsed.Warning, Message: message})
}

// limitPlaces takes the footer's places as the population's name, unless a column names places as narrow.
func (q *wonderQuery) limitPlaces(list string) {
	names := strings.Split(wonderCode.ReplaceAllString(list, ""), "; ")
	if q.Population.Columns == nil {
		if q.Population.Value != "USA" && q.Population.Value != "" { // Both residence and occurrence are limited.
			names = append([]string{q.Population.Value}, names...)
		}
		q.Population.Value = strings.Join(slices.Compact(names), "; ")
		return
	}
	heading := q.Population.Columns[0]
	columnLevel := slices.IndexFunc(wonderLevels, func(l wonderLevel) bool { return l.heading.MatchString(heading) })
	for _, code := range wonderCode.FindAllStringSubmatch(list, -1) {
		level := slices.IndexFunc(wonderLevels, func(l wonderLevel) bool { return l.code.MatchString(code[1]) })
		if level > columnLevel {
			q.within = names
		}
	}
}

// A wonderLevel is one kind of place, with how its column is headed and what its codes look like.
type wonderLevel struct{ heading, code *regexp.Regexp }

// wonderLevels are in order from the widest.
var wonderLevels = []wonderLevel{
	{regexp.MustCompile(`(?i)census region`), regexp.MustCompile(`^CENS-R`)},
	{regexp.MustCompile(`(?i)division|hhs`), regexp.MustCompile(`^CENS-D|^HHS`)},
	{regexp.MustCompile(`(?i)state`), regexp.MustCompile(`^\d{1,2}$`)},
	{regexp.MustCompile(`(?i)count`), regexp.MustCompile(`^\d+$`)},
}

// wonderYearWords turns the footer's list of years into one word for each, which is a number only for a whole year.
var wonderYearWords = strings.NewReplacer(
	";", " ", " (provisional)", "", " (provisional and partial)", "-partial", " (partial)", "-partial")

// limitYears takes the footer's years as the tables' period, unless the export has a column of years.
func (q *wonderQuery) limitYears(list string) error {
	years := strings.Fields(wonderYearWords.Replace(list))
	if len(years) == 0 {
		return nil
	}
	first, _ := strconv.Atoi(years[0])
	for n, label := range years {
		year, err := strconv.Atoi(label)
		switch {
		case q.Year.Columns != nil && (err == nil || strings.Contains(label, "partial")):
		case err != nil || year != first+n:
			return q.r.HeaderError("expected whole years that follow one another, found %.100q; "+
				"export again with whole years, grouped by year", list)
		default:
			q.Year.Value = years[0] + "-" + label
		}
	}
	return nil
}

// relabel reads the blank cells of a row of totals as the sum over that grouping.
func (q *wonderQuery) relabel(role reshape.Role, label string) (string, bool) {
	switch role {
	case reshape.Sex:
		return cmp.Or(label, parsed.Total), label != "" || !q.oneSex
	case reshape.Cause:
		return cmp.Or(label, parsed.Total), true
	case reshape.Population:
		if len(q.within) == 1 && label != "" {
			return q.within[0], true
		} else if q.within != nil && label != "" {
			return label + " within " + strings.Join(q.within, "; "), true
		}
	case reshape.Subgroup:
		return q.subgroupOf(label)
	case reshape.Year:
		year, remark, _ := strings.Cut(label, " (")
		return year, label != "" && !strings.Contains(remark, "partial")
	}
	return label, label != ""
}

// subgroupOf names a row's subgroup by all that limits it, in one order whether that is in columns or in the footer.
func (q *wonderQuery) subgroupOf(label string) (string, bool) {
	if strings.Trim(label, ", ") == "" {
		return parsed.All, !q.Selective
	}
	// A sum over some of several groupings overlaps the rows that it adds up.
	if strings.HasPrefix(label, ",") || strings.HasSuffix(label, ",") || strings.Contains(label, ", ,") {
		return "", false
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(q.subgroups)) {
		if value := q.subgroups[name]; value != "" {
			parts = append(parts, value)
		} else if !slices.Contains(parts, label) {
			parts = append(parts, label)
		}
	}
	return strings.Join(parts, ", "), true
}

// wonderPlaceOf takes any place but the whole country as a part of it.
func wonderPlaceOf(label string) reshape.Place {
	if label == "USA" || strings.HasSuffix(label, "United States") {
		return reshape.Place{Code: "USA", Name: "United States"}
	}
	return reshape.Place{Level: parsed.Subnational}
}
