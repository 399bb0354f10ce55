//go:build cgo

package main

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/measures"
)

// eachRow passes on the rows of the shared HMD's files that match a pattern, split at spaces.
func eachRow(t *testing.T, pattern string, visit func(population, kind string, cells []string)) {
	shared(t, "")
	archive := must(zip.OpenReader(hmdZip))
	defer archive.Close()
	for _, name := range must(fs.Glob(archive, "*/*/*/"+pattern)) {
		parts := strings.Split(path.Base(name), ".")
		for line := range strings.Lines(strings.SplitAfterN(string(must(fs.ReadFile(archive, name))), "\n", 4)[3]) {
			visit(parts[0], parts[1], strings.Fields(line))
		}
	}
}

func TestWholeHMD(t *testing.T) {
	t.Parallel()
	d := open(t, hmdOutput(t))
	d.near("SELECT count(*), count(DISTINCT population) FROM measures", 0, 14718, 50)
	d.near(`SELECT count(*), count(*) FILTER (severity = 'note' AND population = 'BEL' AND year BETWEEN 1914 AND 1918)
		FROM problems WHERE message NOT LIKE 'mode is null%'`, 0, 15, 15)
	d.near("SELECT count(*) FROM populations WHERE in_summaries", 0, 41)
	for _, table := range []string{
		"measures", "measures_by_age", "sensitivities", "decompositions", "standard_errors",
	} {
		d.none("FROM " + table + " WHERE NOT coalesce(isfinite(" + strings.ReplaceAll(core, ",", " +") + "), false)")
	}
	d.none(`FROM measures
		WHERE flags IS NOT NULL OR NOT coalesce(isfinite(theil + mld + varlog + median + iqr + mad + c50), false)`)
	d.none(`FROM measures_by_age
		WHERE NOT coalesce(isfinite(theil + mld + varlog + mad + IF(age_to IS NULL, median + iqr + c50, 0)), false)`)
	d.near(`SELECT c50 FROM measures_by_age
		WHERE (population, sex, year, age_to) = ('RUS', 'male', 1994, 65)`, 0.001, 4.153)
	d.near(`SELECT count(c50), count(median), count(*) FILTER (c50 = 0 OR iqr = 0)
		FROM measures_by_age WHERE age_to = 65`, 0, 1610, 1610, 0)
	d.none("FROM life_tables WHERE NOT coalesce(isfinite(mx + qx + ax + lx + dx + person_years + ex + lorenz), false)")
	if n := d.addsUp("decompositions"); n != 14718-150-3 {
		t.Errorf("%d changes; each series' first year and Belgium's 1919 have none", n)
	}

	printed := "population,sex,year,printed\n"
	sexes := map[byte]string{'f': "female", 'm': "male", 'b': "total"}
	eachRow(t, "*ltper_1x1.txt", func(population, kind string, cells []string) {
		if cells[1] == "0" && cells[9] != "." {
			printed += strings.Join([]string{population, sexes[kind[0]], cells[0], cells[9]}, ",") + "\n"
		}
	})
	d.near(`SELECT count(*), max(abs(ex - printed)) FROM measures
		JOIN '`+csvFile(t, printed)+`' USING (population, sex, year)`, 0.01, 14718, 0)
	pipeline("verify", hmdOutput(t)).want(t, 0)
}

func TestAgainstLifeIneq(t *testing.T) {
	t.Parallel()
	reference := shared(t, "reference/lifeineq_measures.csv")
	d := open(t, run(t, hmdZip, "--set", "measures.gini_rule=discrete",
		"--set", "measures.ages=0,15,65", "--set", "output.tables=measures_by_age"))
	for m := range strings.FieldsSeq("ex gini aid variance sd cv edagger entropy theil mld") {
		d.near(fmt.Sprintf(`SELECT count(*), max(abs(m.%s / r.%[1]s - 1))
			FROM measures_by_age m JOIN '%s' r USING (population, sex, year, age)
			WHERE age_to IS NULL`, m, reference), 1e-9, 582, 0)
	}
}

func TestAgainstDemoDecomp(t *testing.T) {
	t.Parallel()
	reference := shared(t, "reference/demodecomp_contributions.csv")
	for _, method := range []string{"horiuchi", "stepwise"} {
		d := open(t, run(t, hmdZip, "--set", "measures.gini_rule=discrete",
			"--set", "decomposition.method="+method, "--set", "input.populations=JPN,FRATNP,RUS"))
		for _, m := range []string{"ex", "gini", "sd"} {
			d.near(fmt.Sprintf(`SELECT count(*), max(abs(d.%s - r.%[1]s)) / max(abs(r.%[1]s))
				FROM decompositions d JOIN '%s' r USING (population, sex, year, age)
				WHERE method = '%s' GROUP BY population`, m, reference, method), 1e-6, 111, 0, 111, 0, 111, 0)
		}
		d.addsUp("decompositions")
	}
}

// The expected figures in this test and the next two are those of the paper that each is named after.
func TestShkolnikov2003(t *testing.T) {
	t.Parallel()
	d := open(t, hmdOutput(t))
	const sweden = `SELECT 100 * gini FROM measures
		WHERE population = 'SWE' AND sex = '%s' AND year IN (%s) ORDER BY year`
	d.near(fmt.Sprintf(sweden, "male", "1940, 1960, 1980, 1995"), 0.03, 17.524, 12.233, 11.128, 9.684)
	d.near(fmt.Sprintf(sweden, "female", "1940, 1960, 1980, 1995"), 0.03, 15.473, 10.382, 9.157, 8.337)
	d.near(`SELECT 100 * sum(IF(year = 1991, gini, -gini)) FROM measures_by_age
		WHERE (population, sex, age) = ('USA', 'male', 15) AND year IN (1983, 1991)`, 0.06, 0.296)
	d.near(`SELECT iqr FROM measures
		WHERE (population, sex) = ('RUS', 'male') AND year IN (1959, 1968) ORDER BY year`, 0.4, 23.8, 23.7)

	byRule := func(rule string) []float64 {
		return open(t, run(t, hmdZip, "--set", "input.populations=SWE", "--set", "measures.gini_rule="+rule)).
			numbers(sweden, "male", "1900, 1920, 1995")
	}
	printed, discrete := byRule("shkolnikov"), byRule("discrete")
	for i, want := range []float64{0.023, 0.011, 0.007} {
		d.near(fmt.Sprintf("SELECT %g::DOUBLE", printed[i]-discrete[i]), 0.003, want)
	}
}

func TestPermanyerAndShi2022(t *testing.T) {
	t.Parallel()
	shared(t, "")
	d := open(t, run(t, hmdZip, "--set", `summaries.periods=["1980-2018"]`,
		"--set", "output.tables=joint_changes,omega_robustness,omega_crossings"))
	const shares = `SELECT 100 * (%s) FROM joint_changes
		WHERE sex = '%s' AND measure IN ('aid', 'gini', 'gini_norm') ORDER BY measure`
	d.near(fmt.Sprintf(shares, "longer_more_equal", "female"), 1, 53, 60, 43)
	d.near(fmt.Sprintf(shares, "longer_more_equal", "male"), 1, 55, 66, 48)
	d.near(fmt.Sprintf(shares, "longer_less_equal + shorter_more_equal", "female"), 1, 38, 30, 49)
	d.near(fmt.Sprintf(shares, "longer_less_equal + shorter_more_equal", "male"), 1, 35, 22, 43)
	d.near("SELECT DISTINCT n FROM joint_changes WHERE sex = 'female'", 0, 1468)
	d.near(`SELECT 100 * share_robust FROM omega_robustness
		WHERE (sex, year) = ('female', 2015) AND omega_to >= 250 ORDER BY omega_to`, 1, 83, 81)
	d.near(`SELECT coalesce(omega, 0) FROM omega_crossings
		WHERE (sex, year, population_b) = ('female', 2015, 'JPN') AND population_a IN ('GBR_NP', 'HRV')
		ORDER BY population_a`, 4, 0, 154.4)
}

func TestMartin2023(t *testing.T) {
	t.Parallel()
	d := withFormulas(t, hmdOutput(t))
	const men = `FROM thresholds
		WHERE sex = 'male' AND population IN ('JPN', 'RUS', 'USA') AND year BETWEEN 1970 AND 2014`
	d.none(men + ` AND NOT (sd = least(sd, cv, aid, gini, edagger, entropy)
		AND entropy = greatest(sd, cv, aid, gini, edagger, entropy))`)
	// The paper has the thresholds of sd and entropy over 12 years apart. In Japan they are not, by its own formulas.
	d.none(men + " AND population != 'JPN' AND entropy - sd <= 12")
	d.exec(`CREATE TABLE rates AS SELECT {population: population, year: year} AS id, age, mx, ax, 122 AS omega
		FROM life_tables SEMI JOIN (` + men + `) USING (` + key + `)`)
	d.exec("CREATE TABLE by_formula AS FROM thresholds_of(rates)")
	d.near(`SELECT count(*), max(abs(t.sd - f.sd) + abs(t.entropy - f.entropy))
		FROM (`+men+`) t JOIN (SELECT unnest(id), * FROM wide(by_formula)) f USING (population, year)`, 1e-9, 3*45, 0)
	d.none("FROM thresholds WHERE aid >= gini OR sd >= cv OR edagger >= entropy")
	// The numbers of tables without a threshold are those of shared/reference.
	d.near(`SELECT count(*), count(*) - count(COLUMNS(* EXCLUDE (`+key+`)))
		FROM thresholds WHERE sex != 'total'`, 0, 9812, 0, 123, 26, 0, 11, 0, 0, 0, 26)
}

func TestAbridgedTables(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,qx,ax\n"
	eachRow(t, "*.fltper_5x1.txt", func(population, _ string, cells []string) {
		var age int
		must(fmt.Sscanf(cells[1], "%d", &age))
		if cells[0] >= "2000" && age <= 85 {
			if age == 85 {
				cells[1], cells[3], cells[4] = "85+", "1", cells[9]
			}
			table += strings.Join([]string{population, "female", cells[0], cells[1], cells[3], cells[4]}, ",") + "\n"
		}
	})
	input := tempFile(t, "abridged.csv", table)
	complete := filepath.Join(hmdOutput(t), "measures.parquet")
	errorsBy := func(rule string) []float64 {
		return open(t, run(t, input, "--set", "measures.gini_rule="+rule)).numbers(
			`SELECT 100 * avg(abs(a.gini - c.gini)), avg(abs(a.sd - c.sd))
				FROM measures a JOIN '%s' c USING (population, sex, year)`, complete)
	}
	ours, paper := errorsBy("parabola"), errorsBy("shkolnikov")
	t.Logf("errors in 100·G and sd: %.4f; by the 2003 rule %.4f", ours, paper)
	if !(ours[0] <= 0.008 && ours[1] <= 0.008 && paper[0] > 4*ours[0]) {
		t.Error("too large")
	}
}

func TestOtherHMDTables(t *testing.T) {
	t.Parallel()
	shared(t, "")
	for _, c := range []struct{ pattern, setting string }{
		{"SWE.fltcoh_1x1.txt", "input.tables=cohort"},
		{"SWE.fltper_5x1.txt", "input.layout=5x1"},
		{"SWE.fltper_1x5.txt", "input.layout=1x5"},
		{"SWE.fltper_5x10.txt", "input.layout=5x10"},
	} {
		var printed []float64
		eachRow(t, c.pattern, func(_, _ string, cells []string) {
			e0 := 0.0
			if cells[1] == "0" {
				must(fmt.Sscan(cells[9], &e0))
				printed = append(printed, e0)
			}
		})
		d := open(t, run(t, hmdZip, "--set", "input.populations=SWE",
			"--set", "input.sexes=female", "--set", c.setting))
		d.near("SELECT ex FROM measures ORDER BY year", 0.02, printed...)
		d.none("FROM measures WHERE flags IS NOT NULL")
		d.addsUp("decompositions")
	}
}

func TestOtherDownloads(t *testing.T) {
	t.Parallel()
	dir := shared(t, "data/hmd-layouts/")
	pipeline("run", dir+"cut_short_mltper_1x1.txt", "--out", newOutputPath(t)).
		want(t, 1, "cut_short_mltper_1x1.txt:251", "cut short")
	d := open(t, run(t, dir+"hmd_statistics_20250925_subset.zip", dir+"no_title_fltper_1x1.txt",
		dir+"protocol_v5_fltper_1x1.txt", dir+"saved_by_excel.csv", "--population", "X"))
	// The number of years and the first printed e0, of AUS, of USA's women and total, and of X.
	d.near("SELECT count(*), arg_min(ex, year) FROM measures GROUP BY population, sex ORDER BY population, sex", 0.01,
		101, 63.18, 101, 59.10, 101, 60.97, 78, 62.78, 89, 60.9, 174, 40.80)
	d.none("FROM problems")
}

func TestStandardErrorsAgainstResampling(t *testing.T) {
	t.Parallel()
	d := open(t, hmdOutput(t))
	for _, c := range []struct {
		population, year string
		tolerance        float64
	}{{"SWE", "1850", 0.05}, {"SWE", "2019", 0.05}, {"ISL", "2019", 0.10}} {
		where := fmt.Sprintf("WHERE (population, sex, year) = ('%s', 'female', %s)", c.population, c.year)
		column := func(name string) []float64 {
			return d.numbers("SELECT %s FROM life_tables %s ORDER BY age", name, where)
		}
		age, mx, ax := column("age"), column("mx"), column("ax")
		var exposure []float64
		eachRow(t, c.population+".Exposures_1x1.txt", func(_, _ string, cells []string) {
			e := 0.0
			if cells[0] == c.year {
				must(fmt.Sscan(cells[2], &e))
				exposure = append(exposure, e)
			}
		})
		random, tables := rand.New(rand.NewPCG(7, 7)), make([]measures.Table, 8000)
		for n := range tables {
			drawn := append([]float64{}, mx...)
			for i, e := range exposure[:len(mx)-1] {
				if e*mx[i] > 0 {
					deaths := distuv.Poisson{Lambda: e * mx[i], Src: random}.Rand()
					drawn[i] = min(deaths/e, 1/ax[i]) // no more can die than live
				}
			}
			tables[n] = measures.Table{Age: age, Mx: drawn, Ax: ax}
		}
		var samples [measures.NumCore][]float64
		measures.NewCalculator(measures.Options{}).Each(tables, func(_ int, e *measures.Evaluation) {
			values := e.Values()
			for m := range samples {
				samples[m] = append(samples[m], values[m])
			}
		})
		worst := 0.0
		for m, se := range d.numbers("SELECT %s FROM standard_errors %s", core, where) {
			worst = max(worst, math.Abs(se/stat.StdDev(samples[m], nil)-1))
		}
		t.Logf("%s %s: at most %.1f%% apart", c.population, c.year, 100*worst)
		if !(worst > 0 && worst <= c.tolerance) {
			t.Error("too far")
		}
	}
}
