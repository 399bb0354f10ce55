//go:build cgo

package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Inputs that once gave a wrong number in silence. Each kind has a synthetic input here, whose right
// value is that of the law in lawGroups.

// bare returns groups labelled by their first age alone.
func bare(groups []group) []group {
	groups = slices.Clone(groups)
	for i, g := range groups {
		groups[i].label, _, _ = strings.Cut(strings.TrimSuffix(g.label, "+"), "-")
	}
	return groups
}

// says checks that a population has so many problems of one severity with some words.
func (d duck) says(population, severity, words string, times float64) {
	d.t.Helper()
	const query = `SELECT count(*) FROM problems
		WHERE population = '%s' AND severity = '%s' AND contains(message, '%s')`
	d.near(fmt.Sprintf(query, population, severity, words), 0, times)
}

func rate(g group) string { return fmt.Sprint(g.deaths / g.exposure) }

func TestALastAgeWithoutALabelIsJudgedByItsNumbers(t *testing.T) {
	t.Parallel()
	to85, e0 := lawGroups(0.01, singleAges(85)...)
	to90, _ := lawGroups(0, singleAges(90)...)
	groups, _ := lawGroups(0.01, abridged(85)...)
	to89, _ := lawGroups(0.01, singleAges(89)...)
	to110, _ := lawGroups(0.01, singleAges(110)...)
	const deathsHeader, exposureHeader = "population,sex,year,age,deaths\n", "population,sex,year,age,exposure\n"
	deaths := func(g group) string { return fmt.Sprint(g.deaths) }
	exposure := func(g group) string { return fmt.Sprint(g.exposure) }
	file := func(header string, tables ...string) string { return csvFile(t, header+strings.Join(tables, "")) }
	d := open(t, run(t,
		file(countsHeader, rows("open,f,2000", bare(to85), counts), rows("closed,f,2000", bare(to85[:85]), counts)),
		file(countsHeader,
			rows("open groups,f,2000", bare(groups), counts), rows("closed groups,f,2000", bare(groups[:16]), counts)),
		file("population,sex,year,age,mx\n",
			rows("open rates,f,2000", bare(to90), rate), rows("closed rates,f,2000", bare(to90[:90]), rate)),
		file(deathsHeader,
			rows("closed deaths,f,2000", bare(to85[:85]), deaths), rows("open deaths,f,2000", bare(to85), deaths)),
		// The population goes on into the deaths' open group, and stops there or not.
		file(deathsHeader, rows("closed people,f,2000", groups, deaths), rows("open people,f,2000", groups, deaths)),
		file(exposureHeader,
			rows("closed people,f,2000", bare(to110[:90]), exposure), rows("open people,f,2000", bare(to89), exposure)),
		file(exposureHeader,
			rows("closed deaths,f,2000", to110, exposure), rows("open deaths,f,2000", to110, exposure))))
	d.near(fmt.Sprintf("SELECT count(*), max(abs(ex - %g)) FROM measures", e0), 0.2, 10, 0)
	for _, kind := range []string{"", " groups", " rates", " deaths", " people"} {
		d.says("closed"+kind, "warning", "taken as closed", 1)
		d.near(`SELECT count(*) FROM problems
			WHERE population = 'open`+kind+`' AND contains(message, 'taken as open')`, 0, 1)
	}
}

func TestTheMostExactColumnIsUsedAndTheOthersChecked(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0, singleAges(120)...)
	// In a stationary population of 100,000 births, the deaths above an age are its survivors.
	table := func(name, columns string, last int, cells func(l, d, m float64) string) string {
		text, alive := "population,sex,year,age,"+columns+"\n", 1e5
		for x, g := range groups[:last+1] {
			text += fmt.Sprintf("%s,f,2000,%d,%s\n", name, x, cells(alive, g.deaths, g.deaths/g.exposure))
			alive -= g.deaths
		}
		return csvFile(t, text)
	}
	d := open(t, run(t,
		table("short q", "qx,lx", 104, func(l, d, _ float64) string { return fmt.Sprintf("%.2f,%.0f", d/l, l) }),
		table("short m", "mx,lx", 104, func(l, _, m float64) string { return fmt.Sprintf("%.2f,%.0f", m, l) }),
		table("short q beside m", "qx,mx", 104, func(l, d, m float64) string {
			return fmt.Sprintf("%.3f,%.6f", d/l, m)
		}),
		table("three digits", "qx,lx,dx", 104, func(l, d, _ float64) string {
			return fmt.Sprintf("%.3g,%.0f,%.0f", d/l, l, d)
		}),
		table("flat tail", "lx", 120, func(l, _, _ float64) string { return fmt.Sprint(math.Round(l)) }),
		table("bad l", "qx,lx", 104, func(l, d, _ float64) string {
			return fmt.Sprintf("%.6f,%.0f", d/l, 1e5*math.Pow(l/1e5, 1.1))
		}),
		table("bad digits", "qx", 104, func(l, d, _ float64) string { return fmt.Sprintf("%.2f", d/l) })))
	d.near(fmt.Sprintf(`SELECT count(*), max(abs(ex - %g)) FROM measures
		WHERE population != 'bad digits'`, e0), 0.01, 6, 0)
	d.says("bad l", "warning", "the columns qx and lx disagree", 1)
	d.says("bad digits", "warning", "so few decimals", 1)
	d.none("FROM problems WHERE severity = 'warning' AND population NOT LIKE 'bad%'")
}

func TestAxAsAShareOfItsInterval(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, abridged(90)...)
	with := func(name string, ax func(width float64) float64) string {
		return rows(name+",f,2000", groups, func(g group) string {
			width, named := map[string]float64{"0-0": 1, "1-4": 4}[g.label]
			if !named {
				width = 5
			}
			return fmt.Sprint(counts(g), ",", ax(width))
		})
	}
	d := open(t, run(t, csvFile(t, "population,sex,year,age,deaths,exposure,ax\n"+
		with("shares", func(float64) float64 { return 0.45 })+
		with("years", func(width float64) float64 { return 0.45 * width }))))
	d.near("SELECT max(ex) - min(ex) FROM measures", 1e-12, 0)
	d.near("SELECT ax FROM life_tables WHERE age = 40", 1e-12, 2.25, 2.25)
}

func TestSeveralYearsDeathsOverOneYearsPeople(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0.02, abridged(85)...)
	d := open(t, run(t,
		csvFile(t, "population,sex,year,age,deaths,pop\n"+
			rows("mean,f,2000-2002", groups, scaledCounts(3, 1))+rows("sum,f,2000-2002", groups, scaledCounts(3, 3))),
		csvFile(t, countsHeader+rows("mean as exposure,f,2000-2002", groups, scaledCounts(3, 1))+
			rows("exposure,f,2000-2002", groups, scaledCounts(3, 3)))))
	d.near("SELECT ex FROM measures WHERE population != 'mean as exposure'", 0.06, e0, e0, e0)
	d.says("mean", "warning", "multiplied by the years", 1)
	d.says("sum", "warning", "taken as the sum", 1)
	d.says("mean as exposure", "warning", "the exposure seems to be of one", 1)
	d.none("FROM problems WHERE population = 'exposure' AND severity = 'warning'")
}

func TestRatesAloneWarnOfTheirOpenGroup(t *testing.T) {
	t.Parallel()
	to80, e0 := lawGroups(0.025, abridged(80)...)
	to100, _ := lawGroups(0.025, abridged(100)...)
	d := open(t, run(t, csvFile(t, "population,sex,year,age,mx\n"+
		rows("wide,f,2000", to80, rate)+rows("narrow,f,2000", to100, rate))))
	excess := d.numbers("SELECT ex FROM measures WHERE population = 'wide'")[0] - e0
	d.near(`SELECT regexp_extract(message, 'by ([\d.]+) years', 1)::DOUBLE
		FROM problems WHERE severity = 'warning'`, 0.15, excess)
}

func TestAWholeIsNeverPooledFromSomeOfItsParts(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0, abridged(85)...)
	hidden := func(g group) string {
		if g.label == "5-9" {
			return fmt.Sprint("Suppressed,", g.exposure)
		}
		return counts(g)
	}
	table := "population,subgroup,sex,year,age,deaths,exposure\n"
	for first, cells := range map[string]func(group) string{
		"skipped,a,f,2000": counts, "skipped,b,f,2000": counts, "skipped,c,f,2000": hidden,
		"one year,a,f,2000": counts, "one year,a,f,2001": counts, "one year,b,f,2000": counts,
		"one sex,a,f,2000": counts, "one sex,b,f,2000": counts, "one sex,a,m,2000": counts,
		"empty,a,f,2000": counts, "empty,b,f,2000": func(group) string { return "0,0" },
		"stated,a,f,2000": counts, "stated,b,f,2000": hidden,
		"stated,total,f,2000": func(g group) string { return fmt.Sprint(2*g.deaths, ",", 2*g.exposure) },
	} {
		table += rows(first, groups, cells)
	}
	d := open(t, run(t, csvFile(t, table)))
	d.near(`SELECT (list(population || ' ' || sex || ' ' || year ORDER BY population)
		= ['empty female 2000', 'one sex female 2000', 'one year female 2000', 'stated female 2000'])::INT
		FROM measures WHERE subgroup = 'all'`, 0, 1)
	d.near(fmt.Sprintf("SELECT max(abs(ex - %g)) FROM measures", e0), 0.03, 0)
	for _, population := range []string{"skipped", "one year", "one sex", "stated"} {
		d.says(population, "warning", "there are no counts of", 1)
	}
	d.none("FROM between_within WHERE population IN ('skipped', 'stated')")
}

func TestWomenAndMenGiveTheirTotal(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0.01, abridged(85)...)
	input := csvFile(t, countsHeader+rows("X,f,2000", groups, counts)+
		rows("X,m,2000", groups, scaledCounts(1.2, 0.8))+rows("X,f,2001", groups, counts)+
		rows("by hand,total,2000", groups, scaledCounts(2.2, 1.8)))
	open(t, run(t, input)).none("FROM measures WHERE (population, sex) = ('X', 'total')")
	for _, sexes := range []string{"all", "total"} {
		d := open(t, run(t, input, "--set", "life_tables.add_total=true", "--set", "input.sexes="+sexes))
		d.near("SELECT count(*), max(ex) - min(ex) FROM measures WHERE sex = 'total'", 1e-9, 2, 0)
		d.says("X", "warning", "no counts of the men", 1)
	}
}

func TestAChangeOfLayoutIsNoChangeInMortality(t *testing.T) {
	t.Parallel()
	table := countsHeader
	for year, starts := range [][]int{abridged(75), abridged(80), singleAges(85), slices.Delete(abridged(90), 1, 2)} {
		groups, _ := lawGroups(0.03, starts...)
		table += rows(fmt.Sprint("X,f,", 2000+year), groups, counts)
	}
	input := csvFile(t, table)
	for _, setting := range []string{
		"life_tables.from_age=0", "life_tables.from_age=65", "life_tables.abridge_to=75", smoothed,
	} {
		d := open(t, run(t, input, "--set", setting))
		d.near(`SELECT count(*), max(abs(change - remainder)) FROM changes
			WHERE measure IN ('ex', 'edagger')`, 1e-8, 6, 0)
		d.says("X", "note", "the age groups differ", 3)
		d.near("SELECT count(*) FROM duckdb_views() WHERE view_name = 'joint_changes'", 0, 0)
	}
	pipeline("compare", input, "--from", "X:f:2000", "--to", "X:f:2001", "--method", "arriaga").
		want(t, 0, "different age groups", "age groups or omega")
}

// One age of each group has a cause to itself, so that a group's share is that age's share of the life table's deaths.
func TestAbridgedCausesAndErrorsFollowTheDeaths(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, singleAges(100)...)
	for _, holds := range []string{"deaths", "mx"} {
		table := "population,sex,year,age,cause," + holds + ",exposure\n"
		for x, g := range groups {
			own := float64(max(x%5-3, 0)) // 1 at the last age of each five, and else 0
			all := map[string]float64{"deaths": g.deaths, "mx": g.deaths / g.exposure}[holds]
			for year, fall := range []float64{1, 0.8} {
				table += fmt.Sprintf("X,f,%d,%s,last,%g,%g\n", 2000+year, g.label, own*all*fall, g.exposure)
				table += fmt.Sprintf("X,f,%d,%s,rest,%g,%g\n", 2000+year, g.label, (1-own)*all, g.exposure)
			}
		}
		input := csvFile(t, table)
		single := open(t, run(t, input, "--set", textbook))
		grouped := open(t, run(t, input, "--set", textbook, "--set", "life_tables.abridge_to=100"))
		const eliminated = "SELECT ex FROM cause_elimination WHERE (cause, year) = ('last', 2000)"
		grouped.near(eliminated, 0.2, single.numbers(eliminated)...)
		want := single.numbers("SELECT ex FROM standard_errors WHERE year = 2000")[0]
		grouped.near("SELECT ex FROM standard_errors WHERE year = 2000", 0.03*want, want)
		if holds == "deaths" {
			grouped.none("FROM cause_decompositions WHERE cause = 'rest' AND ex != 0")
		}
	}
}

func TestAFlagForOldAgesPassesToTheOtherSex(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0.01, abridged(85)...)
	faulty := slices.Clone(groups)
	faulty[len(faulty)-1].deaths = 0
	input := csvFile(t, countsHeader+rows("X,f,2000", faulty, counts)+
		rows("X,m,2000", groups, counts)+rows("X,m,2001", groups, counts))
	for _, sexes := range []string{"all", "male"} {
		d := open(t, run(t, input, "--set", "input.sexes="+sexes))
		d.near("SELECT year FROM measures WHERE flags = 'other_sex'", 0, 2000)
		d.near("SELECT year FROM best_practice WHERE measure = 'ex'", 0, 2001)
	}
}

func TestSmoothingHidesNoFlag(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0.01, abridged(95)...)
	groups[len(groups)-2].deaths *= 0.45
	groups[len(groups)-1].deaths *= 0.3
	d := open(t, run(t, csvFile(t, countsHeader+rows("X,f,2000", groups, counts)), "--set", smoothed))
	d.near("SELECT count(*) FROM measures WHERE contains(flags, 'falling_rates')", 0, 1)
}

func TestAThousandFlagsMakeOneWarning(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, abridged(85)...)
	var table strings.Builder
	small := func(g group) string { return fmt.Sprint(g.deaths/2000, ",", g.exposure/2000) }
	for n := range 1000 {
		table.WriteString(rows(fmt.Sprintf("P%d,f,2000", n), groups, small))
	}
	out := newOutputPath(t)
	pipeline("run", csvFile(t, countsHeader+table.String()),
		"--out", out, "--set", "output.tables=measures", "--set", "output.report=false").
		want(t, 0, "small_population on 1,000 tables", ", 1 warning,")
	open(t, out).near("SELECT count(*) FROM problems WHERE contains(message, 'the flag small_population')", 0, 1000)
}

func TestRealTablesThatOnceGaveWrongNumbers(t *testing.T) {
	shared(t, "")
	t.Parallel()
	of := func(name string, settings ...string) duck {
		args := []string{shared(t, "cases/tables/"+name), "--population", "X", "--sex", "female", "--year", "2020"}
		for _, setting := range settings {
			args = append(args, "--set", setting)
		}
		return open(t, run(t, args...))
	}
	of("usa_f_2019_2020_groups85.csv").
		near("SELECT edagger, ex FROM decompositions WHERE age = 80", 0.01, -0.033, -0.203)
	d := of("usa_f_2019_2020_single85.csv")
	d.near("SELECT edagger FROM decompositions WHERE age = 84", 0.002, -0.013)
	d.near("SELECT edagger FROM sensitivities WHERE (year, age) = (2019, 84)", 0.0001, 0.0006)
	of("fra_f_1999_2005_single85.csv").near(`SELECT change FROM changes
		WHERE year = 2000 AND measure IN ('edagger', 'ex') ORDER BY measure`, 0.05, -0.02, 0.28)
	for _, name := range []string{"same_rates_single85.csv", "same_rates_groups85.csv"} {
		// The small cohorts enter the open group in 2000. Inside it they cannot be seen, and the level drifts.
		d = of(name)
		d.near("SELECT ex FROM measures WHERE year <= 2001", 0.16, 82.80, 82.80, 82.80)
		d.near("SELECT max(ex) - min(ex) FROM measures", 0.63, 0) // half of the swing under a stable population
	}
	of("layout_change.csv").near("SELECT max(abs(change - remainder)) FROM changes WHERE measure = 'ex'", 1e-6, 0)
	of("hkg_rates85.csv").says("HKG", "warning", "likely too high", 1)
	for name, want := range map[string][2]float64{
		"counts_0_84.csv": {77.63, 0.07}, "mx_55_89.csv": {25.30, 0.05}, "rounded_qx_beside_lx.csv": {84.73, 0.005},
		"lx_flat_tail.csv": {77.63, 0.005}, "chiang_ax.csv": {77.59, 0.01}, "three_year_deaths.csv": {77.63, 0.01},
	} {
		of(name).near("SELECT ex FROM measures", want[1], want[0])
	}
	d = of("smooth_single85.csv", smoothed)
	d.near("SELECT ex FROM measures WHERE flags IS NULL", 0.15, 82)
	of("unchanged_cause_smoothed.csv", smoothed).none("FROM cause_decompositions WHERE cause = 'other' AND ex != 0")
	of("spike_9999.csv").none("FROM measures WHERE flags IS DISTINCT FROM 'stray_age'")
	of("suppressed_subgroup.csv").none("FROM measures WHERE subgroup = 'all'")
	of("wonder_race_hidden.txt").none("FROM measures WHERE subgroup = 'all'")
	of("wonder_race_full.txt").near("SELECT ex FROM measures WHERE subgroup = 'all'", 0.02, 77.29)
	of("two_sexes.csv", "life_tables.add_total=true").near("SELECT ex FROM measures WHERE sex = 'total'", 0.01, 75.57)

	d = open(t, run(t, shared(t, "data/who/morticd10_part6.zip"), shared(t, "data/who/mort_pop.zip")))
	d.none(`FROM best_practice
		WHERE sex = 'male' AND (population = 'KWT' AND year = 2023 OR measure = 'edagger' AND value < 8.57)`)

	counted := openEmpty(t).withCounts(t)
	for _, last := range []int{85, 100} {
		input := filepath.Join(t.TempDir(), "france.csv")
		c := coarsening{width: 5, last: last, holds: "counts"}
		counted.exec(fmt.Sprintf(`COPY (FROM (%s)
				WHERE (population, sex, year) = ('FRATNP', 'male', 1871)) TO '%s'`, c.query(""), input))
		open(t, run(t, input, "--set", smoothed)).near("SELECT mx FROM life_tables WHERE age = 99", 0.15, 0.62)
	}
}

// The report's first sentence is what gets quoted. Its figures are held to the law's own.
func TestTheReportsHeadlineFigures(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0, singleAges(110)...)
	var difference float64 // between two lifespans, on average
	for x, a := range groups {
		for y, b := range groups {
			difference += a.deaths / 1e5 * b.deaths / 1e5 * math.Abs(float64(x-y))
		}
	}
	out := runWithReport(t, csvFile(t, countsHeader+rows("X,f,2000", groups, counts)))
	page := read(filepath.Join(out, "report.html"))
	want := fmt.Sprintf("was %.1f years, and the lifespans of two people differed by %.1f years on average, "+
		"which makes a Gini of %.3f.", e0, difference, difference/2/e0)
	if !strings.Contains(page, want) {
		t.Errorf("the report does not say %q", want)
	}
}
