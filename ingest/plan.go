package ingest

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// meet adds a population to those that Populations returns.
func (c *Catalog) meet(code string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen[code] = true
}

// wantsPopulation reports whether a population is to be read, for itself or for a merge. It also counts it as met.
func (c *Catalog) wantsPopulation(code string) bool {
	c.meet(code)
	return c.isSelected(code) || c.isMember(code)
}

func (c *Catalog) isSelected(code string) bool {
	isCode := func(selected string) bool { return strings.EqualFold(selected, code) }
	return c.options.Populations == nil || slices.ContainsFunc(c.options.Populations, isCode)
}

func (c *Catalog) wantsSex(sex string) bool {
	return c.options.Sexes == nil || slices.Contains(c.options.Sexes, sex)
}

func (c *Catalog) wantsYear(year int) bool { return c.options.Years == nil || c.options.Years(year) }

// wantsLayout reports whether input.layout allows a kind of table in a layout. It lets through exposures of
// any layout, as finer ones can be added up.
func (c *Catalog) wantsLayout(kind format.Kind, l format.Layout) bool {
	if c.options.Layout == "" || kind > format.Rates || l == (format.Layout{}) {
		return true
	}
	sameAges := strings.HasPrefix(c.options.Layout, fmt.Sprint(l.Ages, "x"))
	return l.String() == c.options.Layout || l.Years == 0 && sameAges
}

// plan marks the files that the settings leave out, or that others make unnecessary.
func (c *Catalog) plan() {
	// Files are rivals if they have the same scope. A pooled file can stand in only for one of the same
	// release, which has the same populations.
	type scope struct{ source, population, release string }
	scopes := map[scope][]*entry{}
	for _, e := range c.entries {
		if e.isWanted() {
			e.ignored = c.unwanted(e)
		}
		s := scope{source: e.Source, population: e.Population}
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

// unwanted says why the settings leave a file out, if they do.
func (c *Catalog) unwanted(e *entry) string {
	fertility := e.Kind == format.Births || e.Kind == format.Mothers
	mayBeCohort := e.Cohort || parsed.ProducerOf(e.Source).Own && e.Producer == "" // a user's table need not say
	switch {
	case e.Population != "" && !c.wantsPopulation(e.Population):
		return "its population is not selected"
	case e.Sex != "" && !c.wantsSex(e.Sex) && !c.options.AddTotal:
		return "its sex is not selected"
	case fertility && !c.options.Forecast:
		return "fertility is read only with forecast.enabled = true"
	case e.Cohort && !c.options.Cohort:
		return `cohort tables are read only with input.tables = "cohort"`
	case !mayBeCohort && c.options.Cohort:
		return `period tables are not read with input.tables = "cohort"`
	case !c.wantsLayout(e.Kind, e.Layout):
		return "input.layout asks for " + c.options.Layout
	}
	return ""
}

// rank orders the ways to a series' life tables, from the best: by kind, and within a kind by layout.
func (c *Catalog) rank(kind format.Kind, l format.Layout) int {
	const perKind = 100_000 // more than any layout's coarseness
	order := int(kind)
	if kind == format.Deaths && c.options.PreferCounts {
		order = -1
	}
	return order*perKind + l.Coarseness()
}

// unnecessary says why a file is not needed beside its rivals, if it is not.
func (c *Catalog) unnecessary(e *entry, rivals []*entry) string {
	if e.Kind == format.Deaths && c.options.Forecast && e.Layout == (format.Layout{Ages: 1, Years: 1}) {
		return ""
	}
	hasExposures := slices.ContainsFunc(rivals, func(o *entry) bool { return o.Kind == format.Exposures })
	// Exposures, and deaths that are asked for, give way only to their own kind.
	countsAsked := c.options.Counts || c.options.Merges != nil
	standsAlone := e.Kind == format.Exposures || e.Kind == format.Deaths && hasExposures && countsAsked
	reason := "a finer layout of the same tables is read"
	for _, sex := range parsed.Sexes() {
		inFile := e.Sex == "" || e.Sex == sex
		needed := c.wantsSex(sex) || c.options.AddTotal
		if !inFile || !needed {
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
