package ingest_test

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// One made-up population, written in each producer's layout. Its years are 2018 and 2019.

var (
	starts   = []int{0, 1, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85}
	twoYears = []int{2018, 2019}
	twoSexes = []string{"female", "male"}
)

func peopleAt(age int) int { return 400_000 - 4000*age }

// deathsAt is a multiple of 4, so that causes can divide it.
func deathsAt(sex string, year, age int) int {
	rate := (2e-4 + 3e-3*math.Exp(-float64(age)) + 3e-5*math.Exp(0.1*float64(age))) * (1 - 0.02*float64(year-2018))
	if sex == "male" {
		rate *= 1.5
	}
	return 4 * int(rate*float64(peopleAt(age))/4)
}

func rateAt(sex string, year, age int) string {
	return fmt.Sprintf("%.9f", float64(deathsAt(sex, year, age))/float64(peopleAt(age)))
}

// ageLabel writes an age group by three formats: of age 0, of a first and a last age, and of the open age.
func ageLabel(age int, infant, group, open string) string {
	switch age {
	case 0:
		return infant
	case 85:
		return fmt.Sprintf(open, age)
	}
	return fmt.Sprintf(group, age, starts[slices.Index(starts, age)+1]-1)
}

// groupLabel writes an age group as 0, 1-4 or 85+.
func groupLabel(age int) string { return ageLabel(age, "0", "%d-%d", "%d+") }

// firstAge writes an age group by its first age, with a plus if it is open.
func firstAge(age int) string { return ageLabel(age, "0", "%[1]d", "%d+") }

// A shape is one file of a layout.
type shape struct {
	name          string
	title, footer [][]string
	rows          [][]string // the header first
}

// add adds a row as cells makes it.
func (s *shape) add(format string, args ...any) { s.rows = append(s.rows, cells(format, args...)) }

// cells returns a row from a format that has a bar between its cells.
func cells(format string, args ...any) []string {
	return strings.Split(fmt.Sprintf(format, args...), "|")
}

// long makes a shape from the rows that each sex, year and age gives.
func long(name, header string, rows func(sex string, year, age int) [][]string) shape {
	s := shape{name: name, rows: [][]string{cells("%s", header)}}
	for _, sex := range twoSexes {
		for _, year := range twoYears {
			for _, age := range starts {
				s.rows = append(s.rows, rows(sex, year, age)...)
			}
		}
	}
	return s
}

// one is cells for a list of one row.
func one(format string, args ...any) [][]string { return [][]string{cells(format, args...)} }

// across returns a cell for each of some values.
func across[T any](values []T, cell func(T) string) (row []string) {
	for _, value := range values {
		row = append(row, cell(value))
	}
	return row
}

// A layoutCase is the files of one layout.
type layoutCase struct {
	files       []shape
	key         parsed.Key // without the sex
	description *layout.Description
}

func plainCounts() shape {
	return long("plain.csv", "population|sex|year|age|deaths|exposure", func(sex string, year, age int) [][]string {
		return one("P|%s|%d|%s|%d|%d", sex, year, groupLabel(age), deathsAt(sex, year, age), peopleAt(age))
	})
}

func wppShapes() (files []shape) {
	for _, sex := range twoSexes {
		s := shape{name: "mx" + strings.ToUpper(sex[:1]) + ".txt", rows: one("country_code|name|age|2018|2019|2050")}
		for _, age := range starts {
			s.add("826|United Kingdom|%d|%s|%s|%[3]s", age, rateAt(sex, 2018, age), rateAt(sex, 2019, age))
		}
		files = append(files, s)
	}
	return files
}

func wppLifeTables() shape {
	const header = "LocID|ISO3_code|LocTypeName|Location|Variant|Time|Sex|AgeGrp|AgeGrpStart|AgeGrpSpan|mx"
	return long("WPP2024_Life_Table.csv", header, func(sex string, year, age int) [][]string {
		row := func(variant string, year int) []string {
			return cells("826|GBR|Country/Area|United Kingdom|%s|%d|%s|%d-%[4]d|%[4]d|-1|%s",
				variant, year, sex, age, rateAt(sex, min(year, 2019), age))
		}
		return [][]string{row("Medium", year), row("High", year), row("Medium", year+10)}
	})
}

// eurostatShapes returns deaths and population in one of the three layouts. The population on 1 January
// grows by 2,000 a year at each age, so that the mean of two is the exposure.
func eurostatShapes(form string) (files []shape) {
	for _, dataset := range []string{"demo_magec", "demo_pjan"} {
		value := func(sex string, year, age int) string {
			if dataset == "demo_magec" {
				return fmt.Sprint(deathsAt(sex, year, age))
			}
			return fmt.Sprint(peopleAt(age) + 1000*(1-2*(year%2)))
		}
		s := shape{name: dataset + ".csv", rows: map[string][][]string{
			"bulk": one(`freq,unit,sex,age,geo\TIME_PERIOD|2017 |2018 |2019 |2020 `),
			"sdmx": one("DATAFLOW|freq|unit|sex|age|geo|TIME_PERIOD|OBS_VALUE|OBS_FLAG"),
			"old":  one("SEX|GEO|TIME|AGE|UNIT|Value"),
		}[form]}
		for _, sex := range twoSexes {
			for _, age := range starts {
				ageCode := strings.Replace(ageLabel(age, "Y_LT1", "Y%d-%d", "%d"), "85", "Y_OPEN", 1)
				sexCode := strings.ToUpper(sex[:1])
				if form == "bulk" {
					s.add("A,NR,%s,%s,EL|: |%s b|%s |%s ep",
						sexCode, ageCode, value(sex, 2018, age), value(sex, 2019, age), value(sex, 2020, age))
				}
				for _, year := range []int{2018, 2019, 2020} {
					switch form {
					case "sdmx":
						s.name = fmt.Sprint(len(files), ".csv")
						s.add("ESTAT:%s(1.0)|A|NR|%s|%s|EL|%d|%s|p",
							strings.ToUpper(dataset), sexCode, ageCode, year, value(sex, year, age))
					case "old":
						label := ageLabel(age, "Less than 1 year", "From %d to %d years", "%d years or over")
						number := thousands(",", ".")(value(sex, year, age))
						s.add("%ss|Greece|%d|%s|Number|%s", sex, year, label, number)
					}
				}
			}
		}
		files = append(files, s)
	}
	return files
}

func eurostatLifeTables() shape {
	const header = "STRUCTURE|STRUCTURE_ID|freq|indic_de|sex|age|geo|TIME_PERIOD|OBS_VALUE"
	return long("a.csv", header, func(sex string, year, age int) [][]string {
		ageCode := ageLabel(age, "Y_LT1", "Y%d-%d", "Y_GE%d")
		key := fmt.Sprintf("%s|%s|UK:United Kingdom|%d", strings.ToUpper(sex[:1]), ageCode, year)
		const start = "dataflow|ESTAT:DEMO_MLIFETABLE(1.0)|A|"
		return [][]string{
			cells(start+"DEATHRATE|%s|%s", key, rateAt(sex, year, age)),
			cells(start+"PROBSURV|%s|0.5", key),
		}
	})
}

func wonderShape() shape {
	const header = "Notes|Year|Year Code|Sex|Sex Code|Five-Year Age Groups|Five-Year Age Groups Code|ICD Chapter|" +
		"ICD Chapter Code|Deaths|Population|Crude Rate"
	s := long("export.txt", header, func(sex string, year, age int) [][]string {
		key := fmt.Sprintf("%d|%[1]d|%s|%.1[2]s|%s|1", year, sex, ageLabel(age, "< 1 year", "%d-%d years", "%d+ years"))
		deaths, people := deathsAt(sex, year, age), peopleAt(age)
		return [][]string{
			cells("|%s|Neoplasms|C00-D48|%d|%d|Unreliable", key, deaths/4, people),
			cells("Total|%s|||%d|%d|1.5", key, deaths, people),
		}
	})
	s.footer = [][]string{
		{"---"}, {"Dataset: Underlying Cause of Death, 1999-2020"}, {"Query Parameters:"},
		{"States: Kent County, DE (10001)"}, {"Year/Month: 2018;"}, {"2019"}, {"---"}, {"Help: See the site."},
	}
	return s
}

func hcdShapes() (files []shape) {
	for _, letter := range []string{"d", "e"} {
		keys := map[string]string{"d": "country|year|sex|list|agf|cause", "e": "country|year|sex|agf"}[letter]
		heading := func(age int) string { return letter + strings.Replace(fmt.Sprint(age), "85", "85p", 1) }
		header := slices.Concat(cells("%s", keys), across(starts, heading), cells("%s85|%[1]s90p", letter))
		s := shape{name: "TST_" + letter + ".csv", rows: [][]string{header}}
		for n, sex := range []string{"male", "female"} {
			for _, year := range twoYears {
				if letter == "e" {
					people := across(starts, func(age int) string { return fmt.Sprint(peopleAt(age)) })
					s.add("TST|%d|%d|1|%s|.|.", year, n+1, strings.Join(people, "|"))
					continue
				}
				for cause, quarters := range []int{4, 1, 3} {
					deaths := across(starts, func(age int) string {
						return fmt.Sprint(deathsAt(sex, year, age) / 4 * quarters)
					})
					s.add("TST|%d|%d|short|1|%d|%s|.|.", year, n+1, cause, strings.Join(deaths, "|"))
				}
			}
		}
		files = append(files, s)
	}
	return files
}

func portalShapes() []shape {
	label := func(age int) string { return ageLabel(age, "[0]", "[%d-%d]", "[%d+]") }
	const deathsHeader = "Indicator Code|Indicator Name|Year|Sex|Age group code|Age Group|Number"
	deaths := long("deaths.csv", deathsHeader, func(sex string, year, age int) (rows [][]string) {
		for _, code := range []string{"CG0010", "CG0590", "CG1480", "CG1610", "CG0600"} {
			rows = append(rows, cells("%s|Some, or others|%d|%s|Age|%s|%d.00000000",
				code, year, sex, label(age), deathsAt(sex, year, age)/4))
		}
		return rows
	})
	const peopleHeader = "Year|Age group code|Age group|Sex|Population"
	people := long("population.csv", peopleHeader, func(sex string, year, age int) [][]string {
		rows := one("%d|Age|%s|%s|%d.00000000", year, label(age), sex, peopleAt(age))
		if age == 1 {
			rows = append(rows, cells("%d|Age|[0-4]|%s|%d.00000000", year, sex, peopleAt(0)+peopleAt(1)))
		}
		return rows
	})
	deaths.title = [][]string{{"Country Code: FRA"}, {"Country Name: France"}, {"Metadata information:"}}
	people.title = deaths.title
	return []shape{deaths, people}
}

func onsShapes() (files []shape) {
	for _, year := range twoYears {
		s := shape{name: fmt.Sprint(year, ".csv"), rows: one("age|mx||age|mx")}
		s.title = [][]string{
			{"National Life Tables, Scotland"}, cells("Based on data for the year %d", year), cells("Males|||Females|"),
		}
		for _, age := range starts {
			s.add("%s|%s||%[1]s|%[3]s", firstAge(age), rateAt("male", year, age), rateAt("female", year, age))
		}
		files = append(files, s)
	}
	return files
}

func yearsAcross() shape {
	s := shape{name: "death_rates.csv", rows: one("country|sex|age|2018|2019")}
	for _, sex := range twoSexes {
		for _, age := range starts {
			s.add("P|%s|%s|%s|%s", sex, firstAge(age), rateAt(sex, 2018, age), rateAt(sex, 2019, age))
		}
	}
	return s
}

func agesAcross() (files []shape) {
	for _, name := range []string{"deaths", "population"} {
		s := shape{name: name + ".csv"}
		s.add("country|sex|year|%s", strings.Join(across(starts, groupLabel), "|"))
		for _, sex := range twoSexes {
			for _, year := range twoYears {
				s.rows = append(s.rows, append(cells("P|%s|%d", sex, year), across(starts, func(age int) string {
					if name == "deaths" {
						return fmt.Sprint(deathsAt(sex, year, age))
					}
					return fmt.Sprint(peopleAt(age))
				})...))
			}
		}
		files = append(files, s)
	}
	return files
}

func withIndicator() shape {
	return long("a.csv", "country|sex|year|age|variable|value", func(sex string, year, age int) [][]string {
		key := fmt.Sprintf("P|%s|%d|%s", sex, year, firstAge(age))
		return [][]string{
			cells("%s|Deaths|%d", key, deathsAt(sex, year, age)),
			cells("%s|Population|%d", key, peopleAt(age)),
		}
	})
}

// anOffice has its keys in a title, above blocks and in sections, with flags and people in thousands.
func anOffice() layoutCase {
	s := shape{name: "office.csv", rows: one("Alter|Tote|Personen|Tote|Personen")}
	s.title, s.footer = [][]string{{"Land: Nord"}, cells("|Frauen||Männer|")}, [][]string{{"____"}, {"Stand 2024"}}
	for _, year := range twoYears {
		s.add("%d", year)
		for _, age := range starts {
			s.add("%s Jahre|%d e|%d|%d|%[3]d",
				firstAge(age), deathsAt("female", year, age), peopleAt(age)/1000, deathsAt("male", year, age))
		}
	}
	description := &layout.Description{
		Path: "office.*", Header: 3, Until: "__", Flags: true, ExposureUnit: 1000,
		Population: layout.Key{From: layout.Title, Pattern: `Land: (\w+)`},
		Sex:        layout.Key{Line: 2},
		Year:       layout.Key{From: layout.Section},
		Age:        layout.Key{Columns: []string{"Alter"}},
		Quantities: map[parsed.Column][]string{parsed.Deaths: {"Tote"}, parsed.Exposure: {"Personen"}},
		Labels:     map[string]string{"Frauen": "female", "Männer": "male"},
	}
	key := parsed.Key{Source: parsed.CSV, Population: "Nord"}
	return layoutCase{files: []shape{s}, key: key, description: description}
}

func layoutCases() map[string]layoutCase {
	key := func(source, population string) parsed.Key { return parsed.Key{Source: source, Population: population} }
	return map[string]layoutCase{
		"WPP in R":             {files: wppShapes(), key: key(parsed.WPP, "GBR_NP")},
		"WPP as CSV":           {files: []shape{wppLifeTables()}, key: key(parsed.WPP, "GBR_NP")},
		"Eurostat bulk":        {files: eurostatShapes("bulk"), key: key(parsed.Eurostat, "GRC")},
		"Eurostat SDMX":        {files: eurostatShapes("sdmx"), key: key(parsed.Eurostat, "GRC")},
		"Eurostat older":       {files: eurostatShapes("old"), key: key(parsed.Eurostat, "GRC")},
		"Eurostat life tables": {files: []shape{eurostatLifeTables()}, key: key(parsed.Eurostat, "GBR_NP")},
		"WONDER":               {files: []shape{wonderShape()}, key: key(parsed.Wonder, "Kent County, DE")},
		"HCD":                  {files: hcdShapes(), key: key(parsed.HCD, "TST")},
		"WHO portal":           {files: portalShapes(), key: key(parsed.WHO, "FRATNP")},
		"ONS":                  {files: onsShapes(), key: key(parsed.CSV, "GBR_SCO")},
		"years across":         {files: []shape{yearsAcross()}, key: key(parsed.CSV, "P")},
		"ages across":          {files: agesAcross(), key: key(parsed.CSV, "P")},
		"an indicator":         {files: []shape{withIndicator()}, key: key(parsed.CSV, "P")},
		"a description":        anOffice(),
	}
}
