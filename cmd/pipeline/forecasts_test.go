//go:build cgo

package main

import (
	"fmt"
	"math"
	"path/filepath"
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
	d.exec(`CREATE VIEW ends AS SELECT population, sex, max(year) AS last_year FROM forecast_measures WHERE kind = 'mortality' AND observed IS NOT NULL GROUP BY ALL;
		CREATE VIEW future AS FROM forecast_rates JOIN ends USING (population, sex) WHERE kind = 'mortality' AND year > last_year`)
	return d
}

// soundRates checks the rules that hold whatever the targets.
func (d duck) soundRates() {
	d.t.Helper()
	d.none("FROM future WHERE age >= 40 QUALIFY rate < lag(rate) OVER (PARTITION BY population, sex, variant, year ORDER BY age)")
	d.none("FROM future WHERE age = 110 AND rate NOT BETWEEN 0.3 AND 1.5")
}

// soundSexes checks the rules that hold with automatic targets.
func (d duck) soundSexes() {
	d.t.Helper()
	d.none(`FROM future f JOIN forecast_rates start USING (kind, population, sex, variant, age)
		WHERE start.year = last_year AND f.year = 2050 AND age < 100 AND f.rate > 1.1 * start.rate`)
	d.none(`FROM (PIVOT (SELECT population, variant, year, sex, value FROM forecast_measures JOIN ends USING (population, sex) WHERE measure = 'ex' AND year > last_year)
		ON sex IN ('female', 'male', 'total') USING first(value)) WHERE female - male NOT BETWEEN 1 AND 12 OR total NOT BETWEEN male AND female`)
}

func TestEveryHMDForecastIsSound(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t)).future()
	d.none("FROM problems WHERE severity != 'note'")
	d.near("SELECT count(DISTINCT (population, sex)) FROM future GROUP BY variant", 0, 147, 147, 147, 147)
	d.near("SELECT max(abs(value - target)) FROM forecast_measures", 1e-6, 0)
	d.near("SELECT count(*) FROM problems WHERE source = 'hmd' AND population = 'KOR' AND message LIKE '%fewer than 20 years%'", 0, 3)
	d.soundRates()
	d.soundSexes()

	before := filepath.Join(run(t, hmdZip, "--set", forecasting, "--set", onlyForecast, "--set", "forecast.fit_to=2019"), "forecast_measures.parquet")
	d.near(`SELECT max(abs(a.value - b.value)) FROM forecast_measures a JOIN '`+before+`' b USING (`+key+`, variant, measure) WHERE measure = 'ex' AND year = 2050`, 2, 0)
}

func TestForecastsFromOtherYearsAreSound(t *testing.T) {
	t.Parallel()
	for _, last := range []string{"1985", "2005"} {
		d := forecastOf(t, shared(t, "data/hmd/hmd_statistics_20241010.zip"), "forecast.fit_to="+last).future()
		// In 2005 Russian and Belarusian women did outlive men by over 12 years, and the gap takes time to close.
		d.none("FROM problems WHERE severity != 'note' AND NOT (population IN ('RUS', 'BLR') AND message LIKE '%women outlive men by 12%')")
		d.soundRates()
	}
}

func TestEveryHFDForecastIsSound(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t))
	d.near("SELECT count(*), count(*) FILTER (value BETWEEN 0.8 AND 2.4) FROM forecast_measures WHERE measure = 'tfr' AND year = 2050", 0, 4*34, 4*34)
	d.none("FROM forecast_rates WHERE kind = 'fertility' AND year = 2050 AND age NOT BETWEEN 14 AND 50 AND rate >= 0.005")
}

func TestAForecastDoesNotDependOnTheSelection(t *testing.T) {
	t.Parallel()
	all := filepath.Join(forecastOutput(t), "forecast_rates.parquet")
	d := forecastOf(t, hmdZip, "input.populations=ISL", "input.sexes=total")
	d.near("SELECT count(*), max(abs(a.rate - b.rate)) FROM forecast_rates a JOIN '"+all+"' b USING ("+key+", variant, age)", 0, 4*91*111, 0)
}

// In the HMD, British men's life expectancy was 1.2 years lower in 2020 than in 2019, and 1.05 in 2021. Each
// year also missed its usual gain, of up to 0.25.
func TestShockYearsAreKeptButNotFitted(t *testing.T) {
	t.Parallel()
	d := open(t, forecastOutput(t))
	const men = " FROM forecast_measures WHERE (population, sex, measure, variant) = ('GBR_NP', 'male', 'ex', 'constrained')"
	d.near("SELECT value - observed"+men+" AND year IN (2020, 2021)", 0.25, 1.2+0.125, 1.05+0.25)
	d.near("SELECT (value > 81)::INT"+men+" AND year = 2050", 0, 1)
}

func TestThePapersMethodWarnsOfUnsoundRates(t *testing.T) {
	t.Parallel()
	shared(t, "")
	d := open(t, run(t, hmdZip, hfdZip, "--set", forecasting, "--set", onlyForecast, "--set", "forecast.method=paper",
		"--set", "forecast.shock_years=[]", "--set", "input.populations=FRATNP,ITA,BGR,TWN"))
	for _, c := range [][2]string{
		{"FRATNP", "rates fall with age from"}, {"FRATNP", "the rate at 110 reaches"}, {"ITA", "women outlive men by -"},
		{"TWN", "tfr ends at 0.48"}, {"BGR", "the rate at age 12 ends at"},
	} {
		if d.numbers("SELECT count(*) FROM problems WHERE severity = 'warning' AND population = '%s' AND contains(message, '%s')", c[0], c[1])[0] == 0 {
			t.Errorf("no warning that in %s %s", c[0], c[1])
		}
	}
}

func TestItalyMeetsItsTargets(t *testing.T) {
	t.Parallel()
	targets := shared(t, "data/tidy/italy_female_e0_targets.csv")
	for _, method := range []string{"guided", "paper"} {
		d := forecastOf(t, hmdZip, "input.populations=ITA", "input.sexes=female", "forecast.fit_to=2014", "forecast.targets="+targets, "forecast.method="+method)
		d.none("FROM problems WHERE message NOT LIKE '%is not fit to publish%' OR '" + method + "' = 'guided'")
		d.none("SELECT rate, lag(rate) OVER (PARTITION BY year ORDER BY age) AS below FROM forecast_rates WHERE variant = 'constrained' AND age >= 40 QUALIFY rate <= below")

		// The rates go back in as a user's own table.
		rates := filepath.Join(t.TempDir(), "rates.csv")
		d.exec("COPY (SELECT population, sex, year, age, rate FROM forecast_rates WHERE variant = 'constrained' AND year > 2014) TO '" + rates + "'")
		again := filepath.Join(run(t, rates), "measures.parquet")
		d.near("SELECT count(*), max(abs(ex - target)) FROM '"+again+"' JOIN '"+targets+"' USING (year)", 1e-6, 36, 0)
		d.near("SELECT count(*), max(abs(edagger - target)) FROM '"+again+"' JOIN forecast_measures USING (year) WHERE (variant, measure) = ('constrained', 'edagger')", 1e-6, 36, 0)
	}
}

func TestSpanishFertility(t *testing.T) {
	t.Parallel()
	targets := csvFile(t, "population,sex,year,measure,target\nESP,female,2017,tfr,1.35\nESP,female,2050,tfr,1.68\n")
	for settings, held := range map[string]float64{
		"forecast.method=guided": 3, "forecast.method=paper": 3, "forecast.fertility_measures=mab": 2, "forecast.fertility_measures=[]": 1,
	} {
		d := open(t, run(t, shared(t, "data/hfd/ESPbirthsRR.txt"), shared(t, "data/hfd/ESPexposRR.txt"), "--set", forecasting, "--set", settings, "--set", "forecast.targets="+targets))
		d.exec(`CREATE VIEW again AS SELECT year, sum(rate) AS tfr, sum(rate * (age + 0.5)) / tfr AS mab, sum(rate * (age + 0.5) ^ 2) / tfr AS second
			FROM forecast_rates WHERE variant = 'constrained' AND year > 2016 GROUP BY year`)
		d.near("SELECT max(abs(tfr - 1.35 - 0.01 * (year - 2017))) FROM again", 1e-6, 0)
		d.near(`SELECT count(target), max(abs(target - CASE measure WHEN 'tfr' THEN tfr WHEN 'mab' THEN mab ELSE second - mab ^ 2 END))
			FROM forecast_measures JOIN again USING (year) WHERE variant = 'constrained'`, 1e-6, held*34, 0)
		// The schedule has one peak.
		d.near(`SELECT count(*) FROM (SELECT rate FROM forecast_rates WHERE (variant, year) = ('constrained', 2050)
			QUALIFY rate > coalesce(lag(rate) OVER (ORDER BY age), 0) AND rate > coalesce(lead(rate) OVER (ORDER BY age), 0))`, 0, 1)
	}
}

// bothSexes returns counts from 1990 to 2021 that follow a logistic law, with the odds in the last two years raised by a factor.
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
			fmt.Fprintf(&table, "A,female,%d,%d,%g,%g\nA,male,%[1]d,%[2]d,%[5]g,%[4]g\nA,total,%[1]d,%[2]d,%[6]g,%[7]g\n", year, age, women, exposure, men, women+men, 2*exposure)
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
	d.near("SELECT min(a.value - a.observed), max(a.value - a.observed)"+joined+" AND year IN (2020, 2021)", 0.1, math.Log(1.2)/0.1, math.Log(1.2)/0.1)
	forecastOf(t, shocked, "forecast.shock_years=[]").near("SELECT (max(a.value - b.value) < -1)::INT"+joined+" AND year = 2050", 0, 1)
}

func TestLifeExpectancyCanBeHeldAlone(t *testing.T) {
	t.Parallel()
	targets := csvFile(t, "population,sex,year,measure,target\nA,male,2050,ex,82\nA,total,2050,ex,83.5\n")
	d := forecastOf(t, csvFile(t, bothSexes(1)), "forecast.measure=none", "forecast.targets="+targets).future()
	d.none("FROM problems WHERE severity != 'note'")
	d.none("FROM forecast_measures WHERE measure != 'ex' AND target IS NOT NULL")
	d.near("SELECT value FROM forecast_measures WHERE (year, variant, measure) = (2050, 'constrained', 'ex') AND sex != 'female' ORDER BY sex", 1e-6, 82, 83.5)
	d.soundRates()
}

func TestUnreachableTargetsSpareTheOtherSeries(t *testing.T) {
	t.Parallel()
	targets := write(filepath.Join(t.TempDir(), "t.csv"), "population,sex,year,measure,target\nSYNTH_A,male,2022,gini,1.5\nSYNTH_Z,male,2022,ex,80\n")
	out := filepath.Join(t.TempDir(), "out")
	pipeline("demo", "--out", out, "--set", "forecast.targets="+targets, "--set", "forecast.measure=gini", "--set", "forecast.until=2025", "--set", "output.report=false").
		want(t, 0, "SYNTH_A male: mortality: no constrained forecast", "for a target of", "t.csv:3: SYNTH_Z male: the targets for ex are not used")
	open(t, out).near("SELECT count(DISTINCT variant) FROM forecast_rates WHERE population = 'SYNTH_A' GROUP BY sex ORDER BY sex", 0, 4, 1, 4)
}

// errorsOf reads a method's three errors from a printed back-test.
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

	printed = pipeline("backtest", hmdZip, "--set", "forecast.fit_to=1999", "--set", "forecast.until=2019", "--set", "forecast.method=paper").want(t, 0, "32 series").stdout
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
	if got, held := errorsOf(printed, "constrained"), errorsOf(printed, "last_value"); got[0] > held[0] || got[1] > 0.75*held[1] {
		t.Error(printed)
	}
}

// Lee-Carter and Lee-Miller are exact for a law that is linear in the years, and so is the paper's plain forecast.
func TestBacktestOfAKnownLaw(t *testing.T) {
	t.Parallel()
	input := csvFile(t, logLinear("AUS", 1975, 2005))
	printed := pipeline("backtest", input, "--set", textbook, "--set", "forecast.method=paper", "--starts", "1997,1999").want(t, 0, "1 series and 14 forecast years").stdout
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
	printed := pipeline("backtest", shared(t, "cases/backtest_abridged_from_2000.csv.gz"), "--starts", "1999").want(t, 0).stdout
	if errorsOf(printed, "constrained")[2] > 0.1 {
		t.Error(printed)
	}
}
