//go:build cgo

package main

import (
	"path/filepath"
	"testing"
)

func whoZips(t *testing.T) []string { return must(filepath.Glob(shared(t, "data/who/*.zip"))) }

// textbook is the setting for the life table that the papers and the statistical offices use.
const textbook = "life_tables.old_ages=observed"

func TestWHO(t *testing.T) {
	t.Parallel()
	out := run(t, whoZips(t)...)
	wellFormed(t, out)
	d := open(t, out)
	d.none("FROM problems WHERE severity != 'note' AND message NOT LIKE 'some life tables are flagged%'")
	d.near(`SELECT count(flags) FROM measures
		WHERE (population, sex, year) IN (('QAT', 'male', 2023), ('KWT', 'female', 2023), ('GEO', 'male', 2021))`, 0, 3)
	d.none(`FROM measures
		WHERE flags IS NOT NULL AND population NOT IN ('CYP', 'GEO', 'KAZ', 'KWT', 'QAT', 'SRB', 'SVK')`)
	d.none("FROM best_practice JOIN measures USING (source, population, sex, year) WHERE flags IS NOT NULL")
	// Northern Ireland's population of 2022 counts those above 95 at 90-94. Taking that group as
	// closed would give e(90) over 5.
	d.near(`SELECT ex FROM life_tables
		WHERE (population, sex, year, age) = ('GBR_NIR', 'female', 2022, 90) AND width IS NULL`, 0.4, 4.4)
	open(t, run(t, append(whoZips(t), "--set", textbook, "--set", "input.populations=USA")...)).
		near("SELECT ex, 100 * gini FROM measures WHERE (sex, year) = ('male', 1997)", 0.1, 73.6, 12.3)
	hmd := filepath.Join(hmdOutput(t), "measures.parquet")
	d.near(`SELECT min(w.year), max(abs(w.ex - h.ex)) FROM measures w
		JOIN '`+hmd+`' h USING (population, sex, year)
		WHERE population = 'SWE'`, 0.35, 1960, 0)
	d.near(`SELECT count(*) FROM problems
		WHERE (population, sex) = ('SWE', 'male') AND message LIKE 'causes change%'`, 0, 3)
	d.none("FROM measures WHERE (population, year) = ('USA', 2021)")
	if d.addsUp("cause_decompositions") != d.addsUp("decompositions") {
		t.Error("some changes are not split by cause")
	}
	d.near(`SELECT max(abs(c.ex - a.ex)), max(abs(c.gini_norm - a.gini_norm)) FROM decompositions a
		JOIN (SELECT `+key+`, age, sum(ex) AS ex, sum(gini_norm) AS gini_norm
			FROM cause_decompositions GROUP BY ALL) c USING (`+key+`, age)`, 1e-12, 0, 0)

	// The tidy file has the same deaths, summed to the same groups by others, less those of unknown age.
	tidy := filepath.Join(run(t, shared(t, "data/tidy/usa_uk_1997_by_cause.csv")), "cause_elimination.parquet")
	d.near(`SELECT count(*), max(abs(w.ex / t.ex - 1)) FROM cause_elimination w
		JOIN '`+tidy+`' t USING (population, sex, year, cause)`, 0.001, 20, 0)

	d = open(t, run(t, append(whoZips(t), hmdZip, "--set", "input.populations=USA")...))
	d.near(`SELECT max(abs(w.ex - h.ex)), count(*)
		FROM measures w JOIN measures h USING (sex, year)
		WHERE (w.source, h.source, year) = ('who', 'hmd', 2021)`, 0.1, 0, 3)
}

func TestWHOLifeTable(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, shared(t, "data/who/gho_life_table_sweden_2019.csv"), "--population", "SWE"))
	d.near("SELECT ex FROM measures WHERE source = 'who' ORDER BY sex", 0.01, 83.97, 80.83, 82.40)
}

// compared opens the CSV of a comparison as the table c.
func compared(t *testing.T, args ...string) duck {
	d := open(t, demoOutput(t))
	rows := pipeline(append([]string{"compare", "--format", "csv"}, args...)...).want(t, 0).stdout
	d.exec("CREATE TABLE c AS FROM '" + tempFile(t, "c.csv", rows) + "'")
	return d
}

func TestUKLessUSA(t *testing.T) {
	t.Parallel()
	args := []string{
		shared(t, "data/tidy/usa_uk_1997_by_cause.csv"), "--from", "USA:male:1997", "--to", "GBR_NP:male:1997",
		"--by", "cause", "--set", textbook,
	}
	d := compared(t, args...)
	const sums = `SELECT sum(contribution) FILTER (measure = 'ex'), 100 * sum(contribution) FILTER (measure = 'gini')
		FROM c `
	d.near(sums, 0.05, 1.12, -1.88)
	d.near(sums+"WHERE cause = 'external'", 0.03, 0.97, -0.86)
	d.none(`SELECT measure FROM (SELECT measure, cause, abs(sum(contribution)) AS size
			FROM c WHERE measure IN ('ex', 'gini') GROUP BY ALL) GROUP BY ALL
		HAVING arg_max(cause, size) != 'external'`)
	pipeline(append([]string{"compare"}, args...)...).
		want(t, 0, "73.64", "12.27", "-1.88", "external", "15-39", "Lorenz")
}

func TestSwedenAcross250Years(t *testing.T) {
	t.Parallel()
	levels := filepath.Join(hmdOutput(t), "measures.parquet")
	for _, method := range []string{"horiuchi", "stepwise"} {
		d := compared(t, hmdZip, "--from", "SWE:female:1773", "--to", "SWE:female:2023",
			"--measure", "all", "--method", method)
		d.near(`SELECT count(*), max(abs(total - change))
			FROM (SELECT measure, sum(contribution) AS total FROM c WHERE age IS NOT NULL GROUP BY ALL)
			JOIN (SELECT measure, sum(IF(year = 2023, value, -value)) AS change
				FROM (UNPIVOT (FROM '`+levels+`' WHERE (population, sex) = ('SWE', 'female') AND year IN (1773, 2023))
					ON COLUMNS(* EXCLUDE (`+key+`, flags)) INTO NAME measure VALUE value)
				GROUP BY ALL) USING (measure)`, 1e-9, 16, 0)
	}
	pipeline("compare", hmdZip, "--from", "JPN:female:2015", "--to", "HRV:female:2015").
		want(t, 0, "swap rank at omega = 151.4")
}

func TestComparisonAcrossSources(t *testing.T) {
	t.Parallel()
	args := append(whoZips(t), hmdZip, "--from", "who:SWE:male:1970", "--to", "hmd:JPN:female:2019")
	d := compared(t, append(args, "--ages", "20-65", "--measure", "gini")...)
	d.near("SELECT min(age), max(age), count(age) FROM c", 0, 20, 60, 9)
	pipeline(append([]string{"compare", hmdZip, "--from", "SWE:male:1970", "--to", "JPN:male:1970"}, whoZips(t)...)...).
		want(t, 2, "write hmd:SWE:male:1970 or who:SWE:male:1970")
}

func TestSubgroupsOfTheUSA(t *testing.T) {
	t.Parallel()
	out := run(t, shared(t, "data/tidy/usa_by_race_2010_2020.csv"))
	wellFormed(t, out)
	d := open(t, out)
	if n := d.addsUp("subgroup_decompositions"); n != 20 {
		t.Errorf("%d pooled changes", n)
	}
	d.none("FROM subgroup_decompositions WHERE age IS NULL OR (effect = 'composition') != (subgroup = 'all')")
	d.near("SELECT count(DISTINCT subgroup), (SELECT count(*) FROM between_within) FROM thresholds", 0, 4, 2*11*5)
}

func TestExampleSettings(t *testing.T) {
	t.Parallel()
	for config, inputs := range map[string][]string{
		"forecast_mortality.toml": {hmdZip}, "causes.toml": whoZips(t),
		"forecast_fertility.toml": {shared(t, "data/hfd/ESPbirthsRR.txt"), shared(t, "data/hfd/ESPexposRR.txt")},
	} {
		open(t, run(t, append(inputs, "--config", "../../configs/"+config)...)).none(`FROM problems
			WHERE severity != 'note' AND message NOT LIKE 'the year has no causes%' AND message NOT LIKE '%flag%'`)
	}
}
