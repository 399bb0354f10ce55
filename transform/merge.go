package transform

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/screen"
)

// This file adds up the causes, subgroups and populations that the user merges.

// mergeCauses gives the draft's tables one cause in the place of each merge's members.
func (d *draft) mergeCauses() {
	if d.options.Merges == nil || d.options.Merges.Causes == nil {
		return
	}
	merges, merged := d.options.Merges.Causes, map[string]string{}
	nameOf := func(cause string) string {
		if merged[cause] == "" {
			merged[cause] = cause
			if i := slices.IndexFunc(merges, func(m parsed.Merge) bool { return m.Has(cause) }); i >= 0 {
				merged[cause] = merges[i].Name
			}
		}
		return merged[cause]
	}
	d.Tables, d.Deaths = slices.Clone(d.Tables), slices.Clone(d.Deaths)
	for _, tables := range [][]parsed.Table{d.Tables, d.Deaths} {
		for i := range tables {
			tables[i].Causes = renamed(tables[i].Causes, nameOf)
		}
	}
}

// renamed returns some causes under other names, sorted. Those that get one name are added up.
func renamed(causes []parsed.Cause, nameOf func(string) string) []parsed.Cause {
	sums := map[string][]float64{}
	for _, cause := range causes {
		name := nameOf(cause.Name)
		if sums[name] == nil {
			sums[name] = make([]float64, len(cause.Values))
		}
		floats.Add(sums[name], cause.Values)
	}
	return sortedCauses(sums)
}

// mergeSubgroups puts one draft in the place of each merge's members, in every sex that has any of them.
func (o Options) mergeSubgroups(drafts []*draft) []*draft {
	if o.Merges == nil {
		return drafts
	}
	var merged []*draft
	for _, m := range o.Merges.Subgroups {
		for _, sex := range parsed.Sexes() {
			isMember := func(d *draft) bool { return d.Sex == sex && m.Has(d.Subgroup) && d.births == nil }
			members := slices.DeleteFunc(slices.Clone(drafts), func(d *draft) bool { return !isMember(d) })
			if len(members) > 0 {
				merged = append(merged, sumOfSubgroups(m, members))
				drafts = slices.DeleteFunc(drafts, isMember)
			}
		}
	}
	for _, sum := range merged {
		isNamesake := func(d *draft) bool { return d.Sex == sum.Sex && strings.EqualFold(d.Subgroup, sum.Subgroup) }
		if slices.ContainsFunc(drafts, isNamesake) {
			sum.refuseSeries(&parsed.Table{},
				"a merge has the name of a subgroup that is not among its members; give it another")
			drafts = slices.DeleteFunc(drafts, isNamesake)
		}
	}
	return append(drafts, merged...)
}

// sumOfSubgroups returns the draft of a merged subgroup, given those of its members that one sex has.
func sumOfSubgroups(m parsed.Merge, members []*draft) *draft {
	merged := members[0].newDraft(m.Name, members[0].Sex)
	counts := make([][]parsed.Table, len(m.Members))
	for _, member := range members {
		merged.Selective = merged.Selective || member.Selective
		for _, p := range member.problems {
			merged.record(p)
		}
		if len(member.counts) == 0 && len(member.sources) > 0 {
			merged.refuseSeries(&member.sources[0], "expected deaths and exposures to add up, "+
				"found none for the subgroup "+member.Subgroup+"; add them, or do without the merge")
		}
		place := slices.IndexFunc(m.Members, func(name string) bool { return strings.EqualFold(name, member.Subgroup) })
		counts[place] = member.counts
	}
	for _, tables := range merged.sharedYears(m.Members, counts) {
		total, _ := sum(tables) // which cannot fail on shared ages
		merged.counts = append(merged.counts, total)
	}
	merged.sources = slices.Clone(merged.counts)
	return merged
}

// membersAsSubgroups returns the drafts of a merged population: for each sex a subgroup with each member's
// counts, and an empty whole for addPooled to fill. A member's own subgroups are left behind.
func (o Options) membersAsSubgroups(p parsed.Population) (all []*draft) {
	var codes []string
	var drafts [][]*draft
	for _, member := range p.Members {
		codes, drafts = append(codes, member.Code), append(drafts, o.withWholes(member))
	}
	for _, sex := range parsed.Sexes() {
		key := parsed.Key{Source: p.Source, Population: p.Code, Subgroup: parsed.All, Sex: sex}
		whole := &draft{Series: parsed.Series{Key: key}, options: o}
		counts, hasDeaths := make([][]parsed.Table, len(codes)), false
		hasTables := func(d *draft) bool { return d.Sex == sex && len(d.sources)+len(d.counts) > 0 }
		for m := range codes {
			if member := find(drafts[m], parsed.All, sex); member != nil {
				counts[m], whole.unselected = member.counts, member.unselected
				whole.problems = append(whole.problems, member.problems...)
			}
			// A member with subgroups and no whole counts too, so that the merge says why it has no table.
			hasDeaths = hasDeaths || slices.ContainsFunc(drafts[m], hasTables)
		}
		if !hasDeaths {
			continue
		}
		all = append(all, whole)
		years := whole.sharedYears(codes, counts)
		for m := 0; m < len(codes) && years != nil; m++ {
			part := whole.newDraft(codes[m], sex)
			for _, tables := range years {
				tables[m].Values[parsed.Weight] = nil // the members' sizes are their exposures
				part.counts = append(part.counts, tables[m])
			}
			part.sources = slices.Clone(part.counts)
			all = append(all, part)
		}
	}
	return all
}

// sharedYears takes each member's counts, and returns those of the years that all have, by year and then
// by member. They are cut to the ages that all cover. The draft is told of every other year.
func (d *draft) sharedYears(members []string, counts [][]parsed.Table) (years [][]parsed.Table) {
	for _, span := range onePerYear(slices.Concat(counts...)) {
		var tables []parsed.Table
		var absent []string
		for m, own := range counts {
			i, found := slices.BinarySearchFunc(own, span, byFirstYear)
			if found && own[i].LastYear == span.LastYear {
				tables = append(tables, own[i])
			} else {
				absent = append(absent, members[m])
			}
		}
		if absent != nil {
			message := "skipped the year, as the merge has no deaths with exposures of " + strings.Join(absent, ", ")
			d.record(parsed.Problem{Severity: parsed.Note, Key: d.Key, Year: span.Year, Message: message})
		} else if shared, ok := d.sharedLayout(members, tables); ok {
			d.alignMembers(members, tables, shared)
			years = append(years, tables)
		}
	}
	if years == nil {
		d.once("", parsed.Warning, &parsed.Table{},
			"the merge has no life table, as no year has the deaths and exposures of all of "+
				strings.Join(members, ", "))
	}
	return years
}

// sharedLayout returns the age groups on which one year's tables of the members can be added up. If they cannot
// be, it says why and reports false.
func (d *draft) sharedLayout(members []string, tables []parsed.Table) (measures.Layout, bool) {
	shared := layoutOf(&tables[0])
	for m := range tables {
		t := &tables[m]
		if screen.Impossible(ratesOf(t)) != nil {
			d.report(parsed.Warning, t, 0,
				"skipped the year, as no population could show the rates of %s; run it without the merge to see why",
				members[m])
			return measures.Layout{}, false
		}
		shared = shared.Shared(layoutOf(t))
	}
	if len(shared.Age) == 0 {
		d.report(parsed.Warning, &tables[0], 0,
			"skipped the year, as the members of the merge have no age group in common")
		return measures.Layout{}, false
	}
	return shared, true
}

// alignMembers cuts one year's tables of the members to the ages that they share, and spells their causes alike.
// It warns of ages that are lost, and of causes that a member lacks.
func (d *draft) alignMembers(members []string, tables []parsed.Table, shared measures.Layout) {
	spellings := causesIn(tables)
	usualSpelling := func(cause string) string {
		return spellings[slices.IndexFunc(spellings, func(name string) bool { return strings.EqualFold(name, cause) })]
	}
	for m := range tables {
		tables[m].Causes = renamed(tables[m].Causes, usualSpelling)
	}
	causes := causesIn(tables)
	for m := range tables {
		t := &tables[m]
		if t.Age[0] != shared.Age[0] {
			d.firstOf("first age", t, 0,
				"the merge starts at age %g, as that is the first that all its members have", shared.Age[0])
			*t = startAt(*t, shared.Age[0])
		}
		if shared.End != 0 {
			*t = endAt(*t, shared.End)
		}
		absent := slices.DeleteFunc(slices.Clone(causes), func(name string) bool {
			return slices.ContainsFunc(t.Causes, func(c parsed.Cause) bool { return c.Name == name })
		})
		switch {
		case len(absent) == 0:
		case t.Causes == nil:
			d.firstOf("no causes", t, 0,
				"the merge has no causes of death in this year, as %s has none; likewise in other such years",
				members[m])
		case d.producer().Own:
			d.firstOf("causes", t, 0,
				"%s lacks the cause %.60q, which another member of the merge has, so it counts as 0 there",
				members[m], absent[0])
		}
	}
}
