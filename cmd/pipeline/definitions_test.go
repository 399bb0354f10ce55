//go:build cgo

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lifespan/outputs"
)

// Every table is held to a definition in testdata/definitions, which computes it from the input in
// SQL. A table or column without one fails.
func TestEveryColumnMatchesItsDefinition(t *testing.T) {
	t.Parallel()
	t.Run("by default", func(t *testing.T) {
		matchDefinitions(t, definedPanels(t, "modelled"), definedForecasts(t, "guided"))
	})
	t.Run("by the textbook and the paper", func(t *testing.T) {
		long(t)
		matchDefinitions(t, definedPanels(t, "observed"), definedForecasts(t, "paper"))
	})
}

// matchDefinitions holds each table to its definition: those of forecasts in one output, and the rest in another.
func matchDefinitions(t *testing.T, panels, forecasts duck) {
	forecasts.near("SELECT count(target), max(abs(value - target)) FROM forecast_measures", 1e-7, 6, 0)
	for _, table := range outputs.Tables() {
		t.Run(table.Name, func(t *testing.T) {
			d := duck{panels.DB, t}
			if strings.HasPrefix(table.Name, "forecast_") {
				d.DB = forecasts.DB
			}
			if wrong := d.departures(table, table.Name); wrong != nil {
				t.Fatalf("these depart from their definition: %v", wrong)
			}
			if !runsLong() {
				return
			}
			// The check must be able to fail, so it has to notice any two neighbouring columns that trade their values.
			for i, a := range table.Columns[:len(table.Columns)-1] {
				if b := table.Columns[i+1]; a.Type == b.Type {
					if a.Name == "population" && b.Name == "name" {
						// A user's table has only the code. TestSyntheticFilesGiveTheirOwnLifeExpectancy has a name.
						continue
					}
					const swap = `(SELECT * REPLACE ("%s" AS "%s", "%[2]s" AS "%[1]s") FROM %[3]s)`
					swapped := fmt.Sprintf(swap, a.Name, b.Name, table.Name)
					if d.departures(table, swapped) == nil {
						t.Errorf("a swap of %s and %s would pass", a.Name, b.Name)
					}
				}
			}
		})
	}
}

// departures compares a relation with a table's definition, and returns the columns that differ.
// The definitions' numerical derivatives are good to a millionth of a column's largest value.
func (d duck) departures(table *outputs.Table, relation string) (wrong []string) {
	d.t.Helper()
	var sameKey, names, counts []string
	for i, c := range table.Columns {
		differs := fmt.Sprintf(`got."%s" IS DISTINCT FROM want."%[1]s"`, c.Name)
		if slices.Contains(table.Order, i) {
			sameKey = append(sameKey, fmt.Sprintf(`got."%s" IS NOT DISTINCT FROM want."%[1]s"`, c.Name))
		} else if c.Type == outputs.Double {
			tolerance := fmt.Sprintf(`1e-6 * (SELECT max(abs("%s")) FROM want)`, c.Name)
			differs = fmt.Sprintf(`coalesce(abs(got."%s" - want."%[1]s") > %s, %s)`, c.Name, tolerance, differs)
		}
		names = append(names, c.Name)
		counts = append(counts, "count(*) FILTER ("+differs+")")
	}
	found := d.numbers(`WITH want AS (SELECT 'csv' AS source, 'female' AS sex, * FROM want_%s)
		SELECT count(*), %s FROM %s got
		FULL JOIN want ON %s`, table.Name, strings.Join(counts, ", "), relation, strings.Join(sameKey, " AND "))
	if found[0] == 0 {
		return []string{"no rows"}
	}
	for i, n := range found[1:] {
		if n > 0 {
			wrong = append(wrong, fmt.Sprintf("%s in %g rows", names[i], n))
		}
	}
	return wrong
}

// define runs a file of definitions, one statement at a time so that an error shows its own.
func (d duck) define(name string) {
	d.t.Helper()
	for statement := range strings.SplitSeq(strings.TrimSpace(read(testdata("definitions/"+name+".sql"))), ";\n") {
		d.exec(statement)
	}
}

// withFormulas opens an output folder beside the formulas in SQL.
func withFormulas(t *testing.T, out string) duck {
	d := open(t, out)
	d.define("formulas")
	return d
}

// definedPanels runs on women in three populations over three years, in D over a span of years, and in
// G, which has subgroups and causes.
func definedPanels(t *testing.T, oldAges string) duck {
	random := rand.New(rand.NewPCG(11, 0))
	var plain, grouped strings.Builder
	plain.WriteString("population,subgroup,sex,year,age,deaths,exposure\n")
	grouped.WriteString("population,subgroup,sex,year,age,cause,deaths,exposure\n")
	// Young and old mortality move apart, so that life expectancy and inequality do too.
	rate := func(age int, young, old float64) float64 {
		x := float64(age)
		senescent := old * 2e-5 * math.Exp(0.1*x)
		return (young*(0.01*math.Exp(-x)+4e-4) + senescent/(1+senescent)) * (0.99 + 0.02*random.Float64())
	}
	levels := map[string][3][2]float64{
		"A": {{1, 1}, {0.9, 0.98}, {0.93, 0.92}},
		"B": {{1.6, 0.7}, {1.5, 0.75}, {1.62, 0.76}},
		"C": {{1.05, 0.62}, {0.98, 0.61}, {0.9, 0.6}},
	}
	for age := range 111 {
		for _, population := range []string{"A", "B", "C"} {
			for y, level := range levels[population] {
				exposure := 1e5 - 800*float64(age)
				deaths := rate(age, level[0], level[1]) * exposure
				fmt.Fprintf(&plain, "%s,all,female,%d,%d,%g,%g\n", population, 2000+y, age, deaths, exposure)
			}
		}
		fmt.Fprintf(&plain, "D,all,female,2002-2004,%d,%g,1000\n", age, 1000*rate(age, 1.3, 0.8))
		fmt.Fprintf(&plain, "A,all,female,2003,%d,,\n", age)
		for g, subgroup := range []string{"north", "south"} {
			for y := range 2 {
				exposure := float64(4e4 + 3e4*g + 3e3*y*(1-g) - 200*age)
				for c, cause := range []string{"heart", "lung"} {
					m := rate(age, float64(10+5*g-y+3*c)/20, float64(30+6*g-y-12*c)/50)
					fmt.Fprintf(&grouped, "G,%s,female,%d,%d,%s,%g,%g\n",
						subgroup, 2000+y, age, cause, m*exposure/1.2, exposure)
				}
			}
		}
	}
	dir := t.TempDir()
	first := write(filepath.Join(dir, "plain.csv"), plain.String())
	second := write(filepath.Join(dir, "grouped.csv"), grouped.String())
	omegas := write(filepath.Join(dir, "omega.csv"), "year,omega\n2000,120\n2001,120\n2002,125\n")
	d := withFormulas(t, run(t, first, second, "--config", write(filepath.Join(dir, "s.toml"), `
		measures = {omega = "omega.csv", ages = [15, 65], ranges = ["20-65", "20-80", "20-90"]}
		life_tables = {old_ages = "`+oldAges+`"}
		summaries = {window = 3, periods = ["all"], omega_bounds = [150, 5000]}
		gaps = {to = [{name = "to_b", population = "B"}, {name = "to_north", subgroup = "north"}]}
		output = {report = false, extra = ["threshold_functions", "norm_crossings"]}
		compare = [{name = "by_cause", from = "G:female:2000", to = "G:female:2001", by = "cause"},
			{name = "by_subgroup", from = "G:female:2000", to = "G:female:2001", by = "subgroup"}]`)))
	d.exec(fmt.Sprintf(`CREATE TABLE omegas AS FROM '%s';
		CREATE TABLE input AS SELECT * REPLACE (left(year, 4)::INT AS year),
			right(year, 4)::INT AS last_year, '%s' AS file, 1 + row_number() OVER () AS line
		FROM '%[2]s'
		UNION ALL BY NAME SELECT *, year AS last_year FROM '%[3]s'`, omegas, first, second))
	d.exec(fmt.Sprint("SET VARIABLE modelled = ", oldAges == "modelled"))
	d.define("panels")
	return d
}

// logLinear returns women's counts whose log rates are linear in age and year.
func logLinear(population string, firstYear, lastYear int) string {
	return lawCounts(population, firstYear, lastYear, math.Exp)
}

// lawCounts returns women's counts whose rates are a function of one line in age and year.
func lawCounts(population string, firstYear, lastYear int, rateOf func(line float64) float64) string {
	var table strings.Builder
	table.WriteString("population,sex,year,age,deaths,exposure\n")
	for year := firstYear; year <= lastYear; year++ {
		for age := range 111 {
			exposure := 1e5 - 800*float64(age)
			rate := rateOf(-9.3 + 0.085*float64(age) - 0.015*float64(year-2000))
			fmt.Fprintf(&table, "%s,female,%d,%d,%g,%g\n", population, year, age, rate*exposure, exposure)
		}
	}
	return table.String()
}

// definedForecasts runs a method on the law that it continues exactly. The paper's is log-linear, and the
// guided one's logistic, like the curve that old ages are fitted with by default.
func definedForecasts(t *testing.T, method string) duck {
	oldAges, table, line, firstEx, tolerance := "observed", logLinear("F", 2000, 2019), "ln(rate)", 77.3, 1e-6
	if method == "guided" {
		table = lawCounts("F", 2000, 2019, func(line float64) float64 { return 1 / (1 + math.Exp(-line)) })
		oldAges, line, firstEx, tolerance = "modelled", "ln(rate / (1 - rate))", 77.9, 1e-3
	}
	dir := t.TempDir()
	input := write(filepath.Join(dir, "in.csv"), table)
	targets := "population,sex,year,measure,target\n"
	for year := range 3 {
		ex, edagger := firstEx+0.2*float64(year), firstEx-65.7-0.01*float64(year)
		targets += fmt.Sprintf("F,female,%d,ex,%g\nF,female,%[1]d,edagger,%[3]g\n", 2020+year, ex, edagger)
	}
	targets = write(filepath.Join(dir, "targets.csv"), targets)
	d := withFormulas(t, run(t, input, "--config", write(filepath.Join(dir, "s.toml"), fmt.Sprintf(`
		life_tables = {old_ages = %q}
		output = {report = false}
		[forecast]
		enabled = true
		method = %q
		reference = "none"
		until = 2022
		scenarios = false
		targets = "targets.csv"`, oldAges, method))))
	d.near(fmt.Sprintf(`SELECT count(*), max(abs(%s - (-9.3 + 0.085 * age - 0.015 * (year - 2000))))
		FROM forecast_rates WHERE variant = 'plain'`, line), tolerance, 23*111, 0)
	d.exec(fmt.Sprintf("CREATE TABLE input AS FROM '%s'; CREATE TABLE targets AS FROM '%s'", input, targets))
	d.define("forecasts")
	return d
}
