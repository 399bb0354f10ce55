package forecast_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/measures/forecast"
)

// logisticRate is a Kannisto law whose odds change by a slope each year.
func logisticRate(age, year int, slope float64) float64 {
	return 1 / (1 + math.Exp(10.5-0.1*float64(age)-slope*float64(year)))
}

func logisticDeaths(slope float64) forecast.Data {
	d := forecast.Data{FirstYear: 1990}
	for year := range 30 {
		exposure := slices.Repeat([]float64{1e6}, 111)
		events := make([]float64, 111)
		for age := range events {
			events[age] = exposure[age] * logisticRate(age, year, slope)
		}
		d.Events, d.Exposure = append(d.Events, events), append(d.Exposure, exposure)
	}
	return d
}

func guided(t *testing.T, m forecast.Mortality, d forecast.Data, targets map[string]map[int]float64) *forecast.Result {
	t.Helper()
	r, err := m.Forecast(d, forecast.Options{Method: forecast.Guided, Until: 2040, Scenarios: true, Targets: targets})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestGuidedSlopes(t *testing.T) {
	for name, c := range map[string]struct{ past, future float64 }{
		"a steady fall goes on": {-0.015, -0.015 * 21},
		"a rise stops":          {0.01, 0},
		// The excess of 0.015 over 0.025 fades as a geometric series.
		"a fast fall slows": {-0.04, -0.025*21 - 0.015*9*(1-math.Pow(0.9, 21))},
	} {
		rates := guided(t, forecast.Mortality{}, logisticDeaths(c.past), nil).Variant(forecast.Plain).Rates[50]
		for age, rate := range rates[:90] { // the oldest can meet the floor
			if want := logisticRate(age, 1, 29*c.past+c.future); math.Abs(rate/want-1) > 1e-3 {
				t.Fatalf("%s: age %d has %g, want %g", name, age, rate, want)
			}
		}
	}
}

// Slopes of −0.01 and −0.02 are 0.005 from their mean, and keep 0.9 of that each year.
func TestTheSexesSlopesConverge(t *testing.T) {
	women := forecast.Series{Data: logisticDeaths(-0.02)}
	m := forecast.Mortality{Sex: measures.Male, OtherSexes: map[string]forecast.Series{measures.Female: women}}
	got := guided(t, m, logisticDeaths(-0.01), nil).Variant(forecast.Plain).Rates[50][60]
	if want := logisticRate(60, 1, -0.01*29-0.015*21+0.005*9*(1-math.Pow(0.9, 21))); math.Abs(got/want-1) > 1e-3 {
		t.Errorf("men of 60 have %g, want %g", got, want)
	}
}

func TestASmallPopulationGetsSoundRates(t *testing.T) {
	for seed := range uint64(10) {
		r := guided(t, forecast.Mortality{Inequality: measures.SD}, deaths(100, rand.New(rand.NewPCG(seed, 1))), nil)
		if len(r.Variants) != 4 || r.Warnings != nil {
			t.Fatalf("seed %d: %d variants, warnings %q", seed, len(r.Variants), r.Warnings)
		}
		for _, v := range r.Variants {
			if last := v.Rates[50]; !slices.IsSorted(last[40:]) || last[110] < 0.3 || last[110] > 1.5 {
				t.Errorf("seed %d, %s: %.3g", seed, v.Name, last[40:])
			}
		}
	}
}

// Such a target can be met in arithmetic, by making the oldest immortal.
func TestAnAbsurdTargetGetsAWarningAndNoRates(t *testing.T) {
	targets := map[string]map[int]float64{"ex": {2040: 84}, "edagger": {2040: 40}}
	r := guided(t, forecast.Mortality{Inequality: measures.EDagger}, logisticDeaths(-0.015), targets)
	if len(r.Variants) != 1 || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "for a target of 40") {
		t.Errorf("%d variants, warnings %q", len(r.Variants), r.Warnings)
	}
}

// The past is as smooth as can be, so the yearly surprise is its floor of 0.2 years. There are 29 yearly changes.
func TestTheBandHasItsWidth(t *testing.T) {
	m := forecast.Mortality{}
	r := guided(t, m, logisticDeaths(-0.015), nil)
	expectancy := func(variant string, year int) float64 {
		e, err := measures.Evaluate(m.Tables(r.Variant(variant).Rates)[year], measures.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return e.Values()[measures.Ex]
	}
	for _, ahead := range []float64{5, 21} {
		year, want := 29+int(ahead), 1.2816*0.2*math.Sqrt(ahead+ahead*ahead/29)
		middle := expectancy(forecast.Plain, year)
		below, above := middle-expectancy(forecast.Low, year), expectancy(forecast.High, year)-middle
		if max(math.Abs(below-want), math.Abs(above-want)) > 0.005 {
			t.Errorf("%g years ahead the band runs %.3f below and %.3f above, want %.3f", ahead, below, above, want)
		}
	}
}

// leadersSlope reads the shipped table's slope at an age, in one year's column.
func leadersSlope(t *testing.T, age int, year string) float64 {
	t.Helper()
	content, err := os.ReadFile("internal/leaders/leaders.csv")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(content), "\n")
	column := slices.Index(strings.Split(lines[1], ","), year)
	slope, err := strconv.ParseFloat(strings.Split(lines[2+age], ",")[column], 64)
	if err != nil {
		t.Fatal(err)
	}
	return slope
}

// led returns the guided forecast that fades into the leaders' trend.
func led(t *testing.T, m forecast.Mortality, d forecast.Data) *forecast.Result {
	t.Helper()
	o := forecast.Options{Method: forecast.Guided, Reference: forecast.Leaders, Until: 2040, Scenarios: true}
	r, err := m.Forecast(d, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// withPeople scales counts to a number of people at each age.
func withPeople(people float64, d forecast.Data) forecast.Data {
	for year, exposure := range d.Exposure {
		floats.Scale(people/exposure[0], d.Events[year])
		floats.Scale(people/exposure[0], exposure)
	}
	return d
}

// The data end in 2019, so the column of 2015 is the latest that is known.
// The own slope's weights are a geometric series.
func TestATrendFadesIntoTheLeaders(t *testing.T) {
	ownYears := 0.85 / 0.15 * (1 - math.Pow(0.85, 21))
	for past, own := range map[float64]float64{-0.04: -0.04, -0.005: -0.005, 0.01: 0} {
		rates := led(t, forecast.Mortality{}, withPeople(1e10, logisticDeaths(past))).Variant(forecast.Plain).Rates[50]
		for _, age := range []int{60, 75, 85} {
			want := logisticRate(age, 1, 29*past+ownYears*own+(21-ownYears)*leadersSlope(t, age, "2015"))
			if math.Abs(rates[age]/want-1) > 0.001 {
				t.Errorf("after a slope of %g, age %d has %g, want %g", past, age, rates[age], want)
			}
		}
	}
	early := logisticDeaths(-0.015)
	early.FirstYear = 1900
	o := forecast.Options{Method: forecast.Guided, Reference: forecast.Leaders, Until: 1940}
	r, err := forecast.Mortality{}.Forecast(early, o)
	if err != nil || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "known only from 1950") ||
		math.Abs(r.Variants[0].Rates[40][60]/logisticRate(60, 40, -0.015)-1) > 1e-3 {
		t.Errorf("a start before the leaders' first year gave %v, and the notes %q", err, r.Notes)
	}
}

// A fall of 5% a year is believed of a million people at each age, and hardly of ten.
func TestFewerDeathsLeanOnTheLeadersSooner(t *testing.T) {
	firstStep := func(people float64) float64 {
		rates := led(t, forecast.Mortality{}, withPeople(people, logisticDeaths(-0.05))).Variant(forecast.Plain).Rates
		return math.Log(rates[30][70] / rates[29][70])
	}
	common := leadersSlope(t, 70, "2015")
	large, small := firstStep(1e6), firstStep(10)
	if math.Abs(large-(0.85*-0.05+0.15*common)) > 0.001 || math.Abs(small-common) > 0.002 {
		t.Errorf("the first steps are %.4f and %.4f, and the leaders' is %.4f", large, small, common)
	}
}

// The past is smooth and its people many, so there is next to no noise. Life expectancy is above the leaders'.
func TestIntervalsHaveTheirWidth(t *testing.T) {
	d := logisticDeaths(-0.03)
	r := led(t, forecast.Mortality{Inequality: measures.EDagger}, d)
	v, scenario := r.Variant(forecast.Plain), r.Variant(forecast.High)
	const year, h = 50, 21
	got, want := v.High[0][year]-v.Values[0][year], 1.2816*math.Sqrt(0.07*0.07*h+0.054*0.054*h*h)
	if math.Abs(got-want) > 0.002 {
		t.Errorf("ex: the interval reaches %.4f up, want %.4f", got, want)
	}
	got, want = math.Log(v.Values[1][year]/v.Low[1][year]), 1.2816*math.Sqrt(0.0056*0.0056*h+0.0014*0.0014*h*h)
	if math.Abs(got-want) > 1e-4 {
		t.Errorf("ln edagger: the interval reaches %.5f down, want %.5f", got, want)
	}
	strayInterval := !math.IsNaN(scenario.Low[0][year]) || !math.IsNaN(v.Low[0][29])
	if math.Abs(scenario.Values[0][year]-v.High[0][year]) > 1e-6 || strayInterval || v.Low[0][30] > r.Observed[0][29] {
		t.Errorf("the scenario has %g, and the first interval starts at %g after %g",
			scenario.Values[0][year], v.Low[0][30], r.Observed[0][29])
	}
}
