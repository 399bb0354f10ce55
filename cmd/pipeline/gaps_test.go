//go:build cgo

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// peer returns the path of an input that other programs were given, or of one of their results.
func peer(t *testing.T, name string) string { return shared(t, "reference/peers/"+name+".csv") }

// gapsAddUp checks that a table's contributions sum to each gap, within 1e-9 of the measure's level.
func (d duck) gapsAddUp(table string) {
	d.t.Helper()
	d.near(`SELECT max(coalesce(abs(total - difference) / level, 1))
		FROM (SELECT `+key+`, gap, measure, sum(value) AS total
			FROM (UNPIVOT `+table+` ON `+core+` INTO NAME measure VALUE value) GROUP BY ALL)
		JOIN gaps USING (`+key+`, gap, measure)
		JOIN (UNPIVOT (SELECT `+key+`, `+core+` FROM measures) ON `+core+` INTO NAME measure VALUE level)
			USING (`+key+`, measure)`, 1e-9, 0)
}

func TestTheHMDsSexGaps(t *testing.T) {
	t.Parallel()
	out := hmdOutput(t)
	d := open(t, out)
	d.near("SELECT DISTINCT count(*) FROM gaps GROUP BY measure", 0, 4906)
	d.gapsAddUp("gap_decompositions")
	d.near(`SELECT max(abs(difference - (f.sd - m.sd)))
		FROM gaps JOIN measures f USING (`+key+`)
		JOIN measures m ON versus = concat_ws(':', m.source, m.population, m.sex, m.year)
		WHERE measure = 'sd'`, 0, 0)
	for _, c := range []struct{ population, year string }{{"ISL", "1843"}, {"RUS", "1994"}} {
		men, women := c.population+":male:"+c.year, c.population+":female:"+c.year
		compared(t, hmdZip, "--from", men, "--to", women).near(`SELECT count(*), max(abs(contribution - value))
			FROM c JOIN (
				UNPIVOT (FROM '`+out+`/gap_decompositions.parquet'
					WHERE population = '`+c.population+`' AND year = `+c.year+`)
				ON `+core+` INTO NAME measure VALUE value) USING (measure, age)`, 1e-8, 1110, 0)
	}
}

func TestOutsurvivalAgreesWithR(t *testing.T) {
	t.Parallel()
	open(t, run(t, peer(t, "input_life_tables"))).
		near(`SELECT 1 - outlives - male_outlives_female FROM gaps
			JOIN '`+peer(t, "outsurvival")+`' USING (population, year)
			WHERE measure = 'ex'`, 1e-9, 0)
}

func TestArriagaAgreesWithLEdecomp(t *testing.T) {
	t.Parallel()
	for from, to := range map[string]string{"USA:male:2019": "JPN:male:2019", "SWE:male:2019": "SWE:female:2019"} {
		args := []string{
			peer(t, "input_rates"), "--from", from, "--to", to, "--set", textbook, "--measure", "ex", "--method",
		}
		joined := " FROM c JOIN '" + peer(t, "arriaga") + `' r USING (age) WHERE "from" = '` + from + "'"
		const byEffect = "SELECT count(*), max(abs(contribution - IF(effect = 'direct', direct, indirect)))"
		compared(t, append(args, "arriaga")...).near(byEffect+joined, 1e-12, 222, 0)
		compared(t, append(args, "stepwise")...).near("SELECT max(abs(contribution - arriaga_sym))"+joined, 1e-12, 0)
	}
}

func TestIntervalsAgreeWithPHEAndWithPoissonDraws(t *testing.T) {
	t.Parallel()
	counts := peer(t, "input_counts_abridged90")
	open(t, run(t, counts, "--set", textbook, "--set", "measures.ages=all")).
		near(`SELECT count(*), max(abs(s.ex / se - 1))
			FROM standard_errors_by_age s
			JOIN '`+peer(t, "phe_intervals")+`' USING (population, sex, year, age)
			WHERE age_to IS NULL`, 0.03, 40, 0)

	d := compared(t, counts, "--from", "ISL:male:2019", "--to", "ISL:female:2019",
		"--set", textbook, "--measure", "ex", "--method", "stepwise")
	draws := "'" + peer(t, "poisson_decomposition_intervals") + "'"
	d.near(`SELECT max(abs(standard_error / sd - 1))
		FROM c JOIN `+draws+` USING (age)
		WHERE age IN (SELECT age FROM '`+counts+`' GROUP BY age HAVING sum(deaths) >= 10)`, 0.05, 0)
	d.near("SELECT max(abs(total_standard_error / sd - 1)) FROM c, "+draws+" r WHERE r.age IS NULL", 0.05, 0)
}

func TestQuartilesAndModeAgreeWithPeers(t *testing.T) {
	t.Parallel()
	open(t, run(t, peer(t, "input_life_tables"), "--set", "measures.ages=all")).near(`SELECT count(*),
			max(greatest(abs(q25 - q25_remaining), abs(median - q50_remaining), abs(q75 - q75_remaining)))
		FROM measures_by_age JOIN '`+peer(t, "lifeineq_by_age")+`' USING (population, sex, year, age)
		WHERE age_to IS NULL`, 0.05, 12, 0)
	open(t, run(t, peer(t, "input_counts_single"))).near(`SELECT count(*), max(abs(mode - modal_age - 0.5))
		FROM measures JOIN '`+peer(t, "smooth_and_mode")+`' USING (population, sex, year)`, 0.2, 3, 0)
}

// Under a Gompertz law a·exp(b·x), the mode is ln(b/a)/b. The rate of age x stands at x + ½.
func TestTheModeOfAKnownLaw(t *testing.T) {
	t.Parallel()
	input, want := csvFile(t, logLinear("P", 2000, 2000)), (math.Log(0.085)+9.3)/0.085+0.5
	open(t, run(t, input, "--set", textbook)).near("SELECT mode FROM measures", 0.01, want)
	open(t, run(t, input, "--set", textbook, "--set", "life_tables.abridge_to=100")).
		near("SELECT mode FROM measures", 0.2, want)
}

func TestDenmarkLessSweden(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, append(whoZips(t), hmdZip, "--config", "../../configs/denmark_sweden.toml")...))
	d.near(`SELECT (count(*) > 55)::INT, max(abs(total - (dnk.ex - swe.ex))), min(ages)
		FROM (SELECT year, sum(ex) AS total, count(DISTINCT age) AS ages FROM gap_cause_decompositions GROUP BY year)
		JOIN measures dnk USING (year)
		JOIN measures swe USING (year, source)
		WHERE (source, dnk.population, swe.population) = ('hmd', 'DNK', 'SWE')`, 1e-9, 1, 0, 111)
	d.near("SELECT count(*) FROM problems WHERE message LIKE '%years, from 1% have no causes%'", 0, 2)

	d = open(t, run(t, producer(t, "hcd"), hmdZip, "--set", "causes.life_tables=hmd",
		"--set", "input.populations=USA,BLR"))
	d.near(`SELECT count(DISTINCT population), max(abs(a.gini - b.gini))
		FROM measures a JOIN measures b USING (population, sex, year)
		WHERE (a.source, b.source) = ('hcd', 'hmd')`, 0, 2, 0)
	d.addsUp("cause_decompositions")
}

func TestCausesOnTheHMDsTablesWithoutRealData(t *testing.T) {
	t.Parallel()
	rows := "country,year,sex,list,agf,cause,d0,d40,d80p\n"
	for _, year := range []int{2000, 2001, 2030} {
		rows += fmt.Sprintf("TST,%d,2,short,1,0,10,20,40\nTST,%[1]d,2,short,1,1,1,%d,10\n", year, 5+year%2)
	}
	d := open(t, run(t, testdata("hmd"), csvFile(t, rows), "--set", "causes.life_tables=hmd"))
	d.near(`SELECT count(*), max(abs(a.ex - b.ex)) FROM measures a
		JOIN measures b USING (population, sex, year)
		WHERE (a.source, b.source) = ('hcd', 'hmd')`, 0, 2, 0)
	d.near("SELECT count(*) FROM problems WHERE year = 2030 AND message LIKE '%no life table of the HMD%'", 0, 1)
	d.addsUp("cause_decompositions")
}

func TestGapsToBestPractice(t *testing.T) {
	t.Parallel()
	out := newOutputPath(t)
	pipeline("demo", "--out", out, "--set", "forecast.enabled=false", "--set", "output.report=false",
		"--set", "gaps.to=[{name='best', population='best'}, {name='lost', population='XYZ'}]").
		want(t, 0, "the gap lost goes to XYZ")
	d := open(t, out)
	d.near(`SELECT count(*) - (SELECT count(*) FROM measures), max(abs(difference - (m.ex - b.value)))
		FROM gaps g JOIN measures m USING (`+key+`)
		JOIN best_practice b USING (source, sex, year, measure) WHERE (gap, measure) = ('best', 'ex')`, 1e-12, 0, 0)
	d.gapsAddUp("gap_decompositions")
	d.gapsAddUp("gap_cause_decompositions")
}

func TestFromAgeAndAbridging(t *testing.T) {
	t.Parallel()
	whole := demoOutput(t)
	demo := func(settings ...string) duck {
		out := newOutputPath(t)
		args := []string{"demo", "--out", out, "--set", "forecast.until=2025", "--set", "output.report=false"}
		pipeline(append(args, settings...)...).want(t, 0)
		d := open(t, out)
		d.none("FROM problems WHERE severity != 'note' AND message NOT LIKE '%abridge_to%'")
		for _, table := range []string{"decompositions", "cause_decompositions", "subgroup_decompositions"} {
			d.addsUp(table)
		}
		return d
	}
	d := demo("--set", "life_tables.from_age=30")
	for table, before := range map[string]string{
		"measures": "measures_by_age", "standard_errors": "standard_errors_by_age",
	} {
		d.near(`SELECT count(*) - (SELECT count(*) FROM `+table+`),
				max(abs(a.ex - b.ex) + abs(a.gini_norm - b.gini_norm) + abs(a.edagger - b.edagger))
			FROM `+table+` a JOIN '`+whole+`/`+before+`.parquet' b USING (`+key+`)
			WHERE b.age = 30`, 1e-10, 0, 0)
	}
	d.near(`SELECT min(age), (SELECT min(age) FROM forecast_rates WHERE kind = 'mortality')
		FROM decompositions`, 0, 30, 30)
	d.none("FROM thresholds WHERE gini < 30")

	d = demo("--set", "life_tables.abridge_to=85", "--set", "forecast.enabled=false")
	d.near("SELECT count(DISTINCT age), max(age) FROM life_tables", 0, 19, 85)
	d.near(`SELECT max(abs(a.lx - b.lx) + abs(a.ex - b.ex)) FROM life_tables a
		JOIN '`+whole+`/life_tables.parquet' b USING (`+key+`, age)`, 1e-10, 0)
}

// Their Table 1 gives the complete table's 100·G less that of the table abridged at 110, and at 85.
func TestShkolnikovsAbridgedTables(t *testing.T) {
	t.Parallel()
	shared(t, "")
	out := run(t, hmdZip, "--set", "input.populations=SWE", "--set", "measures.gini_rule=shkolnikov")
	complete := filepath.Join(out, "measures.parquet")
	for setting, want := range map[string][]float64{
		"110 discrete":   {0.126, 0.139, 0.130, 0.132},
		"110 shkolnikov": {-0.001, -0.001, -0.005, -0.010},
		"85 shkolnikov":  {0, -0.001, -0.004, -0.012},
	} {
		age, rule, _ := strings.Cut(setting, " ")
		open(t, run(t, hmdZip, "--set", "input.populations=SWE",
			"--set", "life_tables.abridge_to="+age, "--set", "measures.gini_rule="+rule)).
			near(`SELECT 100 * (b.gini - a.gini) FROM measures a
				JOIN '`+complete+`' b USING (`+key+`)
				WHERE sex = 'male' AND year IN (1940, 1960, 1980, 1995) ORDER BY year`, 0.01, want...)
	}
}

func TestGroupsAndRoughMeasuresAddUp(t *testing.T) {
	t.Parallel()
	args := []string{
		testdata("causes.csv"), "--from", "Côte Test:male:2000", "--to", "Côte Test:female:2001",
		"--measure", "iqr,atkinson,q25,ex",
	}
	levels := `(SELECT measure, sum(IF(sex = 'female', value, -value)) AS change
		FROM (UNPIVOT (FROM '` + run(t, testdata("causes.csv")) + `/measures.parquet'
				WHERE (sex, year) IN (('male', 2000), ('female', 2001)))
			ON iqr, atkinson, q25, ex INTO NAME measure VALUE value)
		GROUP BY 1)`
	for _, more := range [][]string{
		{"--by", "age"}, {"--by", "cause"}, {"--by", "cause", "--set", "causes.split=proportional"},
	} {
		d := compared(t, append(append(args, more...), "--groups", "0,1,15,40,65")...)
		d.near("SELECT DISTINCT age FROM c WHERE age IS NOT NULL ORDER BY age", 0, 0, 1, 15, 40, 65)
		d.near(`SELECT count(*), max(abs(total - change))
			FROM (SELECT measure, sum(contribution) AS total FROM c GROUP BY 1)
			JOIN `+levels+` USING (measure)`, 1e-10, 4, 0)
	}
	pipeline(append([]string{"compare", "--groups", "0,17"}, args...)...).want(t, 1, "17 is not among")
	pipeline(append([]string{"compare", "--method", "horiuchi"}, args...)...).want(t, 2, "use stepwise")
}

// Removing a third of the open group's rate raises its e = 1/m by half.
func TestThePapersOptionsForCauses(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,cause,deaths,exposure\n"
	for year, deaths := range map[int][2]int{2000: {100, 200}, 2001: {130, 150}} {
		table += fmt.Sprintf("P,f,%d,85+,a,%d,1500\nP,f,%[1]d,85+,b,%[3]d,1500\n", year, deaths[0], deaths[1])
	}
	d := open(t, run(t, csvFile(t, table), "--set", textbook,
		"--set", "causes.elimination=conventional", "--set", "causes.split=proportional"))
	d.near("SELECT ex FROM cause_elimination WHERE (year, cause) = (2000, 'a')", 1e-9, 2.5)
	// The change in e is shared out as that in the deaths is: 30 more and 50 fewer make 20 fewer.
	change := 1500.0/280 - 5
	d.near("SELECT ex FROM cause_decompositions WHERE age = 85 ORDER BY cause", 1e-9, change*30/-20, change*-50/-20)
}

// Many copies of a pair of years, each with its own Poisson deaths, show how the contributions vary.
func TestErrorsOfCausesAndSubgroupsMatchSimulation(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(15, 0))
	var table strings.Builder
	table.WriteString("population,subgroup,sex,year,age,cause,deaths,exposure\n")
	for n := range 601 {
		for cell := range 2 * 2 * 2 * 18 {
			year, g, c, age := cell%2, cell/2%2, cell/4%2, cell/8*5
			people := float64(1+g*(1+year)) * 2e4
			deaths := people * float64(1+c+g) * (1 - 0.1*float64(year)) * (4e-4 + 1e-5*math.Exp(0.095*float64(age)))
			if n > 0 {
				deaths = distuv.Poisson{Lambda: deaths, Src: random}.Rand()
			}
			fmt.Fprintf(&table, "P%d,g%d,f,%d,%d,c%d,%g,%g\n", n, g, 2000+year, age, c, deaths, people)
		}
	}
	config := tempFile(t, "s.toml", `life_tables = {old_ages = "observed", from_age = 5}
		output = {report = false, skip = ["omega_crossings"]}
		compare = [{name = "cause", from = "P0:f:2000", to = "P0:f:2001", by = "cause"},
			{name = "subgroup", from = "P0:f:2000", to = "P0:f:2001", by = "subgroup"}]`)
	d := open(t, run(t, csvFile(t, table.String()), "--config", config))
	// A standard deviation of 600 draws is itself uncertain by 3%.
	d.near(`SELECT max(abs(standard_error / sd - 1)) FROM comparisons
		JOIN (SELECT age, cause, stddev(ex) AS sd FROM cause_decompositions
			WHERE subgroup = 'all' GROUP BY ALL) USING (age, cause)
		WHERE measure = 'ex'`, 0.12, 0)
	d.near(`SELECT max(abs(standard_error / sd - 1)) FROM comparisons
		JOIN (SELECT age, subgroup, stddev(ex) AS sd FROM subgroup_decompositions GROUP BY ALL) USING (age, subgroup)
		WHERE measure = 'ex'`, 0.12, 0)
	d.near(`SELECT max(abs(total_standard_error / sd - 1)) FROM comparisons
		JOIN (SELECT measure, stddev(change) AS sd FROM changes
			WHERE subgroup = 'all' GROUP BY ALL) USING (measure)`, 0.1, 0)
}

// From 110 on the rate m is constant, so life expectancy is 1/m, and 1/(m·(1 − R)) without a cause of share R.
func TestEliminationGivesNoLifeBeyondTheLongestOnRecord(t *testing.T) {
	t.Parallel()
	input := tempFile(t, "causes.csv", `population,sex,year,age,cause,mx
A,female,2000,110+,few,0.01
A,female,2000,110+,most,0.49
`)
	d := open(t, run(t, input, "--set", "life_tables.old_ages=observed"))
	d.near("SELECT ex FROM cause_elimination WHERE cause = 'few'", 1e-9, 1/0.49-1/0.5)
	// By the formula, the gain without the larger cause would be 98 years.
	d.near("SELECT count(*), count(ex), count(gini) FROM cause_elimination WHERE cause = 'most'", 0, 1, 0, 0)
}
