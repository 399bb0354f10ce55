package panels

import (
	"cmp"
	"maps"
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

// The tables omega_crossings, omega_robustness and omega_ranks are about gini_norm at fixed bounds, and are filled
// from a ranking. The tables norm_crossings and norm_robustness are about any normalized measure at the settings'
// bounds, and are filled from a normRanking.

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
	r.bounds = boundsAbove(omegaBounds, r.omega)
	return r
}

// boundsAbove returns the bounds that lie above omega, rising and each once.
func boundsAbove[N int | float64](bounds []N, omega float64) (above []float64) {
	for _, bound := range slices.Compact(slices.Sorted(slices.Values(bounds))) {
		if float64(bound) > omega {
			above = append(above, float64(bound))
		}
	}
	return above
}

// crossings fills a year's rows of omega_crossings.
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

// robustness fills a year's rows of omega_robustness.
func (w *Worker) robustness(g *Group, r ranking) {
	t := &w.tables.omegaRobustness
	if !t.wanted {
		return
	}
	if pairs, robust := summary.Robustness(r.standings, r.omega, r.bounds); pairs > 0 {
		t.fill(g, r.year, r.bounds, pairs, robust)
	}
}

// normalizedByName lists the normalized measures in the order of their names, which is that of rows.
var normalizedByName = []measures.Measure{measures.EDaggerNorm, measures.GiniNorm, measures.SDNorm}

// A normRanking is what decides the order of one year's populations on a normalized measure. It has only the
// populations for which that is defined.
type normRanking struct {
	measure     measures.Measure
	year        int
	populations []string
	places      []measures.Normalized // by population
	omega       float64               // the year's set maximal lifespan
}

func (w *Worker) normRanking(g *Group, m measures.Measure, year int, observations []*summary.Observation) normRanking {
	r := normRanking{measure: m, year: year}
	r.omega, _ = w.Omega(year)
	r.places, r.populations = make([]measures.Normalized, 0, len(observations)), make([]string, 0, len(observations))
	for _, o := range observations {
		if place := w.Options.Normalized(m, &o.Values, g.firstAge); !math.IsNaN(place.Order(r.omega)) {
			r.places, r.populations = append(r.places, place), append(r.populations, o.Population)
		}
	}
	return r
}

// normRobustness fills a year's rows of norm_robustness for one measure.
func (w *Worker) normRobustness(g *Group, r normRanking) {
	t := &w.tables.normRobustness
	if !t.wanted || len(r.places) < 2 {
		return
	}
	bounds := boundsAbove(w.Design.Summaries.OmegaBounds, r.omega)
	pairs, robust := summary.RobustnessOf(r.places, r.omega, bounds)
	t.fill(g, r.year, bounds, pairs, robust)
	t.Measure.Set(r.measure.String())
}

// normCrossings fills a year's rows of norm_crossings for one measure.
func (w *Worker) normCrossings(g *Group, r normRanking) {
	t := &w.tables.normCrossings
	for a := 0; t.wanted && !w.calledOff && a+1 < len(r.places); a++ {
		var at []float64
		for _, other := range r.places[a+1:] {
			at = append(at, r.places[a].Crossing(other, r.omega))
		}
		t.fill(g, r.year, r.populations[a], r.populations[a+1:], at)
		t.Measure.Set(r.measure.String())
		w.flushIfLarge(&t.table)
	}
}

// fill adds a row for a population's crossing with each of the others.
func (t *omegaCrossingsTable) fill(g *Group, year int, population string, others []string, at []float64) {
	t.add(g, len(at))
	t.Year.Set(year)
	t.PopulationA.Set(population)
	t.PopulationB.SetEach(others)
	t.Omega.SetEach(at)
}

// fill adds a row for each bound.
func (t *omegaRobustnessTable) fill(g *Group, year int, bounds []float64, pairs int, robust []float64) {
	t.add(g, len(bounds))
	t.Year.Set(year)
	t.OmegaTo.SetEach(bounds)
	t.Pairs.Set(pairs)
	t.ShareRobust.SetEach(robust)
}

// flushIfLarge encodes a table's rows once they are many, and streams them out if the worker has a Stream.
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

// ranks holds a year's ranks at the set omega and at each bound.
type ranks struct {
	ranking
	group   *Group
	omegas  []float64
	byOmega [][]int // then by population; 0 means no rank
}

func newRanks(g *Group, r ranking) *ranks {
	all := &ranks{ranking: r, group: g, omegas: slices.Concat([]float64{r.omega}, r.bounds)}
	for _, omega := range all.omegas {
		all.byOmega = append(all.byOmega, summary.Ranks(r.standings, omega))
	}
	return all
}

// A ranked is one population among a year's ranks.
type ranked struct {
	*ranks
	index int
}

// fill adds a population's row for each omega.
func (t *omegaRanksTable) fill(r ranked) {
	key := parsed.Key{
		Source: r.group.Source, Population: r.populations[r.index], Subgroup: parsed.All, Sex: r.group.Sex,
	}
	t.add(key, r.year, len(r.omegas))
	giniNorm, rank := t.GiniNorm.Room(), make([]float64, len(r.omegas))
	for j, omega := range r.omegas {
		giniNorm[j] = r.standings[r.index].GiniNorm(omega)
		rank[j] = cmp.Or(float64(r.byOmega[j][r.index]), math.NaN())
		if giniNorm[j] > 1 { // Too many outlive omega. Such values rank last, so the other ranks stand.
			giniNorm[j], rank[j] = math.NaN(), math.NaN()
		}
	}
	t.Omega.SetEach(r.omegas)
	t.GiniNorm.SetEach(giniNorm)
	t.Rank.SetEach(rank)
}

// Ranks fills omega_ranks for the groups of one source, whose sexes alternate in that table.
func (w *Worker) Ranks(groups []*Group) Output {
	t := &w.tables.omegaRanks
	if !t.wanted {
		return Output{}
	}
	w.meter.Time("summarize", func() {
		byPopulation := map[string][]ranked{}
		for _, g := range groups {
			panel := summary.NewPanel(g.observations)
			for _, year := range panel.Years() {
				r := newRanks(g, w.ranking(g, year, panel.Year(year)))
				for i, population := range r.populations {
					byPopulation[population] = append(byPopulation[population], ranked{r, i})
				}
			}
		}
		for _, population := range slices.Sorted(maps.Keys(byPopulation)) {
			for _, one := range byPopulation[population] {
				t.fill(one)
				w.flushIfLarge(&t.table)
			}
		}
	})
	return w.finish()
}
