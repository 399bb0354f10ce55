//go:build cgo

package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// sameRows checks that a table has the same rows under two conditions, the second in another folder.
// The keys are the columns to join by, and the doubles those to compare.
func (d duck) sameRows(table, own, otherFolder, other, keys, doubles string) {
	d.t.Helper()
	var misses []string
	for column := range strings.SplitSeq(doubles, ", ") {
		misses = append(misses, fmt.Sprintf(`IF(a.%s IS NULL AND b.%[1]s IS NULL, 0,
			coalesce(abs(a.%[1]s - b.%[1]s) / (1 + abs(b.%[1]s)), 1))`, column))
	}
	keysAsText := "concat(" + strings.ReplaceAll(keys, ", ", "), concat(") + ")"
	d.near(fmt.Sprintf(`SELECT max(greatest(%s)), max((a.year IS NULL OR b.year IS NULL)::INT)
		FROM (SELECT *, [%s] AS k FROM %s WHERE %s) a
		FULL JOIN (SELECT *, [%[2]s] AS k FROM '%[5]s/%[3]s.parquet' WHERE %[6]s) b USING (k)`,
		strings.Join(misses, ", "), keysAsText, table, own, otherFolder, other), 1e-9, 0, 0)
}

// settingsFile writes settings in TOML, and returns the arguments that name the file.
func settingsFile(t *testing.T, content string) []string {
	return []string{"--config", tempFile(t, "settings.toml", content)}
}

// runWith is run with settings in TOML.
func runWith(t *testing.T, settings string, args ...string) string {
	t.Helper()
	return run(t, append(args, settingsFile(t, settings)...)...)
}

// saved writes a query's result as CSV, and returns the file's path.
func (d duck) saved(query string) string {
	d.t.Helper()
	path := filepath.Join(d.t.TempDir(), "table.csv")
	d.exec(fmt.Sprintf("COPY (%s) TO '%s'", query, path))
	return path
}

// withRegions adds the table regions: two populations of four subgroups, with three causes, over three years.
func (d duck) withRegions() duck {
	d.exec(`CREATE TABLE regions AS
		SELECT population, 'd' || g AS subgroup, sex, year, age, cause,
			2e4 * (1 + g / 3 + (year - 2000) * g / 50) * exp(-(age / (80 + g)) ^ 5) + length(population) AS exposure,
			exposure * (2e-4 * c + 1e-5 * exp(0.095 * age))
				* (1 + 0.1 * g + 0.05 * length(population)
					+ (sex = 'male')::INT / 2 - 0.01 * c * (year - 2000)) AS deaths
		FROM (VALUES ('East'), ('Westland')) p(population), range(1, 5) s(g),
			(VALUES ('female'), ('male')) x(sex), range(2000, 2003) y(year),
			(SELECT unnest([0, 1] || range(5, 95, 5))) a(age),
			(VALUES ('heart', 1), ('lung', 2), ('Road, rail', 3)) k(cause, c)`)
	return d
}

// labelled is the SQL that marks the last age of some rows as open.
func labelled(rows string) string {
	return `SELECT * REPLACE (age || IF(age = max(age) OVER (PARTITION BY population, year), '+', '') AS age)
		FROM (` + rows + `) ORDER BY ALL`
}

func TestMergedCausesAndSubgroupsEqualCountsAddedByHand(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	byHand := run(t, d.saved(labelled(`SELECT population, subgroup, sex, year, age, cause,
			sum(deaths) AS deaths, sum(exposure) / count(DISTINCT old) AS exposure
		FROM (SELECT * REPLACE (IF(subgroup < 'd3', 'low', 'high') AS subgroup,
				IF(cause = 'heart', cause, 'avoidable') AS cause), cause AS old
			FROM regions)
		GROUP BY ALL`)))
	input := d.saved(labelled("FROM regions"))
	table := csvFile(t, "Key;From;To\nsubgroup;D1;low\nsubgroup;d2;low\n"+
		"subgroup;d3;high\nsubgroup;d4;high\ncause;lung;avoidable\ncause;road, rail;avoidable\n")
	for _, settings := range []string{
		`merge = [{name = "low", subgroups = ["d1", "d2"]}, {name = "high", subgroups = ["d3", "d4"]},
			{name = "avoidable", causes = ["lung", "Road, rail"]}]`,
		fmt.Sprintf("[[merge]]\ntable = '%s'", table),
	} {
		got := open(t, runWith(t, settings, input))
		got.none("FROM problems WHERE severity != 'note'")
		got.sameRows("measures", "true", byHand, "true", key, core)
		got.sameRows("counts", "true", byHand, "true", key+", age, cause", "deaths, exposure, share")
		got.sameRows("cause_decompositions", "true", byHand, "true", key+", age, cause", core)
		got.sameRows("between_within", "true", byHand, "true", key+", measure", "within_groups, between_groups")
	}
}

func TestAMergedPopulationHasItsMembersAsSubgroups(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	// Westland lacks 2000, and East ends at 80+.
	d.exec(`DELETE FROM regions WHERE population = 'Westland' AND year = 2000;
		CREATE TABLE uneven AS SELECT * EXCLUDE (age, deaths, exposure),
			IF(population = 'East', least(age, 80), age) AS age, sum(deaths) AS deaths, sum(exposure) AS exposure
		FROM regions GROUP BY ALL`)
	byHand := run(t, d.saved(labelled(`SELECT 'Both' AS population, population AS subgroup, sex, year, age, cause,
			sum(deaths) AS deaths, sum(exposure) AS exposure
		FROM (SELECT * REPLACE (least(age, 80) AS age) FROM regions)
		WHERE year > 2000 GROUP BY ALL`)), "--set", "life_tables.add_total=true")
	const settings = `life_tables.add_total = true
		summaries.exclude = []
		merge = [{name = 'Both', populations = ['east', 'Westland']}]
		`
	input := d.saved(labelled("FROM uneven"))
	out := runWith(t, settings, input)
	got := open(t, out)
	const whole = "population = 'Both' AND subgroup = 'all'"
	got.sameRows("measures", whole, byHand, whole, key, core)
	got.sameRows("cause_elimination", whole, byHand, whole, key+", cause", core)
	got.addsUp("subgroup_decompositions")
	got.near("SELECT count(DISTINCT subgroup), min(year) FROM measures WHERE population = 'Both'", 0, 3, 2001)
	got.near(`SELECT count(*) FROM problems
		WHERE population = 'Both' AND year = 2000 AND severity = 'note' AND message LIKE '%Westland'`, 0, 3)
	got.near("SELECT count(*) FILTER (in_summaries), count(*) FILTER (level = 'aggregate') FROM populations", 0, 2, 1)
	got.none("FROM omega_ranks WHERE population = 'Both'")
	unmerged := run(t, input, "--set", "life_tables.add_total=true")
	got.sameRows("measures", "population != 'Both'", unmerged, "true", key, core)

	alone := open(t, runWith(t, settings+"input.populations = ['Both']\ninput.sexes = ['total']", input))
	alone.sameRows("measures", "true", out, "population = 'Both' AND sex = 'total'", key, core)
	for _, from := range []string{input, out} {
		args := []string{"compare", from, "--from", "Both:male:2001", "--to", "Both:male:2002", "--by", "subgroup"}
		pipeline(append(args, settingsFile(t, settings)...)...).want(t, 0, "mortality, Westland", "composition")
	}
}

func TestMergesThatCannotBeMadeSaySo(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	input := d.saved(labelled("FROM regions WHERE year = 2000 AND sex = 'male'"))
	rates := d.saved(labelled(`SELECT population, subgroup, sex, year, age, sum(deaths / exposure) AS mx
		FROM regions GROUP BY ALL`))
	british := d.saved(labelled(`SELECT * REPLACE (IF(population = 'East', 'GBR_NP', 'GBR_SCO') AS population)
		FROM regions`))
	for _, c := range []struct {
		input, merges string
		status        int
		text          string
	}{
		{
			input, `{name = "x", causes = ["lungs", "heart"]}`, 0,
			"has no cause lungs in the input; the nearest to lungs is lung",
		},
		{input, `{name = "x", populations = ["East", "Westlnd"]}`, 0, "the nearest to Westlnd is Westland"},
		{input, `{name = "x", subgroups = ["d1", "d5"]}`, 0, "no year has the deaths and exposures of all of d1, d5"},
		{input, `{name = "d3", subgroups = ["d1", "d2"]}`, 1, "has the name of a subgroup"},
		{input, `{name = "east", populations = ["East", "Westland"]}`, 1, "has the name of a population"},
		{input, `{name = "x", causes = ["lung"]}, {name = "y", causes = ["Lung"]}`, 1, "would count twice"},
		{input, `{name = "all", subgroups = ["d1", "d2"]}`, 1, "every subgroup together"},
		{input, `{name = "x", causes = ["lung"], subgroups = ["d1"]}`, 2, "one list"},
		{british, `{name = "x", populations = ["GBR_NP", "GBR_SCO"]}`, 1, "GBR_SCO is part of GBR_NP"},
		{rates, `{name = "x", subgroups = ["d1", "d2"]}`, 1, "expected deaths and exposures to add up"},
		{rates, `{name = "x", populations = ["East", "Westland"]}`, 0, "the merge has no life table"},
	} {
		out := newOutputPath(t)
		pipeline("run", c.input, "--out", out, "--set", "output.tables=measures",
			"--set", "output.report=false", "--set", "merge=["+c.merges+"]").want(t, c.status, c.text)
		if c.status == 0 {
			lacksAMember := fmt.Sprint(strings.Contains(c.merges, "d5"))
			open(t, out).none(`FROM measures
				WHERE 'x' IN (population, subgroup) OR subgroup = 'all' AND ` + lacksAMember)
		}
	}
}

func TestTheNordicCountriesMergedEqualTheirCountsAddedByHand(t *testing.T) {
	t.Parallel()
	shared(t, "")
	const nordic = "'DNK', 'FIN', 'ISL', 'NOR', 'SWE'"
	d := openEmpty(t).withCounts(t)
	byHand := run(t, d.saved(labelled(`SELECT 'Nordic' AS population, sex, year, age,
			sum(deaths) AS deaths, sum(exposure) AS exposure
		FROM full_counts WHERE population IN (`+nordic+`) GROUP BY ALL HAVING count(*) = 5`)))
	settings := "input.populations = ['SWE']\nmerge = [{name = 'Nordic', populations = [" + nordic + "]}]"
	got := open(t, runWith(t, settings, hmdZip))
	got.sameRows("measures", "population = 'Nordic' AND subgroup = 'all' AND sex != 'total'",
		byHand, "true", "sex, year", core)
	got.sameRows("measures", "population = 'SWE'", hmdOutput(t), "population = 'SWE'", key, core)
	got.near(`SELECT count(DISTINCT population), count(DISTINCT subgroup), min(year) FILTER (population = 'Nordic')
		FROM measures`, 0, 2, 6, 1878)
	got.addsUp("subgroup_decompositions")

	// The whole HMD's counts are those of its files.
	d.near(`SELECT count(*) // 111, max(abs(a.deaths - b.deaths)),
			max(abs(a.exposure - b.exposure)), count(*) FILTER (a.deaths IS NULL OR b.deaths IS NULL)
		FROM full_counts a
		FULL JOIN (FROM '`+hmdOutput(t)+`/counts.parquet' WHERE sex != 'total') b
			USING (population, sex, year, age)`, 0, 9812, 0, 0, 0)
}

func TestCausesSmoothedApartAreScaledToTheirTotal(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	d.exec(`CREATE TABLE rates AS SELECT population, sex, year, age, cause, deaths / exposure AS mx
		FROM regions WHERE subgroup = 'd1' AND population = 'East'`)
	missing := func(by float64) string {
		return d.saved(labelled(fmt.Sprintf(`SELECT * REPLACE (mx * (1 + %g * sin(age)) AS mx) FROM rates
			UNION ALL SELECT population, sex, year, age, 'total', sum(mx) FROM rates GROUP BY ALL`, by)))
	}
	const scale = "causes.scale_to_total=true"
	pipeline("check", missing(0.04)).want(t, 1, "causes.scale_to_total")
	pipeline("check", missing(0.4), "--set", scale).want(t, 1, "too far apart to scale")
	got := open(t, run(t, missing(0.04), "--set", scale))
	exact := run(t, d.saved(labelled("FROM rates")))
	got.sameRows("cause_decompositions", "true", exact, "true", key+", age, cause", core)
	got.near("SELECT count(*) FROM problems WHERE message LIKE '%scaled to it%'", 0, 1)
}
