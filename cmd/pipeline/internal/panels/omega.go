package panels

import (
	"cmp"
	"math"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/summary"
	"lifespan/outputs"
)

type omegaCrossingsTable struct {
	grouped
	Year                     outputs.IntColumn
	PopulationA, PopulationB outputs.TextColumn
	Omega                    outputs.FloatColumn
}

type omegaRobustnessTable struct {
	grouped
	Year, OmegaTo, Pairs outputs.IntColumn
	ShareRobust          outputs.FloatColumn
}

type normCrossingsTable struct {
	omegaCrossingsTable
	Measure outputs.TextColumn
}

type normRobustnessTable struct {
	omegaRobustnessTable
	Measure outputs.TextColumn
}

type omegaRanksTable struct {
	keyed
	Omega, GiniNorm outputs.FloatColumn
	Rank            outputs.IntColumn
}

// omegaBounds are the maximal lifespans up to which rankings are tested, as in Permanyer and Shi (2022).
var omegaBounds = []float64{130, 140, 160, 250, 1000}

// chunkRows is the number of rows after which the large tables here are encoded, to bound their memory.
const chunkRows = 200_000

// A ranking is what decides the order of one year's populations on gini_norm.
type ranking struct {
	year        int
	populations []string
	standings   []measures.Standing // by population
	omega       float64             // the year's set maximal lifespan
	bounds      []float64           // those of omegaBounds above it
}

func (w *Worker) ranking(g *Group, year int, observations []*summary.Observation) ranking {
	r := ranking{year: year}
	for _, o := range observations {
		r.populations = append(r.populations, o.Population)
		r.standings = append(r.standings, w.Options.Standing(&o.Values, g.firstAge))
	}
	r.omega, _ = w.Omega(year)
	r.bounds = slices.DeleteFunc(slices.Clone(omegaBounds), func(bound float64) bool { return bound <= r.omega })
	return r
}

func (w *Worker) crossings(g *Group, r ranking) {
	t := &w.tables.omegaCrossings
	if !t.wanted || w.calledOff {
		return
	}
	var others []string
	summary.Crossings(r.standings, r.omega, func(a int, partners []int, at []float64) {
		others = others[:0]
		for _, b := range partners {
			others = append(others, r.populations[b])
		}
		t.fill(g, r.year, r.populations[a], others, at)
		w.flushIfLarge(&t.table)
	})
}

func (w *Worker) robustness(g *Group, r ranking) {
	t := &w.tables.omegaRobustness
	if !t.wanted {
		return
	}
	if pairs, robust := summary.Robustness(r.standings, r.omega, r.bounds); pairs > 0 {
		t.fill(g, r.year, r.bounds, pairs, robust)
	}
}

var normalizedByName = []measures.Measure{measures.EDaggerNorm, measures.GiniNorm, measures.SDNorm}

// norms fills a year's rows of norm_robustness and norm_crossings for one measure.
func (w *Worker) norms(g *Group, m measures.Measure, year int, observations []*summary.Observation) {
	omega, _ := w.Omega(year)
	var places []measures.Normalized
	var populations []string
	for _, o := range observations {
		if place := w.Options.Normalized(m, &o.Values, g.firstAge); !math.IsNaN(place.Order(omega)) {
			places, populations = append(places, place), append(populations, o.Population)
		}
	}
	var bounds []float64
	for _, bound := range slices.Compact(slices.Sorted(slices.Values(w.Design.Summaries.OmegaBounds))) {
		if float64(bound) > omega {
			bounds = append(bounds, float64(bound))
		}
	}
	if t := &w.tables.normRobustness; t.wanted && len(places) > 1 {
		pairs, robust := summary.RobustnessOf(places, omega, bounds)
		t.fill(g, year, bounds, pairs, robust)
		t.Measure.Set(m.String())
	}
	t := &w.tables.normCrossings
	for a := 0; t.wanted && !w.calledOff && a+1 < len(places); a++ {
		var at []float64
		for _, other := range places[a+1:] {
			at = append(at, places[a].Crossing(other, omega))
		}
		t.fill(g, year, populations[a], populations[a+1:], at)
		t.Measure.Set(m.String())
		w.flushIfLarge(&t.table)
	}
}

func (t *omegaCrossingsTable) fill(g *Group, year int, population string, others []string, at []float64) {
	t.add(g, len(at))
	t.Year.Set(year)
	t.PopulationA.Set(population)
	t.PopulationB.SetEach(others)
	t.Omega.SetEach(at)
}

func (t *omegaRobustnessTable) fill(g *Group, year int, bounds []float64, pairs int, robust []float64) {
	t.add(g, len(bounds))
	t.Year.Set(year)
	t.OmegaTo.SetEach(bounds)
	t.Pairs.Set(pairs)
	t.ShareRobust.SetEach(robust)
}

func (w *Worker) flushIfLarge(t *table) {
	if t.rows.Len() >= chunkRows {
		w.flush(t)
		if w.Stream != nil {
			w.calledOff = !w.Stream(w.output)
			w.output = Output{}
		}
	}
}

// Pairs returns the number of pairs of populations in the groups' years, which is that of the
// rows of omega_crossings.
func Pairs(groups []*Group) (pairs int) {
	for _, g := range groups {
		populations := map[int]int{} // by year
		for _, o := range g.observations {
			pairs += populations[o.Year]
			populations[o.Year]++
		}
	}
	return pairs
}

// A ranked is one life table's gini_norm and rank at several maximal lifespans.
type ranked struct {
	key                   parsed.Key
	year                  int
	omega, giniNorm, rank []float64
}

// ranks ranks a year's populations at the set omega and at each bound.
func (r ranking) ranks(g *Group) []ranked {
	omegas := slices.Concat([]float64{r.omega}, r.bounds)
	list := make([]ranked, len(r.populations))
	for i, population := range r.populations {
		list[i] = ranked{
			key:  parsed.Key{Source: g.Source, Population: population, Subgroup: parsed.All, Sex: g.Sex},
			year: r.year, omega: omegas, giniNorm: make([]float64, len(omegas)), rank: make([]float64, len(omegas)),
		}
	}
	for j, omega := range omegas {
		for i, rank := range summary.Ranks(r.standings, omega) {
			list[i].giniNorm[j] = r.standings[i].GiniNorm(omega)
			list[i].rank[j] = cmp.Or(float64(rank), math.NaN()) // 0 means no rank
		}
	}
	return list
}

// Ranks fills omega_ranks for the groups of one source, whose sexes alternate in that table.
func (w *Worker) Ranks(groups []*Group) Output {
	t := &w.tables.omegaRanks
	if !t.wanted {
		return Output{}
	}
	w.meter.Time("summarize", func() {
		var list []ranked
		for _, g := range groups {
			panel := summary.NewPanel(g.observations)
			for _, year := range panel.Years() {
				list = append(list, w.ranking(g, year, panel.Year(year)).ranks(g)...)
			}
		}
		slices.SortStableFunc(list, func(a, b ranked) int { return cmp.Compare(a.key.Population, b.key.Population) })
		for _, r := range list {
			t.add(r.key, r.year, len(r.omega))
			t.Omega.SetEach(r.omega)
			t.GiniNorm.SetEach(r.giniNorm)
			t.Rank.SetEach(r.rank)
			w.flushIfLarge(&t.table)
		}
	})
	return w.finish()
}
