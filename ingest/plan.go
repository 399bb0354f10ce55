package ingest

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

func (c *Catalog) wantsPopulation(code string) bool {
	c.mu.Lock()
	c.seen[code] = true
	c.mu.Unlock()
	return c.isSelected(code) || c.isMember(code)
}

func (c *Catalog) isSelected(code string) bool {
	return c.options.Populations == nil || slices.ContainsFunc(c.options.Populations, func(p string) bool { return strings.EqualFold(p, code) })
}

func (c *Catalog) wantsSex(sex string) bool {
	return c.options.Sexes == nil || slices.Contains(c.options.Sexes, sex)
}

func (c *Catalog) wantsYear(year int) bool { return c.options.Years == nil || c.options.Years(year) }

// wantsLayout lets through exposures of any layout, as finer ones can be added up.
func (c *Catalog) wantsLayout(kind format.Kind, l format.Layout) bool {
	if c.options.Layout == "" || kind > format.Rates || l == (format.Layout{}) {
		return true
	}
	return l.String() == c.options.Layout || l.Years == 0 && strings.HasPrefix(c.options.Layout, fmt.Sprint(l.Ages, "x"))
}

// plan marks the files that the settings leave out, or that others make unnecessary.
func (c *Catalog) plan() {
	// A pooled file can stand in only for one of the same release, which has the same populations.
	type scope struct{ source, population, release string }
	scopes := map[scope][]*entry{}
	for _, e := range c.entries {
		if e.ignored == "" && e.Source != "" {
			e.ignored = c.unwanted(e)
		}
		s := (scope{source: e.Source, population: e.Population})
		if e.ignored == "" && e.Layout.Years > 0 && e.Kind <= format.Exposures {
			if e.Population == "" {
				s.release = e.Revised
			}
			if s.population != "" || s.release != "" {
				scopes[s] = append(scopes[s], e)
			}
		}
	}
	for _, rivals := range scopes {
		for _, e := range rivals {
			e.ignored = c.unnecessary(e, rivals)
		}
	}
	for _, e := range c.entries {
		if e.ignored != "" && e.failed {
			e.failed, e.problems = false, nil
		}
	}
}

func (c *Catalog) unwanted(e *entry) string {
	fertility := e.Kind == format.Births || e.Kind == format.Mothers
	switch {
	case e.Population != "" && !c.wantsPopulation(e.Population):
		return "its population is not selected"
	case e.Sex != "" && !c.wantsSex(e.Sex) && !c.options.AddTotal:
		return "its sex is not selected"
	case fertility && !c.options.Forecast:
		return "fertility is read only with forecast.enabled = true"
	case e.Cohort && !c.options.Cohort:
		return `cohort tables are read only with input.tables = "cohort"`
	case !e.Cohort && c.options.Cohort && (!parsed.ProducerOf(e.Source).Own || e.Producer != ""):
		return `period tables are not read with input.tables = "cohort"`
	case !c.wantsLayout(e.Kind, e.Layout):
		return "input.layout asks for " + c.options.Layout
	}
	return ""
}

// rank orders the ways to a series' life tables, from the best: by kind, and within a kind by
// layout, whose coarseness is below 100,000.
func (c *Catalog) rank(kind format.Kind, l format.Layout) int {
	order := int(kind)
	if kind == format.Deaths && c.options.PreferCounts {
		order = -1
	}
	return order*100_000 + l.Coarseness()
}

// unnecessary says why a file is not needed beside its rivals, if it is not.
func (c *Catalog) unnecessary(e *entry, rivals []*entry) string {
	if e.Kind == format.Deaths && c.options.Forecast && e.Layout == (format.Layout{Ages: 1, Years: 1}) {
		return ""
	}
	hasExposures := slices.ContainsFunc(rivals, func(o *entry) bool { return o.Kind == format.Exposures })
	// Exposures, and deaths that are asked for, give way only to their own kind.
	standsAlone := e.Kind == format.Exposures || e.Kind == format.Deaths && hasExposures && (c.options.Counts || c.options.Merges != nil)
	reason := "a finer layout of the same tables is read"
	for _, sex := range parsed.Sexes() {
		if e.Sex != "" && e.Sex != sex || !c.wantsSex(sex) && !c.options.AddTotal {
			continue
		}
		better := slices.IndexFunc(rivals, func(o *entry) bool {
			// Life tables with a column of sexes need not have them all.
			hasSex := o.Sex == sex || o.Sex == "" && o.Kind != format.LifeTables
			usable := o.Kind == e.Kind || !standsAlone && (o.Kind != format.Deaths || hasExposures)
			return hasSex && usable && c.rank(o.Kind, o.Layout) < c.rank(e.Kind, e.Layout)
		})
		if better < 0 {
			return ""
		}
		if rivals[better].Kind != e.Kind {
			reason = "the life tables come from other files"
		}
	}
	return reason
}
