package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// A merged population is a batch that holds its members' batches. It is handed out after all others.

// isMember reports whether a population is in some merge.
func (c *Catalog) isMember(code string) bool {
	return slices.ContainsFunc(c.options.Merges, func(m parsed.Merge) bool { return m.Has(code) })
}

// keepForMerges gives a population to the merges that it is a member of, and notes if it has the name of one.
func (g *gathering) keepForMerges(b *Batch) {
	for _, m := range g.catalog.options.Merges {
		isNamesake := strings.EqualFold(m.Name, b.population)
		if !isNamesake && !m.Has(b.population) {
			continue
		}
		key := id{b.source, m.Name}
		if g.merged[key] == nil {
			g.merged[key] = &Batch{id: key, catalog: g.catalog, merge: &m}
		}
		if isNamesake {
			g.merged[key].namesake = b
		} else {
			g.merged[key].members = append(g.merged[key].members, b)
		}
	}
}

// releaseMerged hands out the merged populations, but for those that an earlier output already holds.
func (g *gathering) releaseMerged() error {
	for _, key := range slices.SortedFunc(maps.Keys(g.merged), id.compare) {
		b := g.merged[key]
		if b.members == nil || b.namesake != nil && slices.ContainsFunc(b.namesake.parts, isEarlier) {
			continue
		}
		g.catalog.meet(key.population)
		if err := g.emit(b); err != nil {
			return err
		}
	}
	return nil
}

// isEarlier reports whether a part is from the output of an earlier run.
func isEarlier(p format.Part) bool { return len(p.Tables) > 0 && p.Tables[0].Earlier != nil }

// loadMerged loads the members of a merged population. It has none if they cannot be added up.
func (b *Batch) loadMerged(ctx context.Context) (merged parsed.Population, problems []parsed.Problem) {
	merged = parsed.Population{Source: b.source, Code: b.population, Level: parsed.Aggregate, Merged: true}
	if severity, reason := b.whyNotMerged(); reason != "" {
		key := parsed.Key{Source: b.source, Population: b.population}
		return merged, []parsed.Problem{{Severity: severity, Key: key, Message: reason}}
	}
	var producers []string
	for _, batch := range b.members {
		member, more := batch.Load(ctx)
		member.Lender = nil // its own counts are added, and not another source's life tables
		merged.Members = append(merged.Members, member)
		problems = append(problems, more...)
		producers = append(producers, strings.Split(member.Producer, "; ")...)
	}
	slices.SortFunc(merged.Members, func(a, b parsed.Population) int { return strings.Compare(a.Code, b.Code) })
	merged.Producer = strings.Join(slices.Compact(slices.Sorted(slices.Values(producers))), "; ")
	return merged, problems
}

// whyNotMerged returns the reason that a source's members cannot be added up, if there is one.
func (b *Batch) whyNotMerged() (parsed.Severity, string) {
	producer := parsed.ProducerOf(b.source)
	if b.namesake != nil {
		return parsed.Error, fmt.Sprintf("a merge has the name of a population of %s; give it another", producer.Name)
	}
	absent := slices.Clone(b.merge.Members)
	for _, member := range b.members {
		absent = slices.DeleteFunc(absent, func(code string) bool { return strings.EqualFold(code, member.population) })
		wholes := producer.Wholes(member.population)
		if i := slices.IndexFunc(wholes, b.merge.Has); i >= 0 {
			return parsed.Error, fmt.Sprintf("%s is part of %s, so the merge would count its people twice; "+
				"remove one of the two", member.population, wholes[i])
		}
	}
	if len(absent) > 0 {
		return parsed.Warning, fmt.Sprintf("the merge has no tables from %s, as that source lacks %s; "+
			"pipeline check lists the populations' codes", producer.Name, strings.Join(absent, ", "))
	}
	return "", ""
}
