//go:build cgo

package main

import (
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	"lifespan/outputs"
)

var viewComments = regexp.MustCompile(`(?m)^COMMENT ON .*;$`)

// A duck is a real DuckDB with a folder's views.
type duck struct {
	*sql.DB
	t testing.TB
}

func openEmpty(t testing.TB) duck {
	d := duck{must(sql.Open("duckdb", "")), t}
	t.Cleanup(func() { must(0, d.Close()) })
	d.SetMaxOpenConns(1)
	d.exec("SET threads = 1") // as the tests run side by side
	return d
}

// open returns a DuckDB with the views of an output folder. It leaves out their comments, which take most of the
// time. wellFormed reads those too.
func open(t testing.TB, dir string) duck {
	t.Helper()
	d := openEmpty(t)
	d.exec(viewComments.ReplaceAllString(read(filepath.Join(dir, "views.sql")), ""))
	return d
}

func (d duck) exec(statements string) {
	d.t.Helper()
	if _, err := d.Exec(statements); err != nil {
		d.t.Fatalf("%v\n%.300s", err, statements)
	}
}

// numbers returns all cells of a result, with NaN for null.
func (d duck) numbers(query string, args ...any) (values []float64) {
	d.t.Helper()
	rows, err := d.Query(fmt.Sprintf(query, args...))
	if err != nil {
		d.t.Fatalf("%v\n%s", err, query)
	}
	defer rows.Close()
	cells := make([]any, len(must(rows.Columns())))
	for rows.Next() {
		for i := range cells {
			cells[i] = &sql.NullFloat64{}
		}
		must(0, rows.Scan(cells...))
		for _, cell := range cells {
			if n := cell.(*sql.NullFloat64); n.Valid {
				values = append(values, n.Float64)
			} else {
				values = append(values, math.NaN())
			}
		}
	}
	must(0, rows.Err())
	return values
}

// near checks that a query gives as many cells as are wanted, each within a tolerance of its wanted value.
func (d duck) near(query string, tolerance float64, want ...float64) {
	d.t.Helper()
	got := d.numbers("%s", query)
	if tolerance > 1e-9 { // for the figures in docs/validation.md
		d.t.Logf("%.6g: %.110s", got, strings.Join(strings.Fields(query), " "))
	}
	for i := range max(len(got), len(want)) {
		if len(got) != len(want) || !(math.Abs(got[i]-want[i]) <= tolerance) {
			d.t.Errorf("got %v, want %v within %g\n%s", got, want, tolerance, query)
			return
		}
	}
}

// none checks that a query gives no rows.
func (d duck) none(query string) {
	d.t.Helper()
	d.near("SELECT count(*) FROM ("+query+")", 0, 0)
}

// key lists the columns that name a life table, and core the measures that every decomposition has.
const (
	key  = "source, population, subgroup, sex, year"
	core = "ex, gini, aid, sd, cv, edagger, entropy, gini_norm, sd_norm, edagger_norm"
)

// addsUp checks that a table's contributions sum to the change in measures, within 1e-9 of the
// measure's level, and returns the number of changes.
func (d duck) addsUp(table string) int {
	d.t.Helper()
	subgroup := "subgroup"
	if table == "subgroup_decompositions" {
		subgroup = "'all'"
	}
	var sums, misses []string
	for m := range strings.SplitSeq(core, ", ") {
		sums = append(sums, fmt.Sprintf("sum(%s) AS %[1]s", m))
		misses = append(misses, fmt.Sprintf("max(coalesce(abs(d.%s - (b.%[1]s - a.%[1]s)) / b.%[1]s, 1))", m))
	}
	d.near(fmt.Sprintf(`SELECT %s
		FROM (SELECT source, population, %s AS subgroup, sex, year, year_from, %s FROM %s GROUP BY ALL) d
		JOIN measures b USING (`+key+`)
		JOIN measures a
			ON (a.source, a.population, a.subgroup, a.sex, a.year)
			= (d.source, d.population, d.subgroup, d.sex, d.year_from)`,
		strings.Join(misses, ", "), subgroup, strings.Join(sums, ", "), table), 1e-9, make([]float64, len(misses))...)
	return int(d.numbers("SELECT count(DISTINCT (source, population, %s, sex, year)) FROM %s", subgroup, table)[0])
}

// wellFormed checks every table of a folder: its columns, its order, its null counts, and that
// filters which DuckDB answers from the footers agree with a look at each row.
func wellFormed(t *testing.T, dir string) {
	d := openEmpty(t)
	d.exec(read(filepath.Join(dir, "views.sql")))
	for _, table := range outputs.Tables() {
		if !exists(filepath.Join(dir, table.File())) {
			continue
		}
		path := outputs.SQLPath(dir, table)
		var order []string
		for _, i := range table.Order {
			order = append(order, table.Columns[i].Name)
		}
		keys := "(" + strings.Join(order, ", ") + ")"
		d.none(fmt.Sprintf(`SELECT 1 FROM (
				SELECT %s AS k, lag(%[1]s) OVER (ORDER BY file_row_number) AS before, file_row_number AS n
				FROM read_parquet(%s, file_row_number = true))
			WHERE n > 0 AND before >= k`, keys, path))
		if everyday := table == outputs.Measures || table == outputs.Problems; !everyday && !runsLong() {
			continue // one writer makes all tables, and these two have every type of column, with nulls
		}
		d.footersAgree(table, path)
	}
}

// footersAgree checks each column's type, place and comment, and what the file's footers say of its nulls and range.
func (d duck) footersAgree(table *outputs.Table, path string) {
	d.t.Helper()
	// A table of DuckDB's own has no footers to trust.
	d.exec(fmt.Sprintf(`CREATE OR REPLACE TABLE plain AS FROM %s;
		CREATE OR REPLACE TABLE footers AS FROM parquet_metadata(%s)`, table.Name, path))
	for i, c := range table.Columns {
		nulls := d.numbers("SELECT count(*) FILTER (%s IS NULL) FROM plain", c.Name)[0]
		d.near(fmt.Sprintf(`SELECT (SELECT count(*) FROM %[1]s WHERE %[2]s IS NULL),
				(SELECT coalesce(sum(stats_null_count), 0)::DOUBLE FROM footers
				WHERE path_in_schema = '%[2]s')`, table.Name, c.Name), 0, nulls, nulls)
		d.near(fmt.Sprintf(`SELECT count(*) FROM duckdb_columns()
			WHERE table_name = '%s' AND column_name = '%s' AND column_index = %d
				AND data_type = '%s' AND comment != ''`, table.Name, c.Name, i+1, c.Type), 0, 1)
		if c.Type == outputs.Double {
			d.none(fmt.Sprintf("FROM plain WHERE NOT isfinite(%s)", c.Name))
			continue
		}
		for _, end := range []string{"min", "max"} {
			var value sql.NullString
			must(0, d.QueryRow(fmt.Sprintf("SELECT %s(%s)::VARCHAR FROM plain", end, c.Name)).Scan(&value))
			filter := fmt.Sprintf("%s = '%s'", c.Name, strings.ReplaceAll(value.String, "'", "''"))
			if value.Valid {
				matching := d.numbers("SELECT count(*) FILTER (%s) FROM plain", filter)[0]
				d.near(fmt.Sprintf("SELECT count(*) FROM %s WHERE %s", table.Name, filter), 0, matching)
			}
		}
	}
}

func TestDemoFillsEveryTable(t *testing.T) {
	t.Parallel()
	out := demoOutput(t)
	wellFormed(t, out)
	d := open(t, out)
	for _, table := range outputs.Tables() {
		if d.numbers("SELECT count(*) FROM %s", table.Name)[0] == 0 {
			t.Errorf("%s is empty", table.Name)
		}
	}
	d.none("FROM populations WHERE source != 'demo' OR population NOT LIKE 'SYNTH%'")
	d.none("FROM problems WHERE severity != 'note'")
	d.near(`SELECT count(DISTINCT kind), count(DISTINCT variant), max(abs(value / target - 1))
		FROM forecast_measures`, 1e-9, 2, 4, 0)
	for _, table := range []string{"decompositions", "cause_decompositions", "subgroup_decompositions"} {
		d.addsUp(table)
	}
	d.near("SELECT max(abs(early + late + remainder - change)) FROM changes", 1e-8, 0)
	d.near(`SELECT max(abs(c.standard_error - sqrt(a.gini ^ 2 + b.gini ^ 2)))
		FROM changes c JOIN standard_errors b USING (`+key+`)
		JOIN standard_errors a
			ON (a.population, a.subgroup, a.sex, a.year) = (c.population, c.subgroup, c.sex, c.year_from)
		WHERE measure = 'gini'`, 1e-15, 0)
}

// DuckDB's own aggregates are the check on the summaries.
func TestSummariesAgreeWithSQL(t *testing.T) {
	t.Parallel()
	d := open(t, demoOutput(t))
	d.exec("CREATE VIEW m AS FROM measures WHERE subgroup = 'all'")
	d.near(`SELECT max(abs(pearson - (SELECT corr(ex, cv) FROM m WHERE m.sex = c.sex AND abs(m.year - c.year) <= 2)))
		FROM correlations c WHERE measure = 'cv'`, 1e-9, 0)
	d.none(`SELECT sex, year, population, value FROM best_practice WHERE measure = 'sd'
		EXCEPT SELECT sex, year, arg_min(population, sd), min(sd) FROM m GROUP BY ALL`)
	d.none(`SELECT rank, rank() OVER (PARTITION BY sex, year, omega ORDER BY gini_norm) AS want
		FROM omega_ranks QUALIFY rank != want`)
	d.near(`SELECT max(abs(r.gini_norm - m.gini * omega / (omega - ex)))
		FROM omega_ranks r JOIN m USING (`+key+`)`, 1e-12, 0)
	d.near(`SELECT max(abs(share_robust - (SELECT avg((omega IS NULL OR omega > omega_to)::INT)
			FROM omega_crossings c WHERE (c.sex, c.year) = (r.sex, r.year))))
		FROM omega_robustness r`, 1e-12, 0)
	// In 2015 the subgroups have equal births, so the variance between them needs no weights.
	d.near(`SELECT max(abs(between_groups - (SELECT var_pop(ex) FROM measures m
			WHERE subgroup != 'all' AND (m.sex, m.year) = (b.sex, b.year))))
		FROM between_within b WHERE measure = 'variance' AND year = 2015`, 1e-9, 0)
}

func TestEachCompressionHoldsTheSameRows(t *testing.T) {
	t.Parallel()
	var dirs []string
	for _, compression := range []string{"snappy", "zstd", "none"} {
		out := run(t, testdata("causes.csv"), testdata("hmd"), "--set", "output.compression="+compression)
		pipeline("verify", out).want(t, 0)
		dirs = append(dirs, out)
		for _, table := range []*outputs.Table{outputs.LifeTables, outputs.Changes, outputs.Populations} {
			open(t, out).none(fmt.Sprintf("FROM %s EXCEPT FROM %s", table.Name, outputs.SQLPath(dirs[0], table)))
		}
	}
	path := outputs.SQLPath(dirs[1], outputs.Measures)
	open(t, dirs[1]).none("FROM parquet_metadata(" + path + ") WHERE compression != 'ZSTD'")
}

func TestSyntheticFilesGiveTheirOwnLifeExpectancy(t *testing.T) {
	t.Parallel()
	out := run(t, testdata("hmd"), testdata("gho.csv"), testdata("who"), "--population", "GHO")
	wellFormed(t, out)
	d := open(t, out)
	d.near("SELECT ex FROM measures WHERE population = 'TST' AND sex = 'female' AND year = 2000", 0.005, 75.29)
	d.near("SELECT ex FROM measures WHERE population = 'GHO' ORDER BY sex", 1e-6, 75.179419, 71.247522)
	d.near("SELECT count(*) FROM measures WHERE population IN ('TST', 'WHO9990')", 0, 12)
	d.near("SELECT count(*) FROM problems WHERE year = 2002 AND message LIKE 'skipped%'", 0, 3)
	d.near("SELECT count(*) FROM populations WHERE name = 'Testland'", 0, 2)
	d = open(t, run(t, testdata("hld.csv")))
	d.near("SELECT ex FROM measures WHERE subgroup = 'all'", 0.01, 71.39)
}

func TestSettingsReachTheTables(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write(filepath.Join(dir, "omega.csv"), "year,omega\n1999,50\n2001,90\n")
	config := write(filepath.Join(dir, "s.toml"), `
		[measures]
		omega = "omega.csv"
		ages = "all"
		ranges = ["15-60", "17-60"]
		lifespan = "achieved"
		[decomposition]
		method = "stepwise"
		[[compare]]
		name = "gap"
		from = "Côte Test:male:2001"
		to = "côte test:female:2001"
		by = "cause"
		measure = ["theil"]`)
	d := open(t, run(t, testdata("causes.csv"), "--config", config))
	d.near("SELECT count(*), count(age_to) FROM measures_by_age", 0, 4*20, 4)
	d.near("SELECT max(abs(gini - aid / (age + ex))) FROM measures_by_age", 1e-15, 0)
	// Omega is 70 in 2000, below both life expectancies.
	d.near(`SELECT count(gini_norm) FILTER (year = 2000), max(abs(gini_norm - gini * 90 / (90 - ex)))
		FROM measures`, 1e-12, 0, 0)
	d.near(`SELECT count(*) FROM problems
		WHERE severity = 'warning' AND year = 2000 AND message LIKE 'omega, 70,%'`, 0, 2)
	d.near("SELECT count(gini_norm), count(gini) FROM decompositions WHERE age IS NOT NULL", 0, 0, 2*19)
	d.near(`SELECT sum(contribution) - (SELECT sum(IF(sex = 'male', -theil, theil)) FROM measures WHERE year = 2001)
		FROM comparisons WHERE name = 'gap'`, 1e-12, 0)

	write(filepath.Join(dir, "omega.csv"), "year,omega\n2000,110\n2001,120\n")
	open(t, run(t, testdata("causes.csv"), "--config", config)).addsUp("cause_decompositions")
}

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	const name = "=1+1'); DROP VIEW measures; <img src=x onerror=alert(1)>\x1b[31m"
	dir := t.TempDir()
	table := strings.NewReplacer("Côte Test", name, "external", "@"+name).Replace(read(testdata("causes.csv")))
	input := write(filepath.Join(dir, "in.csv"), table)
	out := filepath.Join(dir, "year=1", "it's [a]; --")
	printed := pipeline("run", input, "--out", out).want(t, 0)
	open(t, out).near("SELECT count(*), min(year) FROM measures WHERE population LIKE '=1+1%'", 0, 4, 2000)
	page := read(filepath.Join(out, "report.html"))
	if strings.Contains(page, "<img") || strings.Contains(page, "\x1b") || !strings.Contains(page, "&lt;img") {
		t.Error("the report does not show the name as text")
	}
	args := []string{"compare", input, "--from", name + ":male:2000", "--to", name + ":male:2001", "--by", "cause"}
	asJSON := pipeline(append(args, "--format", "json")...)
	asCSV := pipeline(append(args, "--format", "csv")...).want(t, 0, ",'@=1+1")
	for _, r := range []result{printed, pipeline("check", input), pipeline(args...), asJSON, asCSV} {
		if r.status != 0 || strings.Contains(r.stdout+r.stderr, "\x1b") {
			t.Errorf("status %d, printed %q", r.status, r.stdout+r.stderr)
		}
	}
}

func TestSmallPopulationsGiveFiniteResults(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,deaths,exposure\n"
	for year := range 6 {
		for age := range 106 {
			exposure := max(0, 40*float64(98+year-age)/100)
			deaths := float64((age*7+year*3)%23/22 + max(age-88, 0)%3)
			table += fmt.Sprintf("tiny,male,%d,%d,%g,%g\n", 2000+year, age, deaths, exposure)
		}
	}
	for _, setting := range []string{textbook, "life_tables.old_ages=modelled", "life_tables.smooth=true"} {
		out := run(t, csvFile(t, table), "--set", setting)
		if runsLong() {
			wellFormed(t, out)
		}
		d := open(t, out)
		d.none("FROM life_tables WHERE NOT isfinite(mx + ax + ex)")
		d.near("SELECT count(*), count(ex + gini + theil + mld + c50 + sd_norm) FROM measures", 0, 6, 6)
		d.near("SELECT count(ex + gini_norm) FROM standard_errors", 0, 6)
		if setting == textbook {
			d.near(`SELECT (count(*) FILTER (mx > 1) > 0 AND count(*) FILTER (mx = 0) > 0 AND max(qx) = 1)::INT
				FROM life_tables`, 0, 1)
		}
		d.addsUp("decompositions")
	}
}
