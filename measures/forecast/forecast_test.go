package forecast_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/measures"
	"lifespan/measures/forecast"
)

func trueRate(age, year int) float64 { return 1e-4 * math.Exp(0.085*float64(age)-0.015*float64(year)) }

// deaths returns 30 years of a falling Gompertz law, with Poisson noise if random is set.
func deaths(size float64, random *rand.Rand) forecast.Data {
	d := forecast.Data{FirstYear: 1990}
	for year := range 30 {
		var events, exposure []float64
		for age, alive := 0, size; age <= 110; age++ {
			e, m := alive, trueRate(age, year)
			n := m * e
			if random != nil {
				e, n = math.Floor(e), 0
				if e > 0 {
					n = distuv.Poisson{Lambda: m * e, Src: random}.Rand()
				}
			}
			events, exposure, alive = append(events, n), append(exposure, e), alive*math.Exp(-m)
		}
		d.Events, d.Exposure = append(d.Events, events), append(d.Exposure, exposure)
	}
	return d
}

// A surface that is linear in age and year has no roughness, so the fit is exact and goes on straight.
func TestPlainForecastContinuesALogLinearLaw(t *testing.T) {
	d := deaths(1e5, nil)
	clear(d.Exposure[7]) // a year without data
	r, err := forecast.Mortality{Inequality: measures.EDagger}.Forecast(d, forecast.Options{Until: 2040})
	if err != nil {
		t.Fatal(err)
	}
	for year, rates := range r.Variants[0].Rates {
		for age, rate := range rates {
			if math.Abs(rate/trueRate(age, year)-1) > 1e-6 {
				t.Fatalf("age %d, year %d: %g, want %g", age, year, rate, trueRate(age, year))
			}
		}
	}
}

func TestRatesReturnTheirTargets(t *testing.T) {
	for _, inequality := range []measures.Measure{measures.EDagger, measures.Gini, measures.SD} {
		m := forecast.Mortality{Sex: measures.Female, Inequality: inequality}
		// Small enough for many cells without deaths, and some without exposure.
		r, err := m.Forecast(deaths(2000, rand.New(rand.NewPCG(1, 1))), forecast.Options{
			Until: 2040, Scenarios: true, Targets: map[string]map[int]float64{"ex": {2025: 79, 2035: 81}},
		})
		if err != nil || len(r.Variants) != 4 {
			t.Fatalf("%s: %v, %v", inequality, err, r.Warnings)
		}
		for _, v := range r.Variants[1:] {
			for year := 30; year < len(v.Rates); year++ {
				table, _ := measures.FromRates(m.Tables(v.Rates)[0].Age, v.Rates[year], nil, m.Sex)
				e, _ := measures.Evaluate(table, m.Options)
				for j, f := range []measures.Measure{measures.Ex, inequality} {
					if got := e.Values()[f]; !(math.Abs(got-v.Targets[j][year]) < 1e-7) {
						t.Fatalf("%s, %s in year %d: %g, want %g", v.Name, f, year, got, v.Targets[j][year])
					}
				}
			}
		}
		constrained, low, high := r.Variants[1].Targets[0], r.Variants[2].Targets[0], r.Variants[3].Targets[0]
		inOrder := low[50] < constrained[50] && constrained[50] < high[50]
		if constrained[40] != 80 || !inOrder || math.Abs(constrained[46]-81) > 0.4 {
			t.Errorf("targets %v", constrained[30:])
		}
	}
}

func TestUnreachableTargetsLeaveThePlainForecast(t *testing.T) {
	r, err := forecast.Mortality{Inequality: measures.Gini}.Forecast(deaths(1e5, nil), forecast.Options{
		Until: 2022, Scenarios: true, Targets: map[string]map[int]float64{"gini": {2020: 1.5, 2022: 1.5}},
	})
	if err != nil || len(r.Variants) != 1 || len(r.Warnings) != 1 ||
		!strings.Contains(r.Warnings[0], "for a target of") {
		t.Errorf("error %v, warnings %q", err, r.Warnings)
	}
}

func TestShortHistory(t *testing.T) {
	d := deaths(1e5, nil)
	d.Events, d.Exposure = d.Events[:19], d.Exposure[:19]
	if _, err := forecast.Fertility(d, forecast.Options{Until: 2040}); !errors.Is(err, forecast.ErrTooShort) {
		t.Errorf("19 years: %v", err)
	}
}

func ExampleFertility() {
	d := forecast.Data{FirstYear: 2000, FirstAge: 15}
	for range 20 {
		var births, women []float64
		for age := 15.5; age < 50; age++ {
			births, women = append(births, 1200*math.Exp(-(age-30)*(age-30)/60)), append(women, 10000)
		}
		d.Events, d.Exposure = append(d.Events, births), append(d.Exposure, women)
	}
	r, err := forecast.Fertility(d, forecast.Options{Until: 2030, Targets: map[string]map[int]float64{
		forecast.TFR: {2020: 1.65, 2030: 1.8}, forecast.MAB: {2020: 30, 2030: 31},
	}})
	if err != nil {
		log.Fatal(err)
	}
	v := r.Variants[1]
	tfr, mab := 0.0, 0.0
	for i, rate := range v.Rates[2030-2000] {
		tfr, mab = tfr+rate, mab+rate*(15.5+float64(i))
	}
	fmt.Printf("%s rates in 2030: tfr %.4f, mab %.4f\n", v.Name, tfr, mab/tfr)
	// Output: constrained rates in 2030: tfr 1.8000, mab 31.0000
}
