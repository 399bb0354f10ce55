package demo

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// fertility returns births and exposures as the Human Fertility Database lays them out: a fall
// in fertility, and then its postponement.
func fertility() (births, exposure []byte) {
	const heading = "%s, %s by calendar year and age\nLast modified: 01/01/2021\nYear    Age        %s\n"
	births = fmt.Appendf(nil, heading, title("Synthetic mothers"), "Live births", "Total")
	exposure = fmt.Appendf(nil, heading, title("Synthetic mothers"), "Female population exposure", "Exposure")
	random := newNoise(100)
	drift := 0.0
	for year := 1960; year <= lastYear; year++ {
		const women = 120_000
		t := float64(year - 1960)
		drift = 0.8*drift + 0.015*random.NormFloat64()
		tfr := (1.6 + 1.1/(1+math.Exp((t-13)/4))) * math.Exp(drift)
		mean := 26.5 + 4.8/(1+math.Exp((38-t)/9))
		spread := 5.1 + 0.005*t
		for age := 12; age <= 55; age++ {
			rate := tfr * bell(float64(age)+0.5, mean, spread) / (spread * math.Sqrt(2*math.Pi))
			births = fmt.Appendf(births, "%d %6d %12.2f\n", year, age, random.poisson(rate*women))
			exposure = fmt.Appendf(exposure, "%d %6d %12.2f\n", year, age, float64(women))
		}
	}
	return births, exposure
}

// groupsAndCauses returns a user's own table, of a population in which ever more people are
// in the group with the lowest mortality.
func groupsAndCauses() []byte {
	const header = "population,subgroup,sex,year,age,cause,deaths,exposure"
	table := fmt.Appendf(nil, "%s\n%s\n", title("A synthetic population by schooling and cause"), header)
	causes := [numParts]string{
		childhood: "childhood", background: "infections", accidents: "accidents", ageing: "ageing",
	}
	random := newNoise(200)
	for g, group := range []string{"short_schooling", "middle_schooling", "long_schooling"} {
		for _, sex := range []string{measures.Female, measures.Male} {
			for year := 2015; year <= lastYear; year++ {
				alive := 3e6 * (1 + 0.04*float64((g-1)*(year-2015)))
				for age := range ages {
					parts := law(age, float64(year-25+18*g), sex == measures.Male)
					exposure := math.Round(alive) + 50 // so that the oldest ages never run empty
					for part, rate := range parts {
						table = fmt.Appendf(table, "SYNTH_GROUPS,%s,%s,%d,%s,%s,%.0f,%.0f\n",
							group, sex, year, ageLabel(age), causes[part], random.poisson(rate*exposure), exposure)
					}
					alive *= math.Exp(-floats.Sum(parts[:]))
				}
			}
		}
	}
	return table
}
