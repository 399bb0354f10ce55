package transform

import (
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// addPooled gives each sex's subgroups their whole, and returns all drafts in the order of keys.
func addPooled(drafts []*draft) []*draft {
	for _, sex := range parsed.Sexes() {
		var whole *draft
		var parts []*draft
		for _, d := range drafts {
			if d.Sex == sex && d.Subgroup == parsed.All {
				whole = d
			} else if d.Sex == sex && len(d.sources) > 0 {
				parts = append(parts, d)
			}
		}
		if parts == nil || slices.ContainsFunc(parts, func(d *draft) bool { return d.Selective }) {
			continue
		}
		if i := findSum(parts); i >= 0 {
			parts[i].report(parsed.Warning, &parts[i].sources[0], 0, "this subgroup equals the sum of the others, so it is not added to them; name it total to say so")
			parts = slices.Delete(parts, i, i+1)
		}
		if whole == nil {
			whole = &draft{Series: parsed.Series{Key: parts[0].Key}, options: parts[0].options, unselected: parts[0].unselected}
			whole.Subgroup = parsed.All
			drafts = append(drafts, whole)
		}
		whole.pool(parts)
	}
	slices.SortFunc(drafts, func(a, b *draft) int { return a.Compare(b.Key) })
	return drafts
}

// findSum returns the position of the subgroup that has as many deaths and people as two or more
// others together, at every age of its first year, or -1.
func findSum(parts []*draft) int {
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
	isHalf := func(value, sum float64) bool { return math.Abs(2*value-sum) <= 0.005*sum+2 }
	return slices.IndexFunc(firsts, func(t parsed.Table) bool {
		t = onAges(t, all.Age)
		return slices.EqualFunc(t.Values[parsed.Deaths], all.Values[parsed.Deaths], isHalf) && slices.EqualFunc(t.Values[parsed.Exposure], all.Values[parsed.Exposure], isHalf)
	})
}

// pool adds the sum of the subgroups for each year that the input states no total for.
func (d *draft) pool(parts []*draft) {
	if i := slices.IndexFunc(parts, func(p *draft) bool { return len(p.counts) == 0 }); i >= 0 {
		d.report(parsed.Note, &parts[i].sources[0], 0, "the subgroups are not pooled or decomposed, as %s has no deaths with exposures", parts[i].Subgroup)
		return
	}
	d.parts = parts
	byYear := map[int][]parsed.Table{}
	for _, p := range parts {
		for _, t := range p.counts {
			byYear[t.Year] = append(byYear[t.Year], t)
		}
	}
	stated := len(d.sources)
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		tables := byYear[year]
		total, ok := sum(tables)
		if !ok || slices.ContainsFunc(tables, func(t parsed.Table) bool { return t.LastYear != total.LastYear }) {
			d.report(parsed.Warning, &tables[0], 0, "the subgroups are not pooled, as they differ in their first age, their last or their years")
			continue
		}
		var absent []string
		for _, p := range parts {
			if !slices.ContainsFunc(p.counts, func(t parsed.Table) bool { return t.Year == year }) {
				absent = append(absent, p.Subgroup)
			}
		}
		if i := slices.IndexFunc(d.sources[:stated], func(t parsed.Table) bool { return t.Year == year }); i >= 0 {
			d.compareTotal(&d.sources[i], &total)
			continue
		}
		if absent != nil {
			d.report(parsed.Warning, &total, 0, "the pooled population lacks %s in this year", strings.Join(absent, ", "))
		}
		d.sources = append(d.sources, total)
		d.counts = append(d.counts, total)
	}
	slices.SortStableFunc(d.sources, byFirstYear)
	slices.SortStableFunc(d.counts, byFirstYear)
}

func (d *draft) compareTotal(stated, total *parsed.Table) {
	own := floats.Sum(stated.Values[parsed.Exposure])
	parts := floats.Sum(total.Values[parsed.Exposure])
	if own > 0 && math.Abs(parts/own-1) > 0.001 {
		d.report(parsed.Warning, stated, 0, "the subgroups make up %.1f%% of the stated total, which is used as it is; what they do not explain of a change has a null age", 100*parts/own)
	}
}

func byFirstYear(a, b parsed.Table) int { return a.Year - b.Year }
