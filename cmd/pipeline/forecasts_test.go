//go:build cgo

package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const (
	forecasting  = "forecast.enabled=true"
	onlyForecast = "output.tables=forecast_rates,forecast_measures,problems"
	hfdZip       = sharedDir + "data/hfd/pooled.zip"
)

var forecastOutput = once("forecasts", "run", hmdZip, hfdZip, "--set", forecasting, "--set", onlyForecast)

// forecastOf runs with forecasts and some more settings, and opens the result.
func forecastOf(t *testing.T, input string, settings ...string) duck {
	t.Helper()
	args := []string{input, "--set", forecasting, "--set", onlyForecast}
	for _, setting := range settings {
		args = append(args, "--set", setting)
	}
	return open(t, run(t, args...))
}

// future makes the views ends, with each series' last year of data, and future, with the death rates after it.
func (d duck) future() duck {
	d.exec(`CREATE VIEW ends AS SELECT population, sex, max(year) AS last_year
		FROM forecast_measures WHERE kind = 'mortality' AND observed IS NOT NULL GROUP BY ALL;
		CREATE VIEW future AS FROM forecast_rates
		JOIN ends USING (population, sex)
		WHERE kind = 'mortality' AND year > last_year`)
	return d
}

// soundRates checks the rules that hold whatever the targets.
func (d duck) soundRates() {
	d.t.Helper()
	d.none(`FROM future WHERE age >= 40
		QUALIFY rate < lag(rate) OVER (PARTITION BY population, sex, variant, year ORDER BY age)`)
	d.none("FROM future WHERE age = 110 AND rate NOT BETWEEN 0.3 AND 1.5")
}

// soundSexes checks the rules that hold with automatic targets.
func (d duck) soundSexes() {
	d.t.Helper()
	d.none(`FROM future f JOIN forecast_rates start USING (kind, population, sex, variant, age)
		WHERE start.year = last_year AND f.year = 2050 AND age < 100 AND f.rate > 1.1 * start.rate`)
	d.none(`FROM (
			PIVOT (SELECT population, variant, year, sex, value
				FROM forecast_measures JOIN ends USING (population, sex) WHERE measure = 'ex' AND year > last_year)
			ON sex IN ('female', 'male', 'total') USING first(value))
		WHERE female - male NOT BETWEEN 1 AND 12 OR total NOT BETWEEN male AND female`)
}

func TestEveryHMDForecastIsSound(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t)).future()
	d.none("FROM problems WHERE severity != 'note'")
	d.near("SELECT count(DISTINCT (population, sex)) FROM future GROUP BY variant", 0, 147, 147, 147, 147)
	d.near("SELECT max(abs(value - target)) FROM forecast_measures", 1e-6, 0)
	d.near(`SELECT count(*) FROM problems
		WHERE source = 'hmd' AND population = 'KOR' AND message LIKE '%fewer than 20 years%'`, 0, 3)
	d.soundRates()
	d.soundSexes()

	to2019 := run(t, hmdZip, "--set", forecasting, "--set", onlyForecast, "--set", "forecast.fit_to=2019")
	before := filepath.Join(to2019, "forecast_measures.parquet")
	d.near(`SELECT max(abs(a.value - b.value)) FROM forecast_measures a
		JOIN '`+before+`' b USING (`+key+`, variant, measure)
		WHERE measure = 'ex' AND year = 2050`, 2, 0)
}

func TestForecastsFromOtherYearsAreSound(t *testing.T) {
	t.Parallel()
	shared(t, "")
	for _, last := range []string{"1985", "2005"} {
		d := forecastOf(t, hmdZip, "forecast.fit_to="+last).future()
		// In 2005 Russian, Belarusian and Lithuanian women did outlive men by over 12 years, and the gap takes time to
		// close. Maori women lagged far behind in 1985, and their high scenario of 65 years meets the floor of the
		// rates.
		d.none(`FROM problems WHERE severity != 'note'
			AND NOT (population IN ('RUS', 'BLR', 'LTU') AND message LIKE '%women outlive men by 12%')
			AND NOT (population = 'NZL_MA' AND message LIKE '%high forecast has the lowest death rates%')`)
		d.soundRates()
	}
}

func TestEveryHFDForecastIsSound(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t))
	d.near(`SELECT count(*), count(*) FILTER (value BETWEEN 0.8 AND 2.4)
		FROM forecast_measures WHERE measure = 'tfr' AND year = 2050`, 0, 4*34, 4*34)
	d.none(`FROM forecast_rates
		WHERE kind = 'fertility' AND year = 2050 AND age NOT BETWEEN 14 AND 50 AND rate >= 0.005`)
}

func TestAForecastDoesNotDependOnTheSelection(t *testing.T) {
	t.Parallel()
	all := filepath.Join(forecastOutput(t), "forecast_rates.parquet")
	d := forecastOf(t, hmdZip, "input.populations=ISL", "input.sexes=total")
	d.near(`SELECT count(*), max(abs(a.rate - b.rate)) FROM forecast_rates a
		JOIN '`+all+`' b USING (`+key+`, variant, age)`, 0, 4*91*111, 0)
}

// In the HMD, British men's life expectancy was 1.2 years lower in 2020 than in 2019, and 1.05 in 2021. Each
// year also missed its usual gain, of up to 0.25.
func TestShockYearsAreKeptButNotFitted(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t))
	const men = ` FROM forecast_measures
		WHERE (population, sex, measure, variant) = ('GBR_NP', 'male', 'ex', 'constrained')`
	d.near("SELECT value - observed"+men+" AND year IN (2020, 2021)", 0.25, 1.2+0.125, 1.05+0.25)
	d.near("SELECT (value > 81)::INT"+men+" AND year = 2050", 0, 1)
}

func TestThePapersMethodWarnsOfUnsoundRates(t *testing.T) {
	t.Parallel()
	shared(t, "")
	d := open(t, run(t, hmdZip, hfdZip, "--set", forecasting, "--set", onlyForecast, "--set", "forecast.method=paper",
		"--set", "forecast.shock_years=[]", "--set", "input.populations=FRATNP,ITA,BGR,TWN"))
	for _, c := range [][2]string{
		{"FRATNP", "rates fall with age from"}, {"FRATNP", "the rate at 110 reaches"},
		{"ITA", "women outlive men by -"},
		{"TWN", "tfr ends at 0.48"}, {"BGR", "the rate at age 12 ends at"},
	} {
		const warnings = `SELECT count(*) FROM problems
			WHERE severity = 'warning' AND population = '%s' AND contains(message, '%s')`
		if d.numbers(warnings, c[0], c[1])[0] == 0 {
			t.Errorf("no warning that in %s %s", c[0], c[1])
		}
	}
}

func TestItalyMeetsItsTargets(t *testing.T) {
	t.Parallel()
	targets := shared(t, "data/tidy/italy_female_e0_targets.csv")
	for _, method := range []string{"guided", "paper"} {
		d := forecastOf(t, hmdZip, "input.populations=ITA", "input.sexes=female",
			"forecast.fit_to=2014", "forecast.targets="+targets, "forecast.method="+method)
		d.none("FROM problems WHERE message NOT LIKE '%is not fit to publish%' OR '" + method + "' = 'guided'")
		d.none(`SELECT rate, lag(rate) OVER (PARTITION BY year ORDER BY age) AS below
			FROM forecast_rates WHERE variant = 'constrained' AND age >= 40
			QUALIFY rate <= below`)

		// The rates go back in as a user's own table.
		rates := filepath.Join(t.TempDir(), "rates.csv")
		d.exec(`COPY (SELECT population, sex, year, age, rate FROM forecast_rates
				WHERE variant = 'constrained' AND year > 2014) TO '` + rates + `'`)
		again := filepath.Join(run(t, rates), "measures.parquet")
		d.near("SELECT count(*), max(abs(ex - target)) FROM '"+again+"' JOIN '"+targets+"' USING (year)", 1e-6, 36, 0)
		d.near(`SELECT count(*), max(abs(edagger - target))
			FROM '`+again+`' JOIN forecast_measures USING (year)
			WHERE (variant, measure) = ('constrained', 'edagger')`, 1e-6, 36, 0)
	}
}

func TestSpanishFertility(t *testing.T) {
	t.Parallel()
	targets := csvFile(t, "population,sex,year,measure,target\nESP,female,2017,tfr,1.35\nESP,female,2050,tfr,1.68\n")
	// Each setting holds so many measures to a target, in each of the 34 years from 2017 to 2050.
	for settings, held := range map[string]float64{
		"forecast.method=guided": 3, "forecast.method=paper": 3,
		"forecast.fertility_measures=mab": 2, "forecast.fertility_measures=[]": 1,
	} {
		d := open(t, run(t, shared(t, "data/hfd/ESPbirthsRR.txt"), shared(t, "data/hfd/ESPexposRR.txt"),
			"--set", forecasting, "--set", settings, "--set", "forecast.targets="+targets))
		d.exec(`CREATE VIEW again AS SELECT year, sum(rate) AS tfr,
				sum(rate * (age + 0.5)) / tfr AS mab, sum(rate * (age + 0.5) ^ 2) / tfr AS second
			FROM forecast_rates WHERE variant = 'constrained' AND year > 2016 GROUP BY year`)
		d.near("SELECT max(abs(tfr - 1.35 - 0.01 * (year - 2017))) FROM again", 1e-6, 0)
		d.near(`SELECT count(target),
				max(abs(target - CASE measure WHEN 'tfr' THEN tfr WHEN 'mab' THEN mab ELSE second - mab ^ 2 END))
			FROM forecast_measures JOIN again USING (year) WHERE variant = 'constrained'`, 1e-6, held*34, 0)
		// The schedule has one peak.
		d.near(`SELECT count(*) FROM (SELECT rate FROM forecast_rates WHERE (variant, year) = ('constrained', 2050)
			QUALIFY rate > coalesce(lag(rate) OVER (ORDER BY age), 0)
				AND rate > coalesce(lead(rate) OVER (ORDER BY age), 0))`, 0, 1)
	}
}

// bothSexes returns counts from 1990 to 2021 that follow a logistic law, with the odds in the last two years raised
// by a factor.
func bothSexes(shock float64) string {
	var table strings.Builder
	table.WriteString("population,sex,year,age,deaths,exposure\n")
	for year := 1990; year <= 2021; year++ {
		for age := range 111 {
			exposure := 1e5 - 800*float64(age)
			odds := math.Exp(-10.5 + 0.1*float64(age) - 0.015*float64(year-2000))
			if year >= 2020 {
				odds *= shock
			}
			women, men := exposure*odds/(1+odds), exposure*1.6*odds/(1+1.6*odds)
			fmt.Fprintf(&table, "A,female,%d,%d,%g,%g\n", year, age, women, exposure)
			fmt.Fprintf(&table, "A,male,%d,%d,%g,%g\n", year, age, men, exposure)
			fmt.Fprintf(&table, "A,total,%d,%d,%g,%g\n", year, age, women+men, 2*exposure)
		}
	}
	return table.String()
}

func TestAShockDoesNotMoveTheForecast(t *testing.T) {
	t.Parallel()
	calm := filepath.Join(run(t, csvFile(t, bothSexes(1)), "--set", forecasting), "forecast_measures.parquet")
	shocked := csvFile(t, bothSexes(1.2))
	joined := " FROM forecast_measures a JOIN '" + calm + "' b USING (sex, year, variant, measure) WHERE measure = 'ex'"
	d := forecastOf(t, shocked).future()
	d.soundRates()
	d.soundSexes()
	d.near("SELECT max(abs(a.value - b.value))"+joined, 0, 0)
	// Odds that are 1.2 times as high make everyone ln(1.2) / 0.1 years older.
	d.near("SELECT min(a.value - a.observed), max(a.value - a.observed)"+joined+" AND year IN (2020, 2021)",
		0.1, math.Log(1.2)/0.1, math.Log(1.2)/0.1)
	forecastOf(t, shocked, "forecast.shock_years=[]").
		near("SELECT (max(a.value - b.value) < -1)::INT"+joined+" AND year = 2050", 0, 1)
}

func TestLifeExpectancyCanBeHeldAlone(t *testing.T) {
	t.Parallel()
	targets := csvFile(t, "population,sex,year,measure,target\nA,male,2050,ex,82\nA,total,2050,ex,83.5\n")
	d := forecastOf(t, csvFile(t, bothSexes(1)), "forecast.measure=none", "forecast.targets="+targets).future()
	d.none("FROM problems WHERE severity != 'note'")
	d.none("FROM forecast_measures WHERE measure != 'ex' AND target IS NOT NULL")
	d.near(`SELECT value FROM forecast_measures
		WHERE (year, variant, measure) = (2050, 'constrained', 'ex') AND sex != 'female' ORDER BY sex`, 1e-6, 82, 83.5)
	d.soundRates()
}

func TestUnreachableTargetsSpareTheOtherSeries(t *testing.T) {
	t.Parallel()
	targets := tempFile(t, "t.csv",
		"population,sex,year,measure,target\nSYNTH_A,male,2022,gini,1.5\nSYNTH_Z,male,2022,ex,80\n")
	out := newOutputPath(t)
	pipeline("demo", "--out", out, "--set", "forecast.targets="+targets,
		"--set", "forecast.measure=gini", "--set", "forecast.until=2025", "--set", "output.report=false").
		want(t, 0, "SYNTH_A male: mortality: no constrained forecast", "for a target of",
			"t.csv:3: SYNTH_Z male: the targets for ex are not used")
	open(t, out).near(`SELECT count(DISTINCT variant) FROM forecast_rates
		WHERE population = 'SYNTH_A' GROUP BY sex ORDER BY sex`, 0, 4, 1, 4)
}

// errorsOf reads a method's three errors from a printed back-test. Of mortality, they are in ex, edagger and ln m.
func errorsOf(printed, method string) (errors [3]float64) {
	_, line, _ := strings.Cut(printed, "\n"+method+" ")
	must(fmt.Sscan(line, &errors[0], &errors[1], &errors[2]))
	return errors
}

// The yardsticks' errors are those of an independent program in R.
func TestBacktestOfMortality(t *testing.T) {
	t.Parallel()
	shared(t, "")
	printed := pipeline("backtest", hmdZip).want(t, 0, "32 series").stdout
	t.Log(printed)
	if got := errorsOf(printed, "constrained"); got[0] > 0.65 || got[1] > 0.235 || got[2] > 0.155 {
		t.Error("the forecast's errors are too large")
	}
	if got := errorsOf(printed, "lee_miller"); math.Abs(got[0]-0.74) > 0.005 || got[1] != 0.250 || got[2] != 0.176 {
		t.Error("Lee-Miller should give 0.74, 0.250 and 0.176")
	}
	var coverage float64
	must(fmt.Sscanf(printed[strings.Index(printed, "%")-4:], "%f", &coverage))
	if coverage < 72 || coverage > 90 {
		t.Errorf("the band covers %g%%", coverage)
	}

	printed = pipeline("backtest", hmdZip, "--set", "forecast.fit_to=1999",
		"--set", "forecast.until=2019", "--set", "forecast.method=paper").want(t, 0, "32 series").stdout
	t.Log(printed)
	if got := errorsOf(printed, "constrained"); got[0] > 0.85 || got[1] > 0.27 {
		t.Error("the errors of the paper's method are too large")
	}
	if got := errorsOf(printed, "lee_carter"); got[0] < 1.08 || got[0] > 1.12 || got[1] < 0.31 || got[1] > 0.33 {
		t.Error("Lee-Carter should be near 1.10 and 0.32")
	}
}

func TestBacktestOfFertility(t *testing.T) {
	t.Parallel()
	printed := pipeline("backtest", shared(t, "data/hfd/pooled.zip")).want(t, 0, "of fertility").stdout
	got, held := errorsOf(printed, "constrained"), errorsOf(printed, "last_value")
	if got[0] > held[0] || got[1] > 0.75*held[1] {
		t.Error(printed)
	}
}

// Lee-Carter and Lee-Miller are exact for a law that is linear in the years, and so is the paper's plain forecast.
func TestBacktestOfAKnownLaw(t *testing.T) {
	t.Parallel()
	input := csvFile(t, logLinear("AUS", 1975, 2005))
	printed := pipeline("backtest", input, "--set", textbook, "--set", "forecast.method=paper",
		"--starts", "1997,1999").want(t, 0, "1 series and 14 forecast years").stdout
	for _, method := range []string{"lee_carter", "lee_miller", "plain"} {
		if errorsOf(printed, method) != [3]float64{} {
			t.Errorf("%s has errors:\n%s", method, printed)
		}
	}
	// The log rates fall by 0.015 a year, for 4.5 years on average from the first start and 3.5 from the second.
	if got, want := errorsOf(printed, "last_value")[2], 0.015*(4.5+3.5)/2; math.Abs(got-want) > 0.0005 {
		t.Errorf("holding the last value misses ln m by %g, want %g", got, want)
	}
}

func TestBacktestComparesLikeAges(t *testing.T) {
	t.Parallel()
	printed := pipeline("backtest", shared(t, "cases/backtest_abridged_from_2000.csv.gz"), "--starts", "1999").
		want(t, 0).stdout
	if errorsOf(printed, "constrained")[2] > 0.1 {
		t.Error(printed)
	}
}

const (
	steadyCountries  = "AUS,AUT,BEL,CAN,CHE,DNK,ESP,FIN,FRATNP,GBR_NP,ITA,JPN,NLD,NOR,SWE,USA"
	easternCountries = "BGR,BLR,CZE,DEUTE,EST,HUN,LTU,LVA,POL,RUS,SVK,UKR"
	// No constant was chosen on these starts.
	untunedStarts = "1975,1985,1995,2004,2013"
)

// scoresOf returns the cells of the constrained forecast's rows in a printed back-test.
func scoresOf(printed string) (rows [][]string) {
	for line := range strings.Lines(printed) {
		if cells := strings.Fields(line); len(cells) > 0 && cells[0] == "constrained" {
			rows = append(rows, cells[1:])
		}
	}
	return rows
}

func numberIn(cell string) float64 {
	return must(strconv.ParseFloat(strings.TrimSuffix(cell, "%"), 64))
}

// covers checks that each printed coverage of an 80% interval is within 8 points of that.
func covers(t *testing.T, cells ...string) {
	t.Helper()
	for _, cell := range cells {
		if share := numberIn(cell); share < 72 || share > 88 {
			t.Errorf("an 80%% interval covers %s", cell)
		}
	}
}

func TestForecastsFromUntunedStarts(t *testing.T) {
	t.Parallel()
	shared(t, "")
	// The limits are for the error in ex over the first years and over years 21 to 30, and for that in edagger.
	for countries, most := range map[string][3]float64{
		steadyCountries: {0.61, 1.5, 0.20}, easternCountries: {1.15, 2.2, 0.36},
	} {
		args := []string{"backtest", hmdZip, "--starts", untunedStarts, "--set", "input.populations=" + countries}
		rows := scoresOf(pipeline(args...).want(t, 0, "In years 21 to 30").stdout)
		first, late := rows[0], rows[1]
		if numberIn(first[0]) > most[0] || numberIn(late[0]) > most[1] || numberIn(first[1]) > most[2] {
			t.Errorf("the errors are %v and %v, and may be %v", first, late, most)
		}
		withGini := scoresOf(pipeline(append(args, "--set", "forecast.measure=gini")...).stdout)[0]
		covers(t, first[3], first[4], late[3], late[4], withGini[4])
		row := "| " + strings.Join([]string{first[0], late[0], first[1], first[2], first[3], first[4]}, " | ") + " |"
		if !strings.Contains(read("../../docs/forecasts.md"), row) {
			t.Errorf("docs/forecasts.md lacks the row %s", row)
		}
	}
	covers(t, scoresOf(pipeline("backtest", hfdZip, "--starts", untunedStarts).want(t, 0).stdout)[0][3])
}

func TestForecastsTo2100StayTogether(t *testing.T) {
	t.Parallel()
	shared(t, "")
	d := forecastOf(t, hmdZip, "forecast.until=2100",
		"input.populations=DEUTNP,DEUTE,DEUTW,NZL_NP,NZL_MA,NZL_NM,"+steadyCountries).future()
	d.soundRates()
	d.soundSexes()
	d.exec(`CREATE TABLE at_end AS SELECT population, sex, value FROM forecast_measures
		WHERE (year, measure, variant) = (2100, 'ex', 'plain')`)
	d.near(`SELECT max(value) - min(value) FROM at_end
		WHERE sex = 'male' AND contains('`+steadyCountries+`', population)`, 6, 0)
	d.none(`FROM (PIVOT at_end ON population USING first(value))
		WHERE DEUTNP NOT BETWEEN least(DEUTE, DEUTW) - 0.2 AND greatest(DEUTE, DEUTW) + 0.2
			OR NZL_NP NOT BETWEEN NZL_MA - 0.2 AND NZL_NM + 0.2`)
	// Whatever meets the floor of the rates says so.
	d.none(`SELECT population, sex FROM forecast_measures WHERE measure = 'ex' AND value > 99
		EXCEPT SELECT population, sex FROM problems WHERE severity = 'warning' AND message LIKE '%lowest death rates%'`)
}

func TestAForecastStartsSoundlyAndSaysWhenNotToTrustIt(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t)).future()
	d.near(`SELECT count(*), count(*) FILTER (normal BETWEEN low AND high)
		FROM forecast_measures JOIN ends USING (population, sex)
		JOIN (SELECT population, sex, arg_max(observed, year) AS normal FROM forecast_measures
			WHERE measure = 'ex' AND year NOT BETWEEN 2020 AND 2022 GROUP BY ALL) USING (population, sex)
		WHERE year = last_year + 1 AND (measure, variant) = ('ex', 'plain')`, 0, 147, 147)
	// Only the future of two variants and three measures has an interval, and each holds its value.
	d.none(`FROM forecast_measures WHERE (low < value AND value < high) IS DISTINCT FROM
		nullif(variant IN ('plain', 'constrained') AND measure IN ('ex', 'edagger', 'tfr') AND year > (
			SELECT max(year) FROM forecast_measures m
			WHERE (m.source, m.population, m.sex)
				= (forecast_measures.source, forecast_measures.population, forecast_measures.sex)
				AND observed IS NOT NULL), false)`)
	// US men's rates gain no waves: over ages 30-90 their bends add up to little more in 2050 than at the start.
	d.near(`SELECT sum(bend) FILTER (year = 2050) / sum(bend) FILTER (year = 2019) FROM (
		SELECT year, age, abs(ln(lag(rate) OVER w * lead(rate) OVER w / rate ^ 2)) AS bend FROM forecast_rates
		WHERE (source, population, sex, variant) = ('hmd', 'USA', 'male', 'plain')
		WINDOW w AS (PARTITION BY year ORDER BY age))
		WHERE age BETWEEN 30 AND 90`, 0.3, 1)
	for population, text := range map[string]string{
		"BGR": "life expectancy jumps by 4.", "UKR": "old, as it ends in 2013", "RUS": "old, as it ends in 2014",
	} {
		d.near(fmt.Sprintf(`SELECT count(*) FROM problems
			WHERE population = '%s' AND sex = 'male' AND contains(message, '%s')`, population, text), 0, 1)
	}

	cases := forecastOf(t, shared(t, "cases/forecasts"))
	cases.near(`SELECT count(*) FROM problems
		WHERE severity = 'warning' AND message LIKE '%pulls it toward 1.6%'`, 0, 3)
	// Each sample of 20,000 Swedes has a standard error of about one year in a single year's life expectancy.
	cases.near(`SELECT max(value) - min(value) FROM forecast_measures
		WHERE (year, sex, measure, variant) = (2050, 'female', 'ex', 'plain') AND population LIKE 'k20%'`, 2.5, 0)
}

func TestOldSeriesShocksAndHighFertilityAreTold(t *testing.T) {
	t.Parallel()
	births := openEmpty(t).saved(`SELECT 'B' AS population, 'female' AS sex, year, age,
			1e4 AS exposure, 2000 * exp(-pow((age - 28) / 10, 2)) AS births
		FROM range(1990, 2011) y(year), range(12, 56) a(age)`)
	d := open(t, run(t, births, csvFile(t, bothSexes(1.3)), "--set", forecasting, "--set", onlyForecast))
	for text, series := range map[string]float64{
		"old, as it ends in 2010": 1, "tfr is 3.5": 1, "jumps by 2.": 3, "it starts from": 0,
	} {
		d.near("SELECT count(*) FROM problems WHERE contains(message, '"+text+"')", 0, series)
	}
	// 1.28155 is the normal quantile of an 80% interval, and 35,100 the number of births in a year.
	d.near(`SELECT max(abs(ln(high / value) - 1.28155 * sqrt((0.2 * (1 - exp(-(year - 2010) / 6))) ^ 2 + 2 / 35100)))
		FROM forecast_measures WHERE measure = 'tfr'`, 1e-5, 0)
}

func TestAnIntervalGrowsAfterALongShockAndAPoorStartIsTold(t *testing.T) {
	t.Parallel()
	input := csvFile(t, bothSexes(1))
	const width = `SELECT high - low FROM forecast_measures
		WHERE (sex, measure, variant) = ('male', 'ex', 'plain') AND year IN (%s) ORDER BY year`
	// The interval depends on the years since the last normal one, whether or not those are shock years.
	late := forecastOf(t, input, "forecast.shock_years=2010-2021")
	early := forecastOf(t, input, "forecast.fit_to=2009")
	late.near(fmt.Sprintf(width, "2022, 2040"), 1e-9, early.numbers(width, "2022, 2040")...)

	// Mortality rises far less above 75 than below it, which ages up to 75+ do not show but for their last rate.
	coarse := openEmpty(t).saved(labelled(`SELECT population, sex, year, least(age, 75) AS age,
			sum(deaths * IF(age > 75, 0.6, 1)) AS deaths, sum(exposure) AS exposure
		FROM (SELECT * REPLACE (exposure * exp(-pow(age / 85, 8)) AS exposure,
				deaths * exp(-pow(age / 85, 8)) AS deaths)
			FROM '` + input + `')
		WHERE sex = 'male' GROUP BY ALL`))
	const warnings = "SELECT count(*) FROM problems WHERE severity = 'warning' AND contains(message, '%s')"
	fromCoarse := forecastOf(t, coarse)
	fromCoarse.near(fmt.Sprintf(warnings, "it starts from a life expectancy of"), 0, 1)
	fromCoarse.near(fmt.Sprintf(warnings, "the ages end at 75+"), 0, 1)
	early.near(fmt.Sprintf(warnings, "the ages end at"), 0, 0)
}
