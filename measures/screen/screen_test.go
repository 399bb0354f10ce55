package screen_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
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
				fault := screen.Impossible(r)
				wrongUnit := fault == nil || fault.Scale != unit
				if ages[1] > 11 && wrongUnit || level >= 1 && fault == nil {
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

// flagsOf returns the flags of rates for one sex, with so many people in each age group if that is not 0.
func flagsOf(t *testing.T, r screen.Rates, sex string, people float64) (flags []string) {
	t.Helper()
	if people > 0 {
		r.Exposure = slices.Repeat([]float64{people}, len(r.Age))
	}
	table, err := measures.FromRates(r.Age, r.Mx, nil, sex)
	if err != nil {
		t.Fatal(err)
	}
	for _, doubt := range screen.Doubts(table, r) {
		flags = append(flags, doubt.Flag)
	}
	return flags
}

func TestEachFlagHasItsBounds(t *testing.T) {
	at := func(where, factor float64) screen.Rates {
		return law(func(age, m float64) float64 {
			if age == where {
				return factor * m
			}
			return m
		})
	}
	// Remaining life at old ages is over a fifth above the men's record here, and less above the women's.
	longLived := law(func(age, m float64) float64 { return m * min(max(0.2, 0.2+0.04*(age-75)), 0.7) })
	// With few young deaths and a steep rise, life disparity is 8.1: the women's record is 8.26, and the men's 9.22.
	compressed := law(func(age, _ float64) float64 { return 1e-4 + min(0.055*math.Exp(0.125*(age-80)), 0.5) })
	for name, c := range map[string]struct {
		rates  screen.Rates
		sex    string
		people float64
		want   string
	}{
		"sound":                       {at(0, 1), measures.Female, 1e5, ""},
		"long-lived women":            {longLived, measures.Female, 0, ""},
		"long-lived men":              {longLived, measures.Male, 0, screen.OldAgeExpectancy},
		"equal women":                 {compressed, measures.Female, 0, ""},
		"equal men":                   {compressed, measures.Male, 0, screen.LowInequality},
		"a digit too many":            {at(40, 10), measures.Female, 1e5, screen.StrayAge},
		"a digit too few":             {at(60, 0.1), measures.Female, 1e5, screen.StrayAge},
		"the same, with no exposures": {at(40, 10), measures.Female, 0, screen.StrayAge},
		"the same, by chance":         {at(40, 10), measures.Female, 300, ""},
		"a war":                       {at(20, 3), measures.Male, 1e6, ""},
		"children who hardly die":     {at(10, 0.01), measures.Male, 1e7, ""},
		"equal men, by chance":        {compressed, measures.Male, 250, ""},
		"4,998 person-years":          {at(0, 1), measures.Female, 238, screen.SmallPopulation},
		"5,019 person-years":          {at(0, 1), measures.Female, 239, ""},
	} {
		if got := strings.Join(flagsOf(t, c.rates, c.sex, c.people), ","); got != c.want {
			t.Errorf("%s: the flags are %q, want %q", name, got, c.want)
		}
	}
}
