package report_test

import (
	"cmp"
	"errors"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/outputs/report"
)

// These tests read a folder of made-up numbers, so that what the pages should say can be worked out by hand.

// A table is the results of one life table of men.
type table struct {
	population string
	year       int
	ex, gini   float64
	flags      string
}

// oddTables has what sets a table apart from the usual one, which is of one year, from birth and for all.
var oddTables = map[string]struct {
	subgroup   string
	age, years int
}{
	"Old": {age: 65}, "Older": {age: 65}, "Span": {years: 4}, "A/": {age: 30},
	"A/low": {subgroup: "low"}, "B/low": {subgroup: "low"}, "G/low": {subgroup: "low"}, "H/low": {subgroup: "low"},
}

var usual = []table{
	{"A", 2000, 70, 0.15, ""}, {"A", 2009, 74, 0.13, ""}, {"A", 2010, 75, 0.12, ""}, {"A", 2012, 76, 0.11, ""},
	{"B", 2000, 72, 0.14, ""}, {"B", 2010, 80, 0.13, ""},
	{"C", 2010, 78, 0.10, ""},
	{"D", 2010, 95, 0.05, "falling_rates"},
	{"E", 2010, 78, 0.14, ""},
}

// errorOfEx is the standard error of every life expectancy. That of the Gini is a hundredth of it.
const errorOfEx = 0.5

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type keyColumns struct {
	Source, Population, Subgroup, Sex outputs.TextColumn
	Year                              outputs.IntColumn
}

// code returns the population's code, without a subgroup.
func (t table) code() string {
	code, _, _ := strings.Cut(t.population, "/")
	return code
}

func (k *keyColumns) set(t table) {
	k.Source.Set("csv")
	k.Population.Set(t.code())
	k.Subgroup.Set(cmp.Or(oddTables[t.population].subgroup, "all"))
	k.Sex.Set("male")
	k.Year.Set(t.year)
}

// publish writes the tables measures, standard_errors and problems. Each life table has a warning that names it.
func publish(t *testing.T, tables ...table) report.Run {
	var levels struct {
		keyColumns
		LastYear, Age outputs.IntColumn
		Flags         outputs.TextColumn
		Measures      outputs.MeasureColumns
	}
	var standardErrors struct {
		keyColumns
		Measures outputs.MeasureColumns
	}
	var problems struct {
		keyColumns
		Severity, File, Message outputs.TextColumn
		Line                    outputs.IntColumn
	}
	rows := []*outputs.Rows{
		outputs.NewRows(outputs.Measures), outputs.NewRows(outputs.StandardErrors), outputs.NewRows(outputs.Problems),
	}
	must(0, errors.Join(rows[0].Bind(&levels), rows[1].Bind(&standardErrors), rows[2].Bind(&problems)))
	manifest := &outputs.Manifest{}
	for _, one := range tables {
		for _, r := range rows {
			r.Add(1)
		}
		levels.set(one)
		levels.LastYear.Set(one.year + oddTables[one.population].years)
		levels.Age.Set(oddTables[one.population].age)
		levels.Flags.Set(one.flags)
		values := measures.Values{measures.Ex: one.ex, measures.Gini: one.gini, measures.AID: one.ex * one.gini}
		levels.Measures.Set(values[:])
		standardErrors.set(one)
		values = measures.Values{measures.Ex: errorOfEx, measures.Gini: errorOfEx / 100}
		standardErrors.Measures.Set(values[:])
		problems.set(one)
		problems.Severity.Set("warning")
		problems.File.Set("")
		problems.Line.Set(outputs.Null)
		problems.Message.Set("doubt about " + one.population)
		manifest.Coverage = append(manifest.Coverage, outputs.Coverage{Source: "csv", Population: one.code()})
	}
	path := filepath.Join(t.TempDir(), "out")
	folder, encoder := must(outputs.Open(path)), must(outputs.NewEncoder("snappy"))
	defer folder.Close()
	for _, r := range rows {
		must(0, folder.Append(encoder.Encode(r)))
	}
	must(0, errors.Join(folder.Finish(t.Context()), folder.Publish(manifest, nil)))
	return report.Run{Folder: path, Manifest: manifest, Page: true}
}

// get returns what the server answers, and checks that it has some texts.
func get(t *testing.T, run report.Run, address string, texts ...string) string {
	t.Helper()
	answer := httptest.NewRecorder()
	handler := report.Handler(func() (report.Run, error) { return run, nil })
	handler.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "http://localhost"+address, http.NoBody))
	body := html.UnescapeString(answer.Body.String())
	for _, text := range texts {
		if !strings.Contains(body, text) {
			t.Errorf("%s, with status %d, lacks %q", address, answer.Code, text)
		}
	}
	return body
}

func TestTheSentencesHaveTheTablesNumbers(t *testing.T) {
	get(t, publish(t, usual...), "/?population=A&to=2010",
		"A, men, 2010: life expectancy at birth was 75.0 years, "+
			"and the lifespans of two people differed by 18.0 years on average, which makes a Gini of 0.120.",
		"In 2000 life expectancy was 70.0 years, and the Gini 0.150.",
		"Among men in 4 populations in 2010, life expectancy ran from 75.0 years (A) to 80.0 (B), "+
			"and the Gini from 0.100 (C) to 0.140 (E).",
		"<td>A, men</td><td>2010</td><td>75.00</td><td>0.1200</td>")
}

func TestTheRanking(t *testing.T) {
	run := publish(t, usual...)
	get(t, run, "/table/ranking.csv?year=2010",
		"source,population,name,sex,year,last_year,age,ex_rank,ex,ex_low,ex_high,"+
			"gini_rank,gini,gini_low,gini_high,note\n",
		"csv,A,A,male,2010,2010,0,4,75,74.02,75.98,2,0.12,",
		"csv,C,C,male,2010,2010,0,2,78,", "csv,E,E,male,2010,2010,0,2,78,",
		"csv,D,D,male,2010,2010,0,,95,", "flagged: falling rates")
	names := regexp.MustCompile(`<tr[^>]*><td class="text">(\w)<`)
	for sort, want := range map[string]string{
		"": "CABED", "gini": "CABED", "-gini": "EBACD", "ex": "BCEAD", "-ex": "ACEBD",
		"-population": "EDCBA", "x": "CABED",
	} {
		page := get(t, run, "/all?year=2010&sort="+sort, "<td>74.02 to 75.98</td>", "<td>0.1102 to 0.1298</td>")
		got := ""
		for _, match := range names.FindAllStringSubmatch(page, -1) {
			got += match[1]
		}
		if got != want {
			t.Errorf("sorted by %q: %s, want %s", sort, got, want)
		}
	}
}

// onePart stands in for the split of a comparison, so that the figure has a bar.
func onePart(_, _, _ string, _ []string) ([]report.Part, error) {
	return []report.Part{{Measure: "ex", Subgroup: "low", Effect: "mortality", Value: 1}}, nil
}

func TestAComparisonIsOfOneYearUnlessTwoAreGiven(t *testing.T) {
	run := publish(t, usual...)
	run.Split = onePart
	for query, want := range map[string]string{
		"versus=B":                            "A, men, 2010 against B, men, 2010",
		"versus=B&versus_year=2000":           "A, men, 2000 against B, men, 2000",
		"versus=B:male:2000":                  "A, men, 2000 against B, men, 2000",
		"versus=B&year=2000":                  "A, men, 2000 against B, men, 2000",
		"versus=B&year=2012&versus_year=2000": "A, men, 2012 against B, men, 2000",
		"versus=B&from=2005&versus_year=2000": "A, men, 2000 against B, men, 2000",
		"versus=A&versus_year=2000":           "A, men, 2012 against A, men, 2000",
		"versus=B&year=2012":                  "do not both have a table in 2012; the nearest is that of 2010",
		"versus=C&to=2009":                    "no year in common",
		"versus=B&by=cause":                   `There is no split by "cause"`,
	} {
		get(t, run, "/?population=A&"+query, want, `<figure id="versus"`)
	}
	get(t, run, "/compare?population=A&year=2010",
		"A, men, 2010 against B, men, 2010", "Life expectancy: 75.00 against 80.00.")
	get(t, run, "/figure/versus.csv?population=A&versus=B",
		"Year,2000,Difference (years),-2,", "Year,2010,Difference (years),-5,")
}

// lacks checks that a page has none of some texts.
func lacks(t *testing.T, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(page, text) {
			t.Errorf("the page has %q", text)
		}
	}
}

const remark = `role="alert"`

func TestTablesFromOtherAgesAreKeptApart(t *testing.T) {
	run := publish(t, table{"A", 2010, 75, 0.12, ""}, table{"B", 2010, 80, 0.13, ""},
		table{"Old", 2010, 18, 0.25, ""}, table{"Older", 2010, 20, 0.24, ""})
	lacks(t, get(t, run, "/compare?population=A&versus=Old", "starts at age 0, and that of Old, men at 65"), "<figure")
	get(t, run, "/compare?population=Old", "Old, men, 2010, from age 65 against Older, men, 2010, from age 65")
	get(t, run, "/all?population=Old", "Ranking of men in 2010, from age 65")
	get(t, run, "/table/ranking.csv?population=Old", "Older,male,2010,2010,65,1,20,", "B,male,2010,2010,0,,80,")
	get(t, run, "/?population=Old", "in 2 populations in 2010, from age 65, life expectancy ran from 18.0")
}

func TestASeriesWhoseFirstAgeChanges(t *testing.T) {
	run := publish(t, table{"A", 2010, 75, 0.12, ""}, table{"A/", 2012, 48, 0.15, ""}, table{"B", 2010, 80, 0.13, ""})
	get(t, run, "/figure/trends.csv?population=A",
		`"A, men",,Year,2010,Life expectancy (years),75,`,
		`"A, men, from age 30",,Year,2012,Life expectancy (years),48,`)
	get(t, run, "/table/ranking.csv?population=A", "A,male,2010,2010,0,2,75,")
}

func TestAReportComparesTwoYearsIfOneIsNotPossible(t *testing.T) {
	run := publish(t, usual...)
	run.Split = onePart
	for caveat, choice := range map[string]report.Choice{
		"no year in common among the chosen ones": {Populations: []string{"A"}, Versus: "C", To: 2009},
		"no table of C, men in 2000, so its last": {Populations: []string{"C"}, Versus: "B:male:2000"},
	} {
		run.Choice = choice
		if page := must(report.Write(t.Context(), run))[report.FileName]; !strings.Contains(string(page), caveat) {
			t.Errorf("the report lacks %q", caveat)
		}
	}
}

func TestASpanOfYearsStandsForEachOfThem(t *testing.T) {
	run := publish(t, table{"A", 2010, 75, 0.12, ""}, table{"A", 2012, 76, 0.11, ""}, table{"Span", 2010, 80, 0.1, ""})
	run.Split = onePart
	page := get(t, run, "/compare?population=A&versus=Span&year=2012", "A, men, 2012 against Span, men, 2010-2014")
	lacks(t, page, remark, "in each year that both have")
	get(t, run, "/table/ranking.csv?year=2012", "Span,male,2010,2014,0,1,80,79.02,", "A,male,2012,2012,0,2,76,")
}

func TestTheYearHoldsForTheWholePage(t *testing.T) {
	run := publish(t, usual...)
	for _, query := range []string{"from=2005&year=2000", "versus=B:male:2000", "versus=B&versus_year=2000"} {
		lacks(t, get(t, run, "/all?population=A&"+query, "Ranking of men in 2000"), remark)
	}
	lacks(t, get(t, run, "/all?population=C&year=2000", "Ranking of men in 2000"), remark)
	get(t, run, "/all?population=C&year=1900", "the nearest is that of 2010", "Ranking of men in 2010")
}

func TestAComparisonWithSubgroups(t *testing.T) {
	run := publish(t, table{"A", 2010, 75, 0.12, ""}, table{"A/low", 2010, 99, 0.1, "falling_rates"},
		table{"B", 2010, 80, 0.13, ""}, table{"B/low", 2010, 70, 0.1, ""},
		table{"G/low", 2010, 60, 0.2, ""}, table{"H/low", 2010, 62, 0.2, ""})
	run.Split = onePart
	get(t, run, "/compare?population=A&versus=B&by=subgroup", "flagged: 2010, A, low", "doubt about A/low")
	get(t, run, "/compare?population=A&versus=csv:B:low:male:2010", "A, men, 2010 against B, low, men, 2010")
	lacks(t, get(t, run, "/compare?population=G&versus=H", "G, low, men, 2010 against H, low, men, 2010"), remark)
}

func TestTheReleasedCompareStillDrawsTheBars(t *testing.T) {
	run := publish(t, usual...)
	var asked []string
	run.Compare = func(from, to string, _ []string) ([]report.Contribution, error) {
		asked = []string{from, to}
		return []report.Contribution{
			{Measure: "ex", Age: 0, Value: -1},
			{Measure: "ex", Age: 1, Value: -0.5},
			{Measure: "ex", Age: 5, Value: -3.5},
		}, nil
	}
	get(t, run, "/figure/versus.csv?population=A&versus=B",
		"2.5,Contribution (years),-1.5,", "7.5,Contribution (years),-3.5,")
	if !slices.Equal(asked, []string{"csv:B:all:male:2010", "csv:A:all:male:2010"}) {
		t.Errorf("it was asked for %v", asked)
	}
}

func TestAPageHasOnlyItsOwnWarnings(t *testing.T) {
	run := publish(t, usual...)
	for address, want := range map[string]string{
		"/?population=B": "B", "/compare?population=B&versus=C": "BC", "/all?year=2000": "AB", "/data": "ABCDE",
	} {
		page, got := get(t, run, address), ""
		for _, population := range "ABCDE" {
			if strings.Contains(page, "doubt about "+string(population)) {
				got += string(population)
			}
		}
		if got != want {
			t.Errorf("%s warns of %s, want %s", address, got, want)
		}
	}
	get(t, run, "/?population=A&from=2010", "2 warnings, such as", "Warnings about other years")
}

func TestTheBandsAndTheCrosses(t *testing.T) {
	get(t, publish(t, usual...), "/figure/trends.csv?population=C,D",
		`"C, men, 95% interval, lower end",,Year,2010,Life expectancy (years),77.02,`,
		`flagged,"D, men, 2010: falling_rates",Year,2010,Life expectancy (years),95,`)
}

func TestAPanicLeavesItsStackInTheLog(t *testing.T) {
	run, logged := publish(t, usual...), ""
	run.Bound = func(_, _ float64, _ int) (_, _ float64) { panic("no bound") }
	run.Log = func(message string) { logged = message }
	_, err := report.Write(t.Context(), run)
	if err == nil || !strings.Contains(err.Error(), "no bound") || !strings.Contains(logged, "figures.drawMaximum") {
		t.Errorf("got %v, and logged %q", err, logged)
	}
}

func TestADamagedTableIsNamed(t *testing.T) {
	run := publish(t, usual...)
	run.Log = func(message string) { t.Errorf("logged %s", message) }
	must(0, os.WriteFile(filepath.Join(run.Folder, "standard_errors.parquet"), []byte("damaged"), 0o666))
	_, err := report.Write(t.Context(), run)
	if err == nil || !strings.Contains(err.Error(), "standard_errors.parquet") {
		t.Errorf("got %v", err)
	}
	get(t, run, "/", "could not be shown", "standard_errors.parquet")
}
