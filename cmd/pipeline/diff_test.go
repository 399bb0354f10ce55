//go:build cgo

package main

import (
	"archive/zip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// survivalTable is a user's table of rates for the years given. raised multiplies that at age 60 in some of them.
func survivalTable(raised map[int]float64, years ...int) string {
	text := "population,sex,year,age,mx\n"
	for _, year := range years {
		for age := range 101 {
			rate := hazard(float64(age), -0.01*float64(year-2000))
			if factor := raised[year]; age == 60 && factor != 0 {
				rate *= factor
			}
			text += fmt.Sprintf("=A,female,%d,%d,%g\n", year, age, rate)
		}
	}
	return text
}

// diffTables returns the tables that diff lists, in its order, and the rows of the CSV.
func diffTables(t *testing.T, old, now string) (tables []string, rows [][]string) {
	t.Helper()
	printed := pipeline("diff", old, now, "--format", "csv").want(t, 0).stdout
	rows = must(csv.NewReader(strings.NewReader(printed)).ReadAll())
	if got := strings.Join(rows[0], ","); got != "source,population,subgroup,sex,year,status,measure,old,new" {
		t.Errorf("the header is %s", got)
	}
	for _, row := range rows[1:] {
		tables = append(tables, strings.Join([]string{row[1], row[3], row[4], row[5]}, " "))
	}
	return slices.Compact(tables), rows[1:]
}

func TestDiffListsTheLargestRevisionFirst(t *testing.T) {
	t.Parallel()
	input := tempFile(t, "mine.csv", survivalTable(nil, 2000, 2001, 2002, 2003))
	old := run(t, input)
	write(input, survivalTable(map[int]float64{2001: 1.01, 2002: 2}, 2001, 2002, 2003, 2004))
	now := run(t, input)
	tables, rows := diffTables(t, old, now)
	want := []string{
		"'=A female 2002 revised", "'=A female 2001 revised", "'=A female 2000 removed", "'=A female 2004 added",
	}
	if !slices.Equal(tables, want) {
		t.Fatalf("got %q, want %q", tables, want)
	}
	for _, row := range rows {
		for i, folder := range []string{old, now} {
			if row[4] == "2002" && row[6] == "gini" {
				gini := must(strconv.ParseFloat(row[7+i], 64))
				open(t, folder).near("SELECT gini FROM measures WHERE year = 2002", 0, gini)
			}
		}
	}
	pipeline("diff", old, now).
		want(t, 0, "2 revised, 1 removed, 1 added", "input: different; settings: same; program: same")
	pipeline("diff", now, now).want(t, 0, "0 revised, 0 removed, 0 added", "input: same")
	pipeline("diff", now, run(t, input, "--set", "measures.omega=130")).
		want(t, 0, "4 revised", "input: same; settings: different", "measures.omega is 130")
	pipeline("diff", old, run(t, input, "--set", "output.skip=measures")).want(t, 0, "2 revised, 1 removed, 1 added")
	pipeline("diff", old, run(t, input, "--set", "output.tables=thresholds")).want(t, 0, "not compared")
	pipeline("diff", old, t.TempDir()).want(t, 1, "has no manifest.json")
	pipeline("diff", old, now, "--format", "xml").want(t, 2, "table, csv or json")
	var whole struct{ Changes []struct{ Old, New *float64 } }
	must(0, json.Unmarshal([]byte(pipeline("diff", old, now, "--format", "json").want(t, 0).stdout), &whole))
	last := whole.Changes[len(whole.Changes)-1]
	if len(whole.Changes) != len(rows) || last.Old != nil || last.New == nil {
		t.Errorf("the JSON has %d changes and the CSV %d, or the added table has an old value",
			len(whole.Changes), len(rows))
	}
}

func TestARerunWarnsOnlyOfALargeRevision(t *testing.T) {
	t.Parallel()
	input := tempFile(t, "mine.csv", survivalTable(nil, 2000, 2001))
	out := runWithReport(t, input)
	rerun := func(factor float64, args ...string) result {
		write(input, survivalTable(map[int]float64{2001: factor}, 2000, 2001))
		return pipeline(append([]string{"run", input, "--out", out}, args...)...).want(t, 0)
	}
	if rerun(1); len(manifestOf(out).SincePrevious) != 0 {
		t.Errorf("nothing changed, and the manifest says %q", manifestOf(out).SincePrevious)
	}
	if r := rerun(1.01, "--quiet"); r.stderr != "" {
		t.Errorf("a small revision would send mail: %s", r.stderr)
	}
	const summary = "1 revised, 0 removed, 0 added"
	rerun(2).want(t, 0, summary, "warning: 1 life table moved by more than 0.1 years", "=A female 2001")
	for _, file := range []string{"manifest.json", "report.html"} {
		if !strings.Contains(read(filepath.Join(out, file)), summary) {
			t.Errorf("%s lacks the summary", file)
		}
	}
	if r := rerun(1, "--quiet", "--set", "output.warn_above=1"); r.stderr != "" {
		t.Errorf("a revision below the set size warned: %s", r.stderr)
	}
	must(0, os.Truncate(filepath.Join(out, "measures.parquet"), 100))
	rerun(2).want(t, 0, "could not be compared")
}

func TestDiffSeesARevisedForecast(t *testing.T) {
	t.Parallel()
	old := demoOutput(t)
	now := newOutputPath(t)
	pipeline("demo", "--out", now, "--set", "forecast.fit_to=2010", "--set", "output.report=false").want(t, 0)
	pipeline("diff", old, now).want(t, 0, "0 revised, 0 removed, 0 added", "Years of forecasts revised")
}

func TestDiffReadsTheFirstFormat(t *testing.T) {
	t.Parallel()
	first := testdata("format1")
	tables, _ := diffTables(t, first, demoOutput(t))
	removed := slices.DeleteFunc(tables, func(table string) bool { return !strings.HasSuffix(table, " removed") })
	d := open(t, demoOutput(t))
	d.near(fmt.Sprintf(`SELECT count(*)
		FROM '%s/measures.parquet'
		ANTI JOIN measures USING (source, population, subgroup, sex, year)`, first), 0, float64(len(removed)))
	pipeline("diff", first, demoOutput(t)).want(t, 0, "program: different")
}

func TestDiffFindsOneChangedRateAndOneDroppedYearOfTheHMD(t *testing.T) {
	t.Parallel()
	archive := must(zip.OpenReader(shared(t, strings.TrimPrefix(hmdZip, sharedDir))))
	defer archive.Close()
	path := must(fs.Glob(archive, "*/*/*/SWE.fltper_1x1.txt"))[0]
	lines := strings.SplitAfter(string(must(fs.ReadFile(archive, path))), "\n")
	input := tempFile(t, "SWE.fltper_1x1.txt", strings.Join(lines, ""))
	old := run(t, input)
	for i, line := range lines {
		switch cells := strings.Fields(line); {
		case len(cells) > 3 && cells[0] == "1990" && cells[1] == "70":
			raised := must(strconv.ParseFloat(cells[3], 64)) + 0.00003
			lines[i] = strings.Replace(line, cells[3], fmt.Sprintf("%.5f", raised), 1)
		case len(cells) > 3 && cells[0] == "1950":
			lines[i] = ""
		}
	}
	write(input, strings.Join(lines, ""))
	tables, _ := diffTables(t, old, run(t, input))
	if !slices.Equal(tables, []string{"SWE female 1990 revised", "SWE female 1950 removed"}) {
		t.Errorf("got %q", tables)
	}
}
