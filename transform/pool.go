package transform

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures/screen"
)

// A whole is the sum of its parts: a population of its subgroups, or the total of the two sexes. A
// year in which some part has no counts gets no whole, as the sum of the others would pass for it.

// addTotals gives each subgroup the sum of its women and men, where the input has no total.
func addTotals(drafts []*draft) []*draft {
	for _, one := range slices.Clone(drafts) {
		women, men := find(drafts, one.Subgroup, parsed.Female), find(drafts, one.Subgroup, parsed.Male)
		// Each subgroup has one turn: that of its women, or of its men if it has no women.
		if one != cmp.Or(women, men) || len(one.sources) == 0 {
			continue
		}
		total := find(drafts, one.Subgroup, parsed.Total)
		if total == nil {
			total = one.newDraft(one.Subgroup, parsed.Total)
			total.unselected, total.Selective = false, one.Selective
			drafts = append(drafts, total)
		}
		switch {
		case women != nil && men != nil && len(women.counts)+len(men.counts) > 0:
			total.addUp([]*draft{women, men}, []string{"the women", "the men"}, nil)
		case len(total.sources) == 0:
			total.once("", parsed.Warning, &one.sources[0],
				"there is no total, as life_tables.add_total needs the deaths and exposures of both women and men")
		}
	}
	return drafts
}

// find returns the draft of a subgroup and sex, or nil.
func find(drafts []*draft, subgroup, sex string) *draft {
	if i := slices.IndexFunc(drafts, func(d *draft) bool { return d.Subgroup == subgroup && d.Sex == sex }); i >= 0 {
		return drafts[i]
	}
	return nil
}

// newDraft returns an empty draft for another subgroup or sex of the same population.
func (d *draft) newDraft(subgroup, sex string) *draft {
	key := d.Key
	key.Subgroup, key.Sex = subgroup, sex
	return &draft{Series: parsed.Series{Key: key}, options: d.options, unselected: d.unselected}
}

// addPooled gives each sex's subgroups their whole, and returns all drafts in the order of keys.
func addPooled(drafts []*draft) []*draft {
	for _, sex := range parsed.Sexes() {
		parts := slices.DeleteFunc(slices.Clone(drafts), func(d *draft) bool {
			return d.Sex != sex || d.Subgroup == parsed.All || len(d.sources) == 0
		})
		if len(parts) == 0 || slices.ContainsFunc(parts, func(d *draft) bool { return d.Selective }) {
			continue
		}
		lost := lostSubgroups(drafts, parts)
		if i := findSum(parts, surelySum); i >= 0 {
			parts[i].report(parsed.Warning, &parts[i].sources[0], 0,
				"this subgroup equals the sum of the others, so it is not added to them; name it total to say so")
			parts = slices.Delete(parts, i, i+1)
		} else if i := findSum(parts, perhapsSum); i >= 0 {
			parts[i].report(parsed.Warning, &parts[i].sources[0], 0,
				"this subgroup nearly equals the sum of the others, and is added to them; "+
					"if it is their total, name it total, or everyone counts twice")
		}
		whole := find(drafts, parsed.All, sex)
		if whole == nil {
			whole = parts[0].newDraft(parsed.All, sex)
			drafts = append(drafts, whole)
		}
		if i := slices.IndexFunc(parts, func(p *draft) bool { return len(p.counts) == 0 }); i >= 0 {
			whole.poolByWeight(parts, parts[i], lost)
			continue
		}
		var names []string
		for _, p := range parts {
			names = append(names, p.Subgroup)
		}
		if len(parts) == 1 && len(whole.sources) == 0 && lost == nil {
			whole.report(parsed.Warning, &parts[0].sources[0], 0,
				"the only subgroup, %s, is also given as the whole population; "+
					"if it is only part of it, do not use the subgroup all", parts[0].Subgroup)
		}
		whole.parts = parts
		whole.addUp(parts, names, lost)
	}
	slices.SortFunc(drafts, func(a, b *draft) int { return a.Compare(b.Key) })
	return drafts
}

// lostSubgroups returns the subgroups that belong beside one sex's parts, but have no table at all.
// Those are the ones whose tables were all skipped, and those of another sex that has all of the parts too.
func lostSubgroups(drafts, parts []*draft) []string {
	bySex := map[string]map[string]bool{parsed.Female: {}, parsed.Male: {}, parsed.Total: {}}
	for _, d := range drafts {
		if names := bySex[d.Sex]; names != nil && d.Subgroup != parsed.All && len(d.Births) == 0 {
			names[d.Subgroup] = true
		}
	}
	lost := map[string]bool{}
	for _, names := range bySex {
		if !slices.ContainsFunc(parts, func(p *draft) bool { return !names[p.Subgroup] }) {
			maps.Copy(lost, names)
		}
	}
	for _, p := range parts {
		delete(lost, p.Subgroup)
	}
	return slices.Sorted(maps.Keys(lost))
}

// A total may miss the sum of its subgroups by those whose group is not known. These bound that miss, as a
// share of the total and the subgroups together. So they stand for about 1% and 10% of the total.
const surelySum, perhapsSum = 0.005, 0.05

// findSum returns the position of the subgroup that has as many deaths and people as two or more
// others together, at every age of its first year, or -1.
func findSum(parts []*draft, ungroupedShare float64) int {
	if len(parts) < 3 || slices.ContainsFunc(parts, func(p *draft) bool { return len(p.counts) == 0 }) {
		return -1
	}
	var firsts []parsed.Table
	for _, p := range parts {
		if first := p.counts[0]; first.Year == parts[0].counts[0].Year {
			firsts = append(firsts, first)
		}
	}
	all, ok := sum(firsts)
	if !ok || len(firsts) < len(parts) {
		return -1
	}
	// A total is half of the sum that includes it, but for rounding and for those whose group is not known.
	const rounding = 2
	isHalf := func(value, sum float64) bool { return math.Abs(2*value-sum) <= ungroupedShare*sum+rounding }
	return slices.IndexFunc(firsts, func(t parsed.Table) bool {
		t = onAges(t, all.Age)
		return slices.EqualFunc(t.Values[parsed.Deaths], all.Values[parsed.Deaths], isHalf) &&
			slices.EqualFunc(t.Values[parsed.Exposure], all.Values[parsed.Exposure], isHalf)
	})
}

// addUp gives the draft the sum of its parts, for each year that the input states no whole for. names
// are the parts' own, and lost those of further parts that have no counts in any year.
func (d *draft) addUp(parts []*draft, names, lost []string) {
	byYear, present := map[int][]parsed.Table{}, map[int][]string{}
	for n, p := range parts {
		for _, t := range p.counts {
			if screen.Impossible(ratesOf(&t)) == nil { // An impossible year is reported by the part itself.
				byYear[t.Year], present[t.Year] = append(byYear[t.Year], t), append(present[t.Year], names[n])
			}
		}
	}
	stated := len(d.sources)
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		tables := byYear[year]
		isPresent := func(name string) bool { return slices.Contains(present[year], name) }
		absent := slices.DeleteFunc(slices.Concat(names, lost), isPresent)
		total, alike := sum(tables)
		total.Values[parsed.Weight] = nil // weights are shares of one sex of one population
		alike = alike && !slices.ContainsFunc(tables, func(t parsed.Table) bool { return t.LastYear != total.LastYear })
		own := slices.IndexFunc(d.sources[:stated], func(t parsed.Table) bool { return t.Year == year })
		switch {
		case own >= 0 && d.parts == nil: // A stated total of the sexes is not compared with their sum.
		case !alike:
			d.report(parsed.Warning, &tables[0], 0,
				"the parts are not pooled, as they differ in their first age, their last or their years")
		case own >= 0:
			d.compareTotal(&d.sources[own], &total, absent)
		case len(absent) > 0:
			d.report(parsed.Warning, &total, 0,
				"skipped the year, as there are no counts of %s, and the others are not the whole; "+
					"add them or the total, or give zeros if nobody was in that group",
				strings.Join(absent, ", "))
		default:
			d.sources = append(d.sources, total)
			d.counts = append(d.counts, total)
		}
	}
	slices.SortStableFunc(d.sources, byFirstYear)
	slices.SortStableFunc(d.counts, byFirstYear)
}

// compareTotal warns if subgroups do not add up to their stated whole. If that is because some are
// absent, the year is not split by subgroup.
func (d *draft) compareTotal(stated, total *parsed.Table, absent []string) {
	const rounding, ungroupedDeaths = 0.001, 0.01
	own := floats.Sum(stated.Values[parsed.Exposure])
	parts := floats.Sum(total.Values[parsed.Exposure])
	switch {
	case own > 0 && math.Abs(parts/own-1) <= rounding:
		own, parts = floats.Sum(stated.Values[parsed.Deaths]), floats.Sum(total.Values[parsed.Deaths])
		if own > 0 && math.Abs(parts/own-1) > ungroupedDeaths {
			d.report(parsed.Warning, stated, 0,
				"the subgroups have the people of the stated total, but %.1f%% of its deaths; "+
					"all are used as they are, so give the subgroups any deaths whose group is not known",
				100*parts/own)
		}
	case len(absent) > 0:
		d.unsplit = append(d.unsplit, stated.Year)
		d.report(parsed.Warning, stated, 0,
			"the year is not split by subgroup, as there are no counts of %s; the stated total is used as it is",
			strings.Join(absent, ", "))
	case own > 0:
		d.report(parsed.Warning, stated, 0,
			"the subgroups make up %.1f%% of the stated total, which is used as it is; "+
				"what they do not explain of a change has a null age", 100*parts/own)
	}
}
