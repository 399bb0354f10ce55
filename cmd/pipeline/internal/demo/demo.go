// Package demo generates synthetic populations as the text of the databases' own files, so that
// they go through the real readers.
package demo

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/ingest/parsed"
)

// Settings are the defaults of the demo. The user's settings override them.
var Settings = []string{
	"forecast.enabled=true",
	`compare=[{name="synth_b_less_a", from="SYNTH_A:male:2020", to="SYNTH_B:male:2020", measure=["ex", "gini"]}]`,
}

const lastYear = 2020

// Files returns the demo's input by file name. It is the same every time.
func Files() map[string][]byte {
	files := map[string][]byte{}
	for i, p := range []Population{
		{FirstYear: 1880, Size: 90_000, Lead: 8},
		{FirstYear: 1900, Size: 600_000, Lead: -6, Crisis: 1995},
		{FirstYear: 1950, Size: 1_200_000, Lead: 14, Speed: 0.25},
		{FirstYear: 1920, Size: 6_000, Lead: 3},
		{FirstYear: 1960, Size: 300_000, Lead: -22, Speed: 0.1},
	} {
		letter := string(rune('A' + i))
		p.Code = "SYNTH_" + letter
		p.Name = "Synthetic population " + letter
		p.Seed = uint64(i)
		for name, content := range p.Files() {
			// A population is forecast only if it has a file of deaths, and two forecasts are enough to show.
			if i < 2 || name != p.Code+".Deaths_1x1.txt" {
				files["demo/"+name] = content
			}
		}
	}
	files["demo/SYNTH_BIRTHSbirthsRR.txt"], files["demo/SYNTH_BIRTHSexposRR.txt"] = fertility()
	files["demo/groups_and_causes.csv"] = groupsAndCauses()
	return files
}

// title marks a file's title as the demo's, by which the readers know that its data are synthetic.
func title(name string) string { return fmt.Sprintf("%s (%s)", name, parsed.DemoMark) }

// A noise draws random numbers that are the same on every run.
type noise struct{ *rand.Rand }

func newNoise(seed uint64) noise { return noise{rand.New(rand.NewPCG(seed, 1))} }

func (n noise) poisson(mean float64) float64 {
	if mean == 0 {
		return 0
	}
	return distuv.Poisson{Lambda: mean, Src: n.Rand}.Rand()
}

// ages is the number of age groups: single years up to 109, and 110+.
const ages = 111

// The parts of the mortality law, which serve as causes of death.
const (
	childhood = iota
	background
	accidents
	ageing
	numParts
)

// law returns the parts of the death rate at an age: Siler's law with an accident hump and a
// logistic plateau. era is the calendar year that the population's progress corresponds to.
func law(age int, era float64, male bool) (parts [numParts]float64) {
	x := float64(age)
	transition := 1 / (1 + math.Exp((era-1925)/17))
	senescent := 2.2e-5 * math.Exp(0.1*x-0.014*(max(era, 1930)-1975)*(1-x*x/15000))
	parts[childhood] = (0.17*transition + 0.002) * (math.Exp(-3*x) + 0.3*math.Sqrt(transition)*math.Exp(-0.45*x))
	parts[background] = 0.006*transition + 0.00006
	parts[accidents] = 0.00025 * math.Exp(-math.Pow(math.Log((x+1)/24), 2)*7) * math.Exp(-0.01*(era-1975))
	if male {
		parts[childhood] = 1.2 * parts[childhood]
		parts[accidents] = 4 * parts[accidents]
		senescent = senescent * (1.9 - x/140)
	}
	parts[ageing] = senescent / (1 + senescent)
	return parts
}

// bell is a Gaussian curve with a height of 1.
func bell(x, centre, width float64) float64 {
	return math.Exp(-(x - centre) * (x - centre) / (2 * width * width))
}

func ageLabel(age int) string {
	if age == ages-1 {
		return fmt.Sprint(age, "+")
	}
	return fmt.Sprint(age)
}
