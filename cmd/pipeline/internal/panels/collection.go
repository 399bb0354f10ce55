package panels

import (
	"cmp"
	"maps"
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

// A kept is what a Collection holds of one series. Its fields come from the series' Result.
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
		c.series[r.Series.Key] = kept{
			observations: r.Observations, years: r.Years, forecast: r.Forecast, mortality: r.Mortality,
		}
	}
}

func (c *Collection) keys() []parsed.Key {
	return slices.SortedFunc(maps.Keys(c.series), parsed.Key.Compare)
}

// Coverage returns the years of each series.
func (c *Collection) Coverage() (coverage []outputs.Coverage) {
	for _, k := range c.keys() {
		coverage = append(coverage, outputs.Coverage{
			Source: k.Source, Population: k.Population, Subgroup: k.Subgroup, Sex: k.Sex, Years: c.series[k].years,
		})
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

// HasForecast reports whether a whole population of one sex was forecast by a measure.
func (c *Collection) HasForecast(population, sex, measure string) bool {
	for k, s := range c.series {
		isIt := k.Subgroup == parsed.All && k.Sex == sex && strings.EqualFold(k.Population, population)
		if isIt && slices.Contains(s.forecast, measure) {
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

// summarized returns the keys of the series that count in the summaries. Those are the whole populations that have
// life tables, less the merged ones and those that the settings exclude.
func (c *Collection) summarized(s configs.Summaries) []parsed.Key {
	keys := slices.DeleteFunc(c.keys(), func(k parsed.Key) bool {
		return k.Subgroup != parsed.All || len(c.series[k].observations) == 0
	})
	present, hasCountry := map[parsed.Key]bool{}, map[string]bool{}
	for _, k := range keys {
		present[populationOf(k)] = true
		hasCountry[k.Source] = hasCountry[k.Source] || c.Places[populationOf(k)].Level == parsed.Country
	}
	return slices.DeleteFunc(keys, func(k parsed.Key) bool {
		place := c.Places[populationOf(k)]
		hasWhole := slices.ContainsFunc(parsed.ProducerOf(k.Source).Wholes(k.Population), func(whole string) bool {
			return present[parsed.Key{Source: k.Source, Population: whole}]
		})
		besideCountries := place.Level == parsed.Subnational && hasCountry[k.Source]
		overlaps := hasWhole || place.Level == parsed.Aggregate || besideCountries
		return place.Merged || slices.ContainsFunc(s.Exclude, func(name string) bool {
			return strings.EqualFold(name, k.Population) || name == configs.Overlapping && overlaps
		})
	})
}

// Groups returns the groups in order. Of a source's tables, only those that start at its lowest
// age can be compared, and only those without a flag are.
func (c *Collection) Groups(s configs.Summaries) (groups []*Group) {
	keys := c.summarized(s)
	lowest := map[string]float64{} // by source
	for _, k := range keys {
		for i := range c.series[k].observations {
			age := c.series[k].observations[i].FirstAge
			if before, ok := lowest[k.Source]; !ok || age < before {
				lowest[k.Source] = age
			}
		}
	}
	slices.SortStableFunc(keys, func(a, b parsed.Key) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Sex, b.Sex))
	})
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

// HasSubgroup reports whether some series has a subgroup of that name.
func (c *Collection) HasSubgroup(subgroup string) bool {
	return slices.ContainsFunc(c.keys(), func(k parsed.Key) bool { return strings.EqualFold(k.Subgroup, subgroup) })
}
