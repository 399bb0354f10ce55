package screen_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/measures"
	"lifespan/measures/screen"
)

// law returns rates at ages 0, 1, 5, 10 ... 95+, each passed through change.
func law(change func(age, m float64) float64) (r screen.Rates) {
	for x := 0.0; x <= 95; x++ {
		if x <= 1 || math.Mod(x, 5) == 0 {
			odds := 2e-5 * math.Exp(0.1*(x+2))
			r.Age, r.Mx = append(r.Age, x), append(r.Mx, change(x, 0.004*math.Exp(-3*x)+2e-4+odds/(1+odds)))
		}
	}
	return r
}

func TestFaminesWarsAndChanceArePossible(t *testing.T) {
	for name, change := range map[string]func(age, m float64) float64{
		"a famine":        func(_, m float64) float64 { return 0.12 + 3*m },
		"a war":           func(age, m float64) float64 { return m + 0.3*math.Exp(-(age-22)*(age-22)/100) },
		"a century ahead": func(_, m float64) float64 { return m / 6 },
	} {
		if fault := screen.Impossible(law(change)); fault != nil {
			t.Errorf("%s: %+v", name, fault)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		people := math.Pow(10, 4*random.Float64()-1) // in each age group
		r := law(func(_, m float64) float64 { return distuv.Poisson{Lambda: m * people, Src: random}.Rand() / people })
		for range r.Age {
			r.Exposure = append(r.Exposure, people)
		}
		if fault := screen.Impossible(r); fault != nil {
			t.Fatalf("%g people: %+v", people, fault)
		}
	}
}

func TestAWrongUnitIsFoundAtAnyLevelAndInAnyAges(t *testing.T) {
	for _, level := range []float64{0.4, 1, 4} {
		for _, ages := range [][2]int{{0, 21}, {14, 21}, {18, 21}, {0, 11}} {
			for _, unit := range []float64{1e3, 1e5} {
				r := law(func(_, m float64) float64 { return m * level * unit })
				r.Age, r.Mx = r.Age[ages[0]:ages[1]], r.Mx[ages[0]:ages[1]]
				if fault := screen.Impossible(r); ages[1] > 11 && (fault == nil || fault.Scale != unit) || level >= 1 && fault == nil {
					t.Errorf("level %g, ages %v, per %g: %+v", level, r.Age, unit, fault)
				}
			}
		}
	}
}

func TestRatesAloneThatFallThroughOldAgeAreDoubted(t *testing.T) {
	r := law(func(age, m float64) float64 { return min(4*m, 0.2*math.Exp(-0.025*(age-75))) })
	table, err := measures.FromRates(r.Age, r.Mx, nil, measures.Female)
	if doubts := screen.Doubts(table, r); err != nil || len(doubts) == 0 || doubts[0].Flag != screen.FallingRates {
		t.Errorf("%v, %v for %v", doubts, err, r.Mx)
	}
}
