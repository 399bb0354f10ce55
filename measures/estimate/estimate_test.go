package estimate

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"lifespan/measures"
)

func TestAWideOpenGroupAllowsForItsAges(t *testing.T) {
	for _, open := range []float64{75, 85} {
		for _, growth := range []float64{0, 0.02, 0.04} {
			p := newPopulation(1e7, growth)
			data, want := p.counts(abridged(open), nil), p.truth()
			observed := must(Table(data, Options{Observed: true}))
			modelled, textbook := values(must(Table(data, Options{})).Table), values(observed.Table)
			for _, m := range []measures.Measure{measures.Ex, measures.EDagger} {
				// Without growth the textbook is right, and the model must do no harm.
				near(t, []any{open, growth, m}, modelled[m], want[m], max(0.03, 0.4*math.Abs(textbook[m]-want[m])))
			}
			last := len(data.Age) - 1
			near(t, "the textbook's open rate", observed.Mx[last], data.Deaths[last]/data.Exposure[last], 0)
		}
	}
}

func TestAClosedLastGroupIsExtended(t *testing.T) {
	p := newPopulation(1e7, 0)
	cut := func(n int) Data {
		d := p.counts(abridged(85), nil)
		return Data{Age: d.Age[:n], Sex: d.Sex, Deaths: d.Deaths[:n], Exposure: d.Exposure[:n]}
	}
	labelled, unexposed := cut(16), cut(17)
	labelled.End = 75
	unexposed.Exposure[16] = 0
	mx := floats.DivTo(make([]float64, 16), labelled.Deaths, labelled.Exposure)
	noRate := Data{Age: unexposed.Age, Sex: labelled.Sex, Mx: append(mx, math.NaN())}
	cases := map[string]Data{"70-74": labelled, "deaths without exposure": unexposed, "no rate": noRate}
	for name, data := range cases {
		r := must(Table(data, Options{}))
		near(t, name, values(r.Table)[measures.Ex], p.truth()[measures.Ex], 0.3)
		if !slices.Equal(r.Steps, []Step{Extended}) || r.Age[len(r.Age)-1] != 75 {
			t.Errorf("%s: steps %v, ages %v", name, r.Steps, r.Age)
		}
	}
}

func TestAFirstGroupOfFiveYearsIsSplit(t *testing.T) {
	p := newPopulation(1e7, 0)
	data := p.counts(slices.Delete(abridged(95), 1, 2), nil)
	r := must(Table(data, Options{}))
	got, want := values(r.Table), p.truth()
	near(t, "mld", got[measures.MLD], want[measures.MLD], 0.001)
	near(t, "varlog", got[measures.VarLog], want[measures.VarLog], 0.01)
	c := must(measures.Evaluate(r.Table, measures.Options{})).Columns(measures.Columns{})
	rate := (c.Dx[0] + c.Dx[1]) / (c.PersonYears[0] + c.PersonYears[1])
	near(t, "the rate at 0-4", rate, data.Deaths[0]/data.Exposure[0], 1e-15)
	near(t, "the deaths at 0-4", r.Deaths[0]+r.Deaths[1], data.Deaths[0], 1e-9)
}

func TestRatesAloneAreFittedWhereTheyAreErratic(t *testing.T) {
	p := newPopulation(1e7, 0)
	if r := must(Table(Data{Age: p.age, Mx: p.mx}, Options{})); !slices.Equal(r.Mx, p.mx) || r.Steps != nil {
		t.Errorf("smooth rates were changed by %v", r.Steps)
	}
	stray := slices.Clone(p.mx)
	stray[91] = 0.011
	for i := 92; i <= 110; i++ {
		stray[i] = math.NaN()
	}
	got := values(must(Table(Data{Age: p.age, Mx: stray, Sex: measures.Female}, Options{})).Table)
	near(t, "ex", got[measures.Ex], p.truth()[measures.Ex], 0.8) // as the open rate it would add 20 years
}

// layouts are the ways through the steps.
var layouts = map[string]struct {
	ages    []float64
	end     float64
	options Options
}{
	"single to 110": {ages: single(110)},
	"single to 100": {ages: single(100)},
	"single to 90":  {ages: single(90)},
	"single to 85":  {ages: single(85)},
	"groups to 85":  {ages: abridged(85)},
	"groups to 65":  {ages: abridged(65)},
	"0-4":           {ages: slices.Delete(abridged(85), 1, 2)},
	"closed at 80":  {ages: abridged(80), end: 80},
	"textbook":      {ages: abridged(85), options: Options{Observed: true}},
	"smoothed":      {ages: single(100), options: Options{Smooth: true}},
	"ungrouped":     {ages: abridged(85), options: Options{Smooth: true}},
}

func sample(p population, layout string, random *rand.Rand) Data {
	l := layouts[layout]
	d := p.counts(l.ages, random)
	if n := len(d.Age) - 1; l.end != 0 {
		d = Data{Age: d.Age[:n], End: l.end, Sex: d.Sex, Deaths: d.Deaths[:n], Exposure: d.Exposure[:n]}
	}
	return d
}

// One count walks over a wide range, which takes it across the bounds of the closing and the HMD's 100
// deaths. If a measure jumped on the way, its largest step would not shrink with the step's length.
func TestASmallChangeInAnyInputMakesASmallChange(t *testing.T) {
	for name, layout := range layouts {
		random := rand.New(rand.NewPCG(12, uint64(len(name))))
		for range often(1, 6) {
			data := sample(newPopulation(math.Pow(10, 5+random.Float64()), 0.03*random.Float64()), name, random)
			column := [][]float64{data.Deaths, data.Exposure}[random.IntN(2)]
			i := len(column) - 1 - int(float64(len(column))*math.Pow(random.Float64(), 3)) // mostly the oldest
			own := column[i]
			at := func(logFactor float64) measures.Values {
				column[i] = own * math.Exp(logFactor)
				return values(must(Table(data, layout.options)).Table)
			}
			size := func(a, b measures.Values) (worst float64) {
				for m := range measures.NumCore {
					worst = max(worst, math.Abs(a[m]/b[m]-1))
				}
				return worst
			}
			// Halving, always into the half that changes more, ends at any jump that there is.
			for _, start := range []float64{-0.9, -0.3, 0.3} {
				lo, hi := start, start+0.6
				a, b := at(lo), at(hi)
				for range 24 {
					if middle := at((lo + hi) / 2); size(a, middle) > size(middle, b) {
						hi, b = (lo+hi)/2, middle
					} else {
						lo, a = (lo+hi)/2, middle
					}
				}
				if size(a, b) > 1e-6 {
					t.Errorf("%s: at age %g a change of %.1e in a count moves a measure by %.1e",
						name, data.Age[i], hi-lo, size(a, b))
				}
			}
		}
	}
}

func TestStandardErrorsFollowTheSteps(t *testing.T) {
	p := newPopulation(3e5, 0.01)
	for name, layout := range layouts {
		if everyday := name == "groups to 85" || name == "closed at 80"; !everyday && !runsLong() {
			continue
		}
		random, draws := rand.New(rand.NewPCG(5, 5)), 1500
		tolerance := 0.06
		if layout.options.Smooth {
			draws, tolerance = 300, 0.2 // the errors take the penalty's weight as known
		}
		var samples, reported [measures.NumCore][]float64
		for range draws {
			e := must(measures.Evaluate(must(Table(sample(p, name, random), layout.options)).Table, measures.Options{}))
			v, se := e.Values(), e.StandardErrors(nil)
			for m := range samples {
				samples[m], reported[m] = append(samples[m], v[m]), append(reported[m], se[m])
			}
		}
		worst := 0.0
		for m := range samples {
			worst = max(worst, math.Abs(stat.Mean(reported[m], nil)/stat.StdDev(samples[m], nil)-1))
		}
		t.Logf("%s: at most %.1f%% from the spread of %d samples", name, 100*worst, draws)
		near(t, name, worst, 0, tolerance)
	}
	e := must(measures.Evaluate(must(Table(Data{Age: p.age, Mx: p.mx}, Options{})).Table, measures.Options{}))
	if se := e.StandardErrors(p.exposure); !math.IsNaN(se[measures.Ex]) {
		t.Errorf("rates alone have the standard error %g", se[measures.Ex])
	}
}

func TestSmoothingLowersTheErrorInSmallPopulations(t *testing.T) {
	if !runsLong() {
		t.Skip("it is long, and LIFESPAN_LONG=1 is not set")
	}
	p := newPopulation(1e4, 0)
	want := p.truth()
	for name, ages := range map[string][]float64{"single ages": single(110), "groups to 85+": abridged(85)} {
		for _, m := range []measures.Measure{measures.Ex, measures.EDagger, measures.SD} {
			var rms []float64
			for _, o := range []Options{{Observed: true}, {}, {Smooth: true}} {
				random, squares := rand.New(rand.NewPCG(3, 3)), 0.0
				for range 400 {
					squares += math.Pow(values(must(Table(p.counts(ages, random), o)).Table)[m]-want[m], 2)
				}
				rms = append(rms, math.Sqrt(squares/400))
			}
			t.Logf("%s, %s: root mean squared error %.3f observed, %.3f modelled, %.3f smoothed",
				name, m, rms[0], rms[1], rms[2])
			if m != measures.Ex && rms[2] >= min(rms[0], rms[1]) {
				t.Error("smoothing does not help")
			}
		}
	}
}

func TestUngroupedCountsAddUpToTheirGroups(t *testing.T) {
	p := newPopulation(1e7, 0.02)
	data := p.counts(abridged(85), nil)
	r := must(Table(data, Options{Smooth: true}))
	for g, x := range data.Age {
		end := 111
		if g+1 < len(data.Age) {
			end = int(data.Age[g+1])
		}
		near(t, x, floats.Sum(r.Deaths[int(x):end]), data.Deaths[g], 1e-6)
		near(t, x, floats.Sum(r.Exposure[int(x):end]), data.Exposure[g], 1e-6)
	}
	for x := 15; x < 95; x++ {
		near(t, x, r.Mx[x]/p.mx[x], 1, 0.06)
	}
}

// The open group has few deaths, or far more people than its rate leaves alive, and the last closed ages are erratic.
func TestSmoothRatesRiseThroughOldAge(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for _, ages := range [][]float64{single(85), single(110), abridged(85), abridged(100)} {
		for _, people := range []float64{5e3, 5e4, 1e8} {
			for range often(2, 30) {
				data := newPopulation(people, 0.03).counts(ages, random)
				data.Deaths[len(ages)-2] *= 0.7 + 0.6*random.Float64()
				r := must(Table(data, Options{Smooth: true}))
				if !slices.IsSorted(r.Mx[70:]) || r.Mx[110] >= 1 {
					t.Fatalf("%g people to %g+: %.3f", people, ages[len(ages)-1], r.Mx[70:])
				}
			}
		}
	}
	p := newPopulation(1e8, 0.03)
	data := p.counts(single(85), nil)
	for x := 60; x < 85; x++ {
		data.Deaths[x] *= 1 + 0.04*math.Sin(float64(x)/2) // so that the BIC prefers a supple curve
	}
	r := must(Table(data, Options{Smooth: true}))
	near(t, "ex", values(r.Table)[measures.Ex], p.truth()[measures.Ex], 0.15)
	near(t, "the rate at 100", r.Mx[100]/p.mx[100], 1, 0.15)
}

// Five cohorts of little more than half the usual size pass through the last closed ages.
func TestASmallCohortIsNoChangeInMortality(t *testing.T) {
	for _, ages := range [][]float64{single(85), abridged(85)} {
		for youngest := 76; youngest <= 80; youngest++ {
			p := newPopulation(1e8, 0.01)
			floats.Scale(0.55, p.exposure[youngest:youngest+5])
			got := values(must(Table(p.counts(ages, nil), Options{})).Table)
			near(t, []any{len(ages), youngest}, got[measures.Ex], p.truth()[measures.Ex], 0.15)
		}
	}
}

// With many deaths at every age, the HMD's rule keeps the rates up to 94 and takes the curve from 95.
func TestTheCurveTakesOverAt95(t *testing.T) {
	p := newPopulation(1e10, 0)
	data := p.counts(single(110), nil)
	for x := 80; x <= 110; x++ {
		data.Deaths[x] *= 1 + 0.05*float64(1-x%2*2)
	}
	mx := must(Table(data, Options{})).Mx
	near(t, "the rate at 94", mx[94], data.Deaths[94]/data.Exposure[94], 0)
	for x := 95; x <= 110; x++ {
		near(t, x, mx[x]/p.mx[x], 1, 0.01)
	}
}

// It takes over sooner where an age has 100 deaths or fewer.
func TestTheCurveTakesOverAt100Deaths(t *testing.T) {
	for deaths, observed := range map[float64]bool{100: false, 105: true} {
		data := newPopulation(1e10, 0).counts(single(110), nil)
		data.Exposure[90] *= deaths / data.Deaths[90] / 1.2
		data.Deaths[90] = deaths
		mx := must(Table(data, Options{})).Mx
		if got := math.Abs(mx[90]*data.Exposure[90]/deaths-1) < 0.01; got != observed {
			t.Errorf("%g deaths at 90: the observed rate is kept: %t", deaths, got)
		}
	}
}

func TestDeathsImplyTheOldestPopulation(t *testing.T) {
	for _, growth := range []float64{0, 0.03} {
		data := newPopulation(1e7, growth).counts(single(100), nil)
		exposure, ok := ExposureFromDeaths(data.Deaths, data.Exposure[:85])
		if !ok {
			t.Fatalf("no exposures at a growth of %g", growth)
		}
		for x := 85; x <= 95; x++ { // above that, the assumed life expectancy of centenarians starts to count
			near(t, []any{growth, x}, exposure[x]/data.Exposure[x], 1, 0.01)
		}
	}
}

func TestBadData(t *testing.T) {
	ages := []float64{0, 1, 5}
	for name, data := range map[string]Data{
		"nothing": {}, "no exposure": {Age: ages, Deaths: ages}, "short": {Age: ages, Mx: ages[:2]},
		"negative": {Age: ages, Mx: []float64{1, -1, 1}}, "ends too soon": {Age: ages, End: 5, Mx: ages},
	} {
		if _, err := Table(data, Options{}); err == nil || errors.Is(err, measures.ErrTooFewDeaths) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for _, o := range []Options{{}, {Smooth: true}} {
		_, err := Table(newPopulation(100, 0).counts(single(110), nil), o)
		if !errors.Is(err, measures.ErrTooFewDeaths) {
			t.Errorf("one death, %+v: %v", o, err)
		}
	}
}

// A table that stops at 70-74 gets an open interval from 75.
func ExampleTable() {
	r, err := Table(Data{
		Age: []float64{60, 65, 70}, End: 75,
		Deaths: []float64{90, 140, 210}, Exposure: []float64{10000, 9500, 8700},
	}, Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Age, slices.Contains(r.Steps, Extended))
	// Output: [60 65 70 75] true
}
