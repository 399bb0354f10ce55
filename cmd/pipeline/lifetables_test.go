//go:build cgo

package main

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// A group is one row of synthetic counts.
type group struct {
	label            string
	deaths, exposure float64
}

// lawGroups returns the counts of 100,000 births a year under a known law, in groups that start at
// the given ages, and the law's life expectancy. Each cohort is larger than the last by growth.
func lawGroups(growth float64, starts ...int) (groups []group, e0 float64) {
	const step = 0.01
	alive := 1.0
	groups = make([]group, len(starts))
	for x := step / 2; x < 125; x += step {
		odds := 2e-5 * math.Exp(0.102*x)
		hazard := 0.04*math.Exp(-8*x) + 2e-4 + odds/(1+odds)
		lived := alive * math.Exp(-hazard*step/2) * step
		alive *= math.Exp(-hazard * step)
		g, _ := slices.BinarySearch(starts, int(x)+1)
		groups[g-1].exposure += 1e5 * lived * math.Exp(-growth*x)
		groups[g-1].deaths += 1e5 * lived * math.Exp(-growth*x) * hazard
		e0 += lived
	}
	for g, x := range starts {
		groups[g].label = fmt.Sprint(x, "+")
		if g+1 < len(starts) {
			groups[g].label = fmt.Sprint(x, "-", starts[g+1]-1)
		}
	}
	return groups, e0
}

// abridged returns the starts of the groups 0, 1-4, 5-9 and so on, up to an open one.
func abridged(open int) []int {
	starts := []int{0, 1}
	for x := 5; x <= open; x += 5 {
		starts = append(starts, x)
	}
	return starts
}

const countsHeader = "population,sex,year,age,deaths,exposure\n"

// rows writes groups after the first cells of each row, with their two numbers as cells gives them.
func rows(first string, groups []group, cells func(group) string) (text string) {
	for _, g := range groups {
		text += first + "," + g.label + "," + cells(g) + "\n"
	}
	return text
}

func counts(g group) string { return fmt.Sprint(g.deaths, ",", g.exposure) }

// scaledCounts is like counts, with the deaths and the exposure each multiplied by a factor.
func scaledCounts(deaths, people float64) func(group) string {
	return func(g group) string { return fmt.Sprint(deaths*g.deaths, ",", people*g.exposure) }
}

func csvFile(t *testing.T, content string) string { return tempFile(t, "in.csv", content) }

func TestImpossibleRatesNameTheirCause(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0, abridged(85)...)
	const ratesHeader = "population,sex,year,age,rate\n"
	per := func(people float64) string {
		scaledRate := func(g group) string { return fmt.Sprint(people * g.deaths / g.exposure) }
		return ratesHeader + rows("X,f,2000", groups, scaledRate)
	}
	fewPeople := func(g group) string { return fmt.Sprint(g.deaths, ",", g.exposure/1000) }
	fewDeaths := func(g group) string { return fmt.Sprint(g.deaths/1000, ",", g.exposure) }
	swapped := func(g group) string { return fmt.Sprint(g.exposure, ",", g.deaths) }
	surviving := func(g group) string { return fmt.Sprint(math.Exp(-5 * g.deaths / g.exposure)) }
	for want, table := range map[string]string{
		"input.rate_per = 1000\n":           per(1e3),
		"input.rate_per = 100000\n":         per(1e5),
		"input.rate_per is its unit":        per(1e-3),
		"exposure seems to be in thousands": countsHeader + rows("X,f,2000", groups, fewPeople),
		"deaths seem to be in thousands":    countsHeader + rows("X,f,2000", groups, fewDeaths),
		"swapped":                           countsHeader + rows("X,f,2000", groups, swapped),
		"not of surviving":                  "population,sex,year,age,qx\n" + rows("X,f,2000", groups, surviving),
	} {
		input, out := csvFile(t, table), newOutputPath(t)
		pipeline("run", input, "--out", out).want(t, 1, "in.csv:", "X female 2000", want)
		pipeline("check", input).want(t, 1, want)
	}
	open(t, run(t, csvFile(t, per(1e3)), "--set", "input.rate_per=1000")).near("SELECT ex FROM measures", 0.02, e0)
}

func TestUnbelievableTablesAreFlaggedAndLeftOut(t *testing.T) {
	t.Parallel()
	table := countsHeader
	add := func(population string, open int, change func(top []group) []group) {
		groups, _ := lawGroups(0.01, abridged(open)...)
		table += rows(population+",f,2000", change(groups), counts)
	}
	scaleTop := func(factors ...float64) func([]group) []group {
		return func(groups []group) []group {
			for i, factor := range factors {
				groups[len(groups)-len(factors)+i].deaths *= factor
			}
			return groups
		}
	}
	add("sound", 85, scaleTop())
	famine := slices.Concat(slices.Repeat([]float64{40}, 11), []float64{15, 10, 8, 6, 4, 3, 2.5, 2})
	add("famine", 85, scaleTop(famine...))
	add("zero", 85, scaleTop(0))
	add("falling", 95, scaleTop(0.5, 0.3))
	add("long", 75, scaleTop(0.35))
	add("short", 95, scaleTop(6))
	add("coarse", 70, scaleTop())
	out := newOutputPath(t)
	pipeline("run", csvFile(t, table), "--out", out).
		want(t, 0, "warning: ", "left out of the summaries: 5 life tables", "open group adjusted")
	d := open(t, out)
	for population, flag := range map[string]string{
		"zero":    "no_deaths_at_top",
		"falling": "falling_rates",
		"long":    "old_age_expectancy",
		"short":   "old_age_expectancy",
		"coarse":  "coarse",
	} {
		d.near(fmt.Sprintf(`SELECT count(*) FROM measures m JOIN problems p USING (population, year)
			WHERE population = '%s' AND list_contains(string_split(flags, ','), '%s')
				AND severity = 'warning' AND message LIKE '%%flag %[2]s%%'`, population, flag), 0, 1)
	}
	d.near("SELECT (population = 'sound')::INT, n FROM best_practice WHERE measure = 'ex'", 0, 1, 2)
	d.near("SELECT max(n), (SELECT count(DISTINCT population) FROM omega_ranks) FROM correlations", 0, 2, 2)
}

func TestCoarseTablesGiveTheLawsOwnFigures(t *testing.T) {
	t.Parallel()
	growing, e0 := lawGroups(0.03, abridged(85)...)
	input := csvFile(t, countsHeader+rows("X,f,2000", growing, counts))
	open(t, run(t, input)).near("SELECT ex FROM measures", 0.06, e0)
	top := growing[len(growing)-1]
	open(t, run(t, input, "--set", textbook)).
		near("SELECT ex FROM life_tables WHERE age = 85", 1e-12, top.exposure/top.deaths)

	// Counts, rates and probabilities that start with 0-4, and stop at 70-74.
	groups, _ := lawGroups(0, slices.Delete(abridged(75), 1, 2)...)
	groups = groups[:len(groups)-1]
	fine, _ := lawGroups(0, abridged(110)...)
	reference := open(t, run(t, csvFile(t, countsHeader+rows("X,f,2000", fine, counts))))
	varlog := reference.numbers("SELECT varlog FROM measures")[0]
	for columns, cells := range map[string]func(group) string{
		"deaths,exposure": counts,
		"mx":              rate,
		"qx":              func(g group) string { return fmt.Sprint(1 - math.Exp(-5*g.deaths/g.exposure)) },
	} {
		d := open(t, run(t, csvFile(t, "population,sex,year,age,"+columns+"\n"+rows("X,f,2000", groups, cells))))
		d.near("SELECT ex FROM measures", 0.3, e0)
		d.near("SELECT varlog FROM measures", 0.02, varlog)
		d.near("SELECT count(*) FROM problems WHERE severity = 'warning' AND message LIKE '%from age 75 on%'", 0, 1)
	}
}

func TestYearsArePooled(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, abridged(85)...)
	table := countsHeader
	for year := 2001; year <= 2007; year++ {
		table += rows(fmt.Sprint("X,f,", year), groups, func(g group) string {
			return fmt.Sprint(g.deaths*float64(year-1995)/10, ",", g.exposure)
		})
	}
	input := csvFile(t, table)
	d := open(t, run(t, input, "--set", "life_tables.pool_years=3"))
	d.near("SELECT year, last_year FROM measures ORDER BY year", 0, 2001, 2003, 2004, 2006, 2007, 2007)
	infants := groups[0].deaths / groups[0].exposure
	d.near("SELECT mx FROM life_tables WHERE age = 0 ORDER BY year", 1e-15, 0.7*infants, infants, 1.2*infants)
	d.near("SELECT year FROM problems WHERE message LIKE '%only 1 of its 3 years'", 0, 2007)
	d.addsUp("decompositions")
	yearly := open(t, run(t, input)).numbers("SELECT ex FROM standard_errors WHERE year = 2005")[0]
	d.near("SELECT ex FROM standard_errors WHERE year = 2004", 1e-6, yearly/math.Sqrt(3))
	open(t, run(t, input, "--set", "life_tables.pool_years=3", "--set", "input.years=2002-")).
		near("SELECT year FROM measures ORDER BY year", 0, 2002, 2005)
	// Of a database, the counts are taken in place of its yearly life tables.
	open(t, run(t, testdata("hmd"), "--set", "life_tables.pool_years=2")).
		near("SELECT count(*), min(year), min(last_year) FROM measures", 0, 3, 2000, 2001)
}

func TestUngroupedCountsCanBeForecast(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0.01, abridged(85)...)
	table := countsHeader
	for year := range 22 {
		table += rows(fmt.Sprint("X,f,", 1995+year), groups, func(g group) string {
			return fmt.Sprint(g.deaths*math.Exp(-0.01*float64(year)), ",", g.exposure)
		})
	}
	input := csvFile(t, table)
	open(t, run(t, input, "--set", "forecast.enabled=true")).
		near("SELECT count(*) FROM problems WHERE message LIKE '%life_tables.smooth%'", 0, 1)
	d := open(t, run(t, input, "--set", "forecast.enabled=true",
		"--set", "life_tables.smooth=true", "--set", "forecast.reference=none"))
	d.near("SELECT count(*), max(age) FROM life_tables WHERE year = 2000", 0, 111, 110)
	// The rates fall by 1% a year, over the 35 years from 1995.
	d.near(`SELECT rate FROM forecast_rates
		WHERE (variant, year, age) = ('plain', 2030, 62)`, 1e-4, groups[13].deaths/groups[13].exposure*math.Exp(-0.35))
}

// The age from which rates are fitted depends on both sexes, whichever of them is asked for.
func TestOneSexDoesNotDependOnTheSelection(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, singleAges(110)...)
	rough := func(size float64) func(group) string {
		return func(g group) string {
			return fmt.Sprint(size*g.deaths*(1+0.1*math.Sin(g.exposure)), ",", size*g.exposure)
		}
	}
	input := csvFile(t, countsHeader+rows("X,f,2000", groups, rough(1))+rows("X,m,2000", groups, rough(0.01)))
	const query = "SELECT mx FROM life_tables WHERE sex = 'female' ORDER BY age"
	both := open(t, run(t, input)).numbers(query)
	open(t, run(t, input, "--set", "input.sexes=female")).near(query, 0, both...)
	logit := func(x int) float64 { return math.Log(both[x] / (1 - both[x])) }
	if bend := logit(80) - 2*logit(81) + logit(82); math.Abs(bend) > 1e-12 {
		t.Errorf("the men have few deaths at 80, yet the women's rates are not on a curve from there: %g", bend)
	}
}

func TestSubgroupsAddUpToTheirEstimatedWhole(t *testing.T) {
	t.Parallel()
	for _, starts := range [][]int{abridged(85), slices.Delete(abridged(80), 1, 2)} {
		table := "population,subgroup,sex,year,age,deaths,exposure\n"
		for g, name := range []string{"east", "west"} {
			for year := range 2 {
				groups, _ := lawGroups(0.02*float64(g), starts...)
				groups[len(groups)-2].deaths *= 1 - 0.1*float64(g*year) // the only change
				table += rows(fmt.Sprintf("X,%s,f,%d", name, 2000+year), groups, counts)
			}
		}
		for _, smooth := range []string{"false", "true"} {
			d := open(t, run(t, csvFile(t, table), "--set", "life_tables.smooth="+smooth))
			d.addsUp("subgroup_decompositions")
			d.none("FROM subgroup_decompositions WHERE age IS NULL")
			d.near("SELECT count(*) FROM between_within", 0, 10)
			d.near("SELECT max(abs(edagger)) FROM subgroup_decompositions WHERE subgroup != 'west'", 1e-12, 0)
		}
	}
}

func TestTheKnownFaultsOfLifeTables(t *testing.T) {
	t.Parallel()
	of := func(name string) duck { return open(t, run(t, shared(t, "cases/"+name))) }
	of("counts_to_85.csv").near("SELECT ex, edagger FROM measures WHERE population = 'JPN'", 0.25, 87.60, 8.66)
	of("closing_jumps.csv").near("SELECT max(abs(change)) FROM changes WHERE measure = 'edagger'", 0.001, 0.001)
	of("one_cause_one_age.csv").none("FROM cause_decompositions WHERE cause != 'neoplasms' AND edagger != 0")
	of("ISL.Mx_1x1.txt").near("SELECT ex, edagger FROM measures WHERE sex = 'female'", 0.15, 44.55, 25.17)
	of("ends_at_70_74.csv").near("SELECT ex FROM measures", 0.3, 79.1)
	of("first_group_0_4.csv").near(`SELECT 10 * mld, varlog FROM measures
		WHERE population = 'lo_0-4'`, 0.01, 0.444, 0.222)
	of("no_deaths_at_85.csv").none("FROM measures WHERE (population = 'zero') != (flags IS NOT NULL)")
	of("old_rates_fall.csv").none("FROM measures WHERE flags IS NULL")
	for name, want := range map[string]string{
		"rates_per_1000":        "rate_per = 1000\n",
		"rates_per_100000":      "rate_per = 100000",
		"exposure_in_thousands": "in thousands",
	} {
		pipeline("check", shared(t, "cases/"+name+".csv")).want(t, 1, want)
	}
}
