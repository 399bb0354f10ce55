//go:build cgo

package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"lifespan/cmd/pipeline/batch"
	"lifespan/configs"
	"lifespan/outputs"
)

const baseAndTrend = `gaps.to = [{name = "base", year = 2019}, {name = "trend", expected = true}]
`

// gapsInTime checks the gaps base and trend of an output with forecasts, and returns the number of shock years.
func (d duck) gapsInTime() float64 {
	d.t.Helper()
	d.near(`SELECT max(abs(g.ex - c.ex) + abs(g.edagger - c.edagger)), count(*) - count(g.ex + c.ex)
		FROM (FROM gap_decompositions WHERE gap = 'base' AND year = 2020) g
		FULL JOIN (FROM decompositions WHERE year = 2020) c USING (`+key+`, age)`, 1e-12, 0, 0)
	d.near(`SELECT max(abs(difference - (b.ex - a.ex))) FROM gaps JOIN measures b USING (`+key+`)
		JOIN measures a ON (a.population, a.sex, a.year) = (b.population, b.sex, 2019)
		WHERE gap = 'base' AND measure = 'ex'`, 1e-12, 0)
	lost := recipe("forecasts", "years_lost")
	found := d.numbers(`SELECT max(abs(years_lost + ex)), count(*) - count(years_lost + ex), count(*) FROM (%s)
		FULL JOIN (SELECT population, sex, year, sum(ex) AS ex FROM gap_decompositions
			WHERE gap = 'trend' GROUP BY ALL) USING (population, sex, year)`, lost)
	if !(found[0] < 1e-8) || found[1] != 0 {
		d.t.Errorf("the gaps to the expected miss the years lost by %g, and %g are unmatched", found[0], found[1])
	}
	return found[2]
}

func TestGapsToABaseYearAndToTheExpected(t *testing.T) {
	t.Parallel()
	d := openEmpty(t)
	input := d.saved(`SELECT * REPLACE (deaths * IF(year = 2020 AND age >= 60, 1.2, 1) AS deaths)
		FROM '` + csvFile(t, logLinear("F", 1995, 2021)) + `'`)
	const ownTrend = baseAndTrend + "forecast.reference = 'none'\n" // which continues the input's law
	out := runWith(t, ownTrend+"forecast.enabled = true\nforecast.until = 2025", input)
	got := open(t, out)
	if shocks := got.gapsInTime(); shocks != 2 {
		t.Errorf("found %g shock years", shocks)
	}
	// The shock struck only the old, and only in 2020.
	got.near(`SELECT sum(ex) FILTER (year = 2020 AND age < 60), sum(ex) FILTER (year = 2021)
		FROM gap_decompositions WHERE gap = 'trend'`, 0.03, 0, 0)
	got.near(`SELECT count(*), count(standard_error) FROM gaps
		WHERE gap = 'trend' AND versus = 'expected' AND measure = 'ex'`, 0, 2, 0)

	// The gap needs no tables of forecasts, and is drawn.
	plain := runWithReport(t, append(settingsFile(t, ownTrend), input)...)
	open(t, plain).sameRows("gaps", "true", out, "true", key+", gap, measure", "difference")
	page := read(filepath.Join(plain, "report.html"))
	if exists(filepath.Join(plain, outputs.ForecastRates.File())) || !strings.Contains(page, `id="gap_2"`) {
		t.Error("expected two figures of gaps, and no table of forecasts")
	}
	pipeline("run", testdata("causes.csv"), "--out", newOutputPath(t), "--set", strings.TrimSpace(baseAndTrend)).
		want(t, 0, "no series has the gap base", "no series has the gap trend")
}

func TestTheUSAsGapsInThePandemic(t *testing.T) {
	t.Parallel()
	shared(t, "")
	out := runWith(t, baseAndTrend+"forecast.enabled = true\ninput.populations = ['USA', 'SWE']", hmdZip)
	if shocks := open(t, out).gapsInTime(); shocks < 12 {
		t.Errorf("found %g shock years", shocks)
	}
}

func TestAnEarlierOutputKeepsItsCausesAndIntervals(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	d.exec("DELETE FROM regions WHERE population != 'East' OR subgroup > 'd2' OR year = 2002")
	counted := d.saved(labelled("FROM regions"))
	rates := d.saved(labelled(`SELECT population, sex, year, age, cause, deaths / exposure AS mx
		FROM regions WHERE subgroup = 'd1'`))
	for _, c := range []struct{ input, setting, by string }{
		{counted, "life_tables.smooth=false", "cause"},
		{counted, textbook, "subgroup"},
		{counted, "life_tables.smooth=true", "cause"},
		{d.saved("FROM regions WHERE age < 85 ORDER BY ALL"), "life_tables.smooth=false", "age"},
		{rates, textbook, "cause"},
	} {
		out := run(t, c.input, "--set", c.setting)
		comparison := func(input ...string) string {
			args := []string{
				"--from", "East:male:2000", "--to", "East:male:2001",
				"--by", c.by, "--measure", "ex,edagger", "--format", "csv",
			}
			return csvFile(t, pipeline(slices.Concat([]string{"compare"}, input, args)...).want(t, 0).stdout)
		}
		first, again := comparison(c.input, "--set", c.setting), comparison(out)
		d.near(fmt.Sprintf(`SELECT max(abs(a.contribution - b.contribution)),
				coalesce(max(abs(a.standard_error::DOUBLE - b.standard_error::DOUBLE)), 0),
				count(a.standard_error) - count(b.standard_error)
			FROM '%s' a POSITIONAL JOIN '%s' b`, first, again), 1e-7, 0, 0, 0)
		open(t, run(t, out)).
			sameRows("counts", "true", out, "true", key+", age, cause", "deaths, exposure, width, share")
	}
}

func TestExportGivesEveryDigitAndKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	const name = "=Côte, 007"
	table := strings.ReplaceAll(read(testdata("causes.csv")), "Côte Test", `"`+name+`"`)
	out := run(t, csvFile(t, table), testdata("hmd"))
	d := open(t, out)
	for _, table := range []string{"measures", "counts", "populations"} {
		file := csvFile(t, pipeline("export", out, table).want(t, 0, "'=Côte").stdout)
		d.exec(fmt.Sprintf(`CREATE OR REPLACE TABLE back AS FROM %s LIMIT 0;
			COPY back FROM '%s' (HEADER)`, table, file))
		// The export puts an apostrophe before a name that a spreadsheet would take for a formula.
		d.exec("UPDATE back SET population = ltrim(population, '''')")
		if table == "populations" {
			d.exec("UPDATE back SET name = ltrim(name, '''')")
		}
		d.none(fmt.Sprintf("(FROM back EXCEPT ALL FROM %s) UNION ALL (FROM %[1]s EXCEPT ALL FROM back)", table))
	}
	path := filepath.Join(t.TempDir(), "part.xlsx")
	pipeline("export", out, "measures", "--population", name, "--population", "tst",
		"--sex", "women", "--from", "2001", "--to", "2001", "--out", path).want(t, 0)
	book := must(excelize.OpenFile(path))
	defer book.Close()
	rows := must(book.GetRows("measures", excelize.Options{RawCellValue: true}))
	explained := must(book.GetRows("columns"))
	ex := d.numbers("SELECT ex FROM measures WHERE source = 'csv' AND sex = 'female' AND year = 2001")[0]
	want := fmt.Sprintf("%.15g", ex)
	rowsAreRight := len(rows) == 3 && rows[1][1] == name && rows[1][7] == want
	nameIsText := must(book.GetCellFormula("measures", "B2")) == ""
	if !rowsAreRight || !nameIsText || explained[8][3] != "life expectancy" {
		t.Errorf("want ex = %s, got %q and %q", want, rows, explained[8])
	}
	for text, args := range map[string][]string{
		`no table "mesures"`:           {"mesures"},
		`no population "TTS"`:          {"measures", "--population", "TST,TTS"},
		"no column population":         {"correlations", "--population", "TST"},
		"no row of measures":           {"measures", "--from", "2050"},
		"expected the format":          {"measures", "--format", "dta"},
		"part of the published output": {"measures", "--out", filepath.Join(out, "views.sql")},
	} {
		if r := pipeline(append([]string{"export", out}, args...)...).want(t, 2, text); r.stdout != "" {
			t.Errorf("%v printed %q", args, r.stdout)
		}
	}
	pipeline("export", testdata("format1"), "measures").want(t, 0, "c50\n") // which was the last column then
}

func TestMoreRowsThanASheetHoldsAreRefused(t *testing.T) {
	t.Parallel()
	path := tempFile(t, "all.xlsx", "kept")
	pipeline("export", hmdOutput(t), "life_tables", "--out", path).want(t, 2, "a sheet holds 1048575 rows")
	if read(path) != "kept" {
		t.Error("the earlier file was lost")
	}
}

func TestARunFromGoGivesWhatTheCommandGives(t *testing.T) {
	t.Parallel()
	config := settingsFile(t, fmt.Sprintf(`input.paths = ['%s']
		compare = [{name = "c", from = "Côte Test:male:2000", to = "Côte Test:male:2001"}]`,
		must(filepath.Abs(testdata("causes.csv")))))
	out := newOutputPath(t)
	must(batch.Run(t.Context(), must(configs.Load(nil, config[1], nil)), out))
	byCommand := runWithReport(t, config...)
	asManyFiles := len(manifestOf(out).Outputs) == len(manifestOf(byCommand).Outputs)
	if tableHashes(out) != tableHashes(byCommand) || !asManyFiles {
		t.Errorf("got %s, want %s", tableHashes(out), tableHashes(byCommand))
	}
	badTable := csvFile(t, "population,sex,year,age,mx\nA,male,2000,0,x\n")
	bad := must(configs.Load(nil, "", []string{"input.paths=" + badTable}))
	if _, err := batch.Run(t.Context(), bad, out); err == nil || !strings.Contains(err.Error(), ".csv:2") {
		t.Errorf("bad input gave %v", err)
	}
	ended, end := context.WithCancel(t.Context())
	end()
	good := must(configs.Load(nil, "", []string{"input.paths=" + testdata("hmd")}))
	if _, err := batch.Run(ended, good, out); err == nil || tableHashes(out) != tableHashes(byCommand) {
		t.Errorf("a run that was called off gave %v, or changed the folder", err)
	}
}

// recipe returns the block of code in a page of the manual that holds some text.
func recipe(page, text string) string {
	content := read("../../docs/" + page + ".md")
	for _, block := range regexp.MustCompile("(?s)```[a-z]+\n(.*?)```").FindAllStringSubmatch(content, -1) {
		if strings.Contains(block[1], text) {
			return strings.TrimSuffix(strings.TrimSpace(block[1]), ";")
		}
	}
	panic("the manual has no recipe with " + text)
}

// The recipes run on rates that are constant below age 70 and above it, for which each has a closed form.
func TestRecipesGiveTheirClosedForms(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	d := openEmpty(t)
	input := d.saved(`SELECT 'SYNTH_A' AS population, 'female' AS sex, year,
			age || IF(age = 110, '+', '') AS age, 1e5 AS exposure, 1e5 * m AS deaths, 1 / m - 1 / (exp(m) - 1) AS ax
		FROM (SELECT *, IF(year = 2020, 0.008, 0.01) * IF(age < 70, 1, 10) AS m
			FROM (VALUES (1980), (2000), (2010), (2020)) y(year), range(111) a(age))`)
	got := open(t, run(t, input, "--set", textbook))
	const ex = "(1 - exp(-70 * %[1]s)) / %[1]s + exp(-70 * %[1]s) / (%[2]s)"
	e := func(young, old string) string { return fmt.Sprintf(ex, young, old) }
	near := func(text, column, want string, tolerance float64) {
		t.Helper()
		query := fmt.Sprintf("SELECT %s - (%s) FROM (%s) WHERE year = 2020", column, want, recipe("recipes", text))
		got.near(query, tolerance, 0)
	}
	// The European standard has 14,000 of its 100,000 people at 70 and over.
	near("per_100000", "per_100000", "1e5 * 0.008 * (0.86 + 10 * 0.14)", 1e-6)
	near("healthy_years", "healthy_years", `0.95 * (1 - exp(-50 * 0.008)) / 0.008
		+ 0.8 * (exp(-50 * 0.008) - exp(-70 * 0.008)) / 0.008
		+ 0.55 * exp(-70 * 0.008) / 0.08`, 1e-6)
	// Life expectancy at age x below 70 is 1/m less what the higher rate takes away. Its mean over the ages follows.
	near("years_of_life_lost", "years_of_life_lost",
		"800 * (70 / 0.008 - (1 / 0.008 - 1 / 0.08) * (1 - exp(-70 * 0.008)) / 0.008) + 41 * 1e5", 1e-6)

	whatIf := filepath.Join(dir, "what_if.csv")
	got.exec(strings.Replace(recipe("recipes", "TO 'what_if.csv'"), "what_if.csv", whatIf, 1))
	wanted := "IF(population = 'as_it_is', " + e("0.008", "0.08") + ", " + e("0.004", "0.08") + ")"
	open(t, run(t, whatIf)).near("SELECT ex - "+wanted+" FROM measures ORDER BY population", 1e-3, 0, 0)

	words := strings.Fields(recipe("recipes", "bridge_gaps"))
	chosen := open(t, run(t, append([]string{input, "--set", textbook}, words[3:]...)...))
	wanted = "IF(year = 2020, " + e("0.008", "0.08") + " - (" + e("0.01", "0.1") + "), 0)"
	chosen.near("SELECT year_from, change - "+wanted+" FROM changes WHERE measure = 'ex'", 1e-6, 1980, 0, 2000, 0)
}

func TestTheRecipeForRRunsTheProgram(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("Rscript"); err != nil {
		skip(t, "Rscript is not installed")
	}
	dir := t.TempDir()
	paths := strings.NewReplacer(
		`"pipeline"`, fmt.Sprintf("%q", binary()), "my_table.csv", must(filepath.Abs(testdata("hmd"))))
	script := paths.Replace(recipe("recipes", "system2")) +
		"\nwith(subset(measures, sex == 'female' & year == 2000), cat(population, round(ex, 2)))"
	runIn(dir, "Rscript", write(filepath.Join(dir, "s.R"), script)).want(t, 0, "TST 75.29")
}
