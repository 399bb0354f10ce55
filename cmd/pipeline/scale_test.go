//go:build cgo

package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
)

// hazard is a death rate with an infant, a constant and a senescent part. level moves the last.
func hazard(age, level float64) float64 {
	senescent := 3e-5 * math.Exp(0.098*age+level)
	return 0.006*math.Exp(level-2.5*age) + 3e-4 + senescent/(1+senescent)
}

// generateTable writes a user's table of counts for two sexes, and returns its path. ages has the
// start of each group.
func generateTable(path string, populations, years int, ages []int) string {
	file := must(os.Create(write(path, "")))
	out := bufio.NewWriter(file)
	random := rand.New(rand.NewPCG(1, 2))
	must(out.WriteString("population,sex,year,age,deaths,exposure\n"))
	for p := range populations {
		place := 0.2 * random.NormFloat64()
		for s, sex := range []string{"female", "male"} {
			for y := range years {
				for i, age := range ages {
					width := 10.0
					if i+1 < len(ages) {
						width = float64(ages[i+1] - age)
					}
					exposure := width * 4e4 * math.Exp(-math.Pow(float64(age)/80, 5)) * (1 + 0.05*random.Float64())
					level := place + 0.4*float64(s) - 0.6*float64(y)/float64(years)
					deaths := exposure * hazard(float64(age)+(width-1)/2, level)
					deaths = math.Max(1, math.Round(deaths+math.Sqrt(deaths)*random.NormFloat64()))
					must(fmt.Fprintf(out, "P%04d,%s,%d,%d,%.0f,%.0f\n", p, sex, 2020-years+y, age, deaths, exposure))
				}
			}
		}
	}
	must(0, out.Flush())
	must(0, file.Close())
	return path
}

// singleAges returns every age from 0 to an open one.
func singleAges(open int) (ages []int) {
	for age := range open + 1 {
		ages = append(ages, age)
	}
	return ages
}

// countyAges are the starts of the 19 groups up to 85+.
var countyAges = abridged(85)
