package estimate

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/measures"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what any, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinAbs(got, want, tolerance) {
		t.Errorf("%v = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func runsLong() bool { return os.Getenv("LIFESPAN_LONG") != "" }

// often returns the first number in the tests of every day, and the second in the long ones.
func often(everyday, long int) int {
	if !runsLong() {
		return everyday
	}
	return long
}

func values(t measures.Table) measures.Values {
	return must(measures.Evaluate(t, measures.Options{})).Values()
}

// A population has known rates by single age up to 110+, and the exposures that they and a steady growth give.
type population struct{ age, mx, exposure []float64 }

func newPopulation(people, growth float64) (p population) {
	alive := 1.0
	for x := 0.0; x <= 110; x++ {
		odds := 1.6e-5 * math.Exp(0.102*(x+0.5))
		m := 0.004*math.Exp(-2.5*x) + 1.5e-4 + odds/(1+odds)
		lived := alive / (1 + m/2)
		if x == 110 {
			lived = alive / m
		}
		alive -= m * lived
		p.age, p.mx, p.exposure = append(p.age, x), append(p.mx, m), append(p.exposure, lived*math.Exp(-growth*x))
	}
	floats.Scale(people/floats.Sum(p.exposure), p.exposure)
	return p
}

func (p population) truth() measures.Values {
	return values(must(measures.FromRates(p.age, p.mx, nil, measures.Female)))
}

// counts returns the deaths and exposures in groups: the expected ones, or a Poisson sample if random is set.
func (p population) counts(starts []float64, random *rand.Rand) Data {
	d := Data{Age: starts, Sex: measures.Female}
	d.Deaths, d.Exposure = make([]float64, len(starts)), make([]float64, len(starts))
	g := 0
	for i, x := range p.age {
		if g+1 < len(starts) && x == starts[g+1] {
			g++
		}
		deaths := p.mx[i] * p.exposure[i]
		if random != nil {
			deaths = distuv.Poisson{Lambda: deaths, Src: random}.Rand()
		}
		d.Deaths[g] += deaths
		d.Exposure[g] += p.exposure[i]
	}
	return d
}

func single(open float64) []float64 { return floats.Span(make([]float64, int(open)+1), 0, open) }

func abridged(open float64) []float64 {
	return append([]float64{0, 1}, floats.Span(make([]float64, int(open)/5), 5, open)...)
}

// peers reads a file of other programs' results. It returns the columns of each population, sex and year.
func peers(t *testing.T, name string) map[string]map[string][]float64 {
	file, err := os.Open("../../../shared/reference/peers/" + name + ".csv")
	if err != nil {
		t.Skip("the reference results in ../shared are not beside the project")
	}
	defer file.Close()
	rows := must(csv.NewReader(file).ReadAll())
	tables := map[string]map[string][]float64{}
	for _, row := range rows[1:] {
		key := strings.Join(row[:3], " ")
		if tables[key] == nil {
			tables[key] = map[string][]float64{}
		}
		for i, cell := range row {
			value, _ := strconv.ParseFloat(cell, 64) // the labels are not used
			tables[key][rows[0][i]] = append(tables[key][rows[0][i]], value)
		}
	}
	return tables
}
