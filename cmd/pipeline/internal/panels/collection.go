package panels

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/measures/summary"
	"lifespan/outputs"
)

// A Collection keeps the little of each series that the tables over all of them need.
type Collection struct {
	// Places holds what the input says of each population, under keys with only a source and a population.
	Places map[parsed.Key]parsed.Population
	series map[parsed.Key]kept
	gaps   map[string]bool
}

type kept struct {
	observations []Observation
	years        [][2]int
	forecast     []string
	mortality    *forecast.Result
}

// Add keeps what is needed of a result.
func (c *Collection) Add(r Result) {
	if c.series == nil {
		c.series, c.gaps = map[parsed.Key]kept{}, map[string]bool{}
	}
	for _, name := range r.Gaps {
		c.gaps[name] = true
	}
	if r.Years != nil {
		c.series[r.Series.Key] = kept{observations: r.Observations, years: r.Years, forecast: r.Forecast, mortality: r.Mortality}
	}
}

func (c *Collection) keys() []parsed.Key {
	return slices.SortedFunc(maps.Keys(c.series), parsed.Key.Compare)
}

// Coverage returns the years of each series.
func (c *Collection) Coverage() (coverage []outputs.Coverage) {
	for _, k := range c.keys() {
		coverage = append(coverage, outputs.Coverage{Source: k.Source, Population: k.Population, Subgroup: k.Subgroup, Sex: k.Sex, Years: c.series[k].years})
	}
	return coverage
}

// LifeTables returns the number of life tables in all series, and of those that have a flag.
func (c *Collection) LifeTables() (all, flagged int) {
	for _, s := range c.series {
		all += len(s.observations)
		for i := range s.observations {
			if s.observations[i].Flags != nil {
				flagged++
			}
		}
	}
	return all, flagged
}

// Forecast reports whether a whole population of one sex was forecast by a measure.
func (c *Collection) Forecast(population, sex, measure string) bool {
	for k, s := range c.series {
		if k.Subgroup == parsed.All && k.Sex == sex && strings.EqualFold(k.Population, population) && slices.Contains(s.forecast, measure) {
			return true
		}
	}
	return false
}

// populationOf returns the key of a series' population: its source and code alone.
func populationOf(k parsed.Key) parsed.Key {
	return parsed.Key{Source: k.Source, Population: k.Population}
}

// A Group is the observations that are summarized together: one source, one sex, and whole
// populations that each count once.
type Group struct {
	Source, Sex  string
	firstAge     float64
	observations []*summary.Observation
}

// Groups returns the groups in order. Of a source's tables, only those that start at its lowest
// age can be compared, and only those without a flag are.
func (c *Collection) Groups(s configs.Summaries) (groups []*Group) {
	present := map[parsed.Key]bool{}
	lowest, hasCountry := map[string]float64{}, map[string]bool{}
	keys := slices.DeleteFunc(c.keys(), func(k parsed.Key) bool { return k.Subgroup != parsed.All || len(c.series[k].observations) == 0 })
	for _, k := range keys {
		present[populationOf(k)] = true
		lowest[k.Source] = math.Inf(1)
		hasCountry[k.Source] = hasCountry[k.Source] || c.Places[populationOf(k)].Level == parsed.Country
	}
	keys = slices.DeleteFunc(keys, func(k parsed.Key) bool {
		wholes := parsed.ProducerOf(k.Source).Wholes(k.Population)
		hasWhole := slices.ContainsFunc(wholes, func(whole string) bool { return present[parsed.Key{Source: k.Source, Population: whole}] })
		level := c.Places[populationOf(k)].Level
		overlaps := hasWhole || level == parsed.Aggregate || level == parsed.Subnational && hasCountry[k.Source]
		return c.Places[populationOf(k)].Merged || slices.ContainsFunc(s.Exclude, func(name string) bool {
			return strings.EqualFold(name, k.Population) || name == configs.Overlapping && overlaps
		})
	})
	for _, k := range keys {
		for i := range c.series[k].observations {
			lowest[k.Source] = min(lowest[k.Source], c.series[k].observations[i].FirstAge)
		}
	}
	slices.SortStableFunc(keys, func(a, b parsed.Key) int { return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Sex, b.Sex)) })
	for _, k := range keys {
		if n := len(groups) - 1; n < 0 || groups[n].Source != k.Source || groups[n].Sex != k.Sex {
			groups = append(groups, &Group{Source: k.Source, Sex: k.Sex, firstAge: lowest[k.Source]})
		}
		g := groups[len(groups)-1]
		observations := c.series[k].observations
		for i := range observations {
			if observations[i].FirstAge == g.firstAge && observations[i].Flags == nil {
				g.observations = append(g.observations, &observations[i].Observation)
			}
		}
	}
	return slices.DeleteFunc(groups, func(g *Group) bool { return g.observations == nil })
}

// Records returns, for each year of a group, the population with the highest life expectancy.
func (g *Group) Records() map[int]string {
	panel, records := summary.NewPanel(g.observations), map[int]string{}
	for _, year := range panel.Years() {
		if best := panel.BestPractice(measures.Ex, year); best != nil {
			records[year] = best.Population
		}
	}
	return records
}

// HasGap reports whether some series has a gap of the settings.
func (c *Collection) HasGap(name string) bool { return c.gaps[name] }

// Has reports whether some series has a subgroup of that name.
func (c *Collection) Has(subgroup string) bool {
	return slices.ContainsFunc(c.keys(), func(k parsed.Key) bool { return strings.EqualFold(k.Subgroup, subgroup) })
}
