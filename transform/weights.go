package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
)

// Subgroups without counts can still be pooled, if a column weight gives their sizes. A weight at every
// age is a subgroup's share of the people of that age. One at the first age alone is its share of a
// cohort, which then shrinks as its own life table says.

func hasWeight(t parsed.Table) bool { return !math.IsNaN(at(&t, parsed.Weight, 0)) }

// poolByWeight makes the draft the whole of some subgroups, of which one has no counts, if they have weights.
// lost names further subgroups that have no table in any year.
func (d *draft) poolByWeight(parts []*draft, uncounted *draft, lost []string) {
	isWeighed := func(p *draft) bool { return slices.ContainsFunc(p.sources, hasWeight) }
	switch {
	case !slices.ContainsFunc(parts, isWeighed):
		d.report(parsed.Note, &uncounted.sources[0], 0,
			"the subgroups are not pooled or decomposed, as %s has no deaths with exposures; "+
				"a column weight with each one's share would also do", uncounted.Subgroup)
	case lost != nil:
		d.report(parsed.Warning, &uncounted.sources[0], 0,
			"the subgroups are not pooled or decomposed, as this sex has no life table of %s", lost[0])
	default:
		d.parts, d.weighed = parts, true
		for _, p := range parts {
			p.weighed = true
		}
	}
}

// mixByWeight gives a whole the mixture of its subgroups' life tables, in the years that it has no table for.
func (d *draft) mixByWeight() {
	if !d.weighed || d.parts == nil {
		return
	}
	var spans []parsed.Table
	for _, p := range d.parts {
		spans = append(spans, p.sources...)
	}
	for _, span := range onePerYear(spans) {
		parts := d.weighedParts(&span)
		switch {
		case parts == nil:
			d.unsplit = append(d.unsplit, span.Year)
		case !slices.ContainsFunc(d.sources, span.Overlaps):
			d.addMixture(&span, parts)
		}
	}
	slices.SortFunc(d.years, func(a, b builtYear) int { return byFirstYear(*a.source, *b.source) })
}

// weighedParts returns the subgroups' life tables of one span of years. If any lacks its table or its
// weights, it says so and returns nil.
func (d *draft) weighedParts(span *parsed.Table) (parts []*builtYear) {
	const skipped = "the subgroups are not pooled or decomposed in this year, as "
	const leastTotal = 0.98 // Rounded shares may add up to a little less than 1.
	total := 0.0
	for _, p := range d.parts {
		i := slices.IndexFunc(p.years, func(y builtYear) bool {
			return y.source.Year == span.Year && y.source.LastYear == span.LastYear
		})
		if i < 0 || !hasWeight(*p.years[i].source) {
			d.report(parsed.Warning, span, 0,
				skipped+"%s has no life table with a weight; add it, with a weight of 0 if nobody was in that group",
				p.Subgroup)
			return nil
		}
		y := &p.years[i]
		parts = append(parts, y)
		total += y.weights()[0]
		if empty := firstMissing(p.people(y)); empty >= 0 {
			d.report(parsed.Warning, y.source, 0,
				skipped+"%s has no weight at age %g; give one at every age, or at the first alone",
				p.Subgroup, y.Age[empty])
			return nil
		}
		// Weights by age may be shares or numbers of people, so it is not known how to merge their age groups.
		sameStart := y.Age[0] == parts[0].Age[0] && y.isCohort() == parts[0].isCohort()
		sameGroups := y.isCohort() || slices.Equal(y.Age, parts[0].Age)
		if !sameStart || !sameGroups {
			d.report(parsed.Warning, y.source, 0, skipped+"%s has other ages than %s, or its weights at other ages; "+
				"give all the same ages, or a weight at their first age alone", p.Subgroup, d.parts[0].Subgroup)
			return nil
		}
	}
	// Weights may be in any unit, but shares that fall short of 1 suggest a subgroup that was forgotten.
	switch {
	case total == 0:
		d.report(parsed.Warning, span, 0, skipped+"their weights are all 0")
		return nil
	case total < leastTotal:
		d.firstOf("weights", span, 0,
			"the weights add up to %.3g, and the subgroups are taken to be everyone all the same; "+
				"check that none is missing", total)
	}
	return parts
}

// addMixture adds the life table of some subgroups together, on the ages that they share.
func (d *draft) addMixture(span *parsed.Table, parts []*builtYear) {
	ages := parts[0].Age
	for _, y := range parts {
		ages = commonAges(ages, y.Age)
	}
	people, deaths, lived := make([]float64, len(ages)), make([]float64, len(ages)), make([]float64, len(ages))
	for p, y := range parts {
		table, _ := y.Regroup(ages) // which cannot fail on ages of its own
		for i, size := range regroup(d.parts[p].people(y), y.Age, ages) {
			people[i] += size
			deaths[i] += size * table.Mx[i]
			lived[i] += size * table.Mx[i] * table.Ax[i]
		}
	}
	// Rates alone get their a by the rules, as the pooled rates of counts do.
	var ax []float64
	if first := parts[0]; first.isCohort() || first.Origin == nil || first.source.Values[parsed.Ax] != nil {
		ax = floats.DivTo(lived, lived, deaths)
	}
	if i := slices.Index(people, 0); i >= 0 {
		d.report(parsed.Warning, span, 0,
			"the subgroups are not pooled in this year, as all weights are 0 at age %g; give their shares there too",
			ages[i])
		return
	}
	table, err := measures.FromRates(ages, floats.DivTo(deaths, deaths, people), ax, d.Sex)
	if err != nil {
		d.report(parsed.Warning, span, 0, "the subgroups are not pooled in this year: %v", err)
		return
	}
	source := &parsed.Table{Year: span.Year, LastYear: span.LastYear, File: span.File, Age: table.Age}
	y := builtYear{Result: estimate.Result{Table: table}, source: source}
	if d.screen(&y) != nil {
		return
	}
	d.years = append(d.years, y)
	if parts[0].isCohort() {
		d.once("", parsed.Note, span,
			"the whole is a cohort that starts with the subgroups in the shares of their weights")
	} else {
		d.once("", parsed.Note, span,
			"the whole has the subgroups' rates, weighted at each age as the column weight says; "+
				"if those are shares of births, give them at the first age alone")
	}
}

// isCohort reports whether a subgroup has its weight at the first age alone.
func (y *builtYear) isCohort() bool { return allMissing(y.source.Values[parsed.Weight][1:]) }

// weights returns the sizes that the input gives a subgroup at its table's ages, or nil. A cohort has only the first.
func (y *builtYear) weights() []float64 {
	if !hasWeight(*y.source) {
		return nil
	}
	given := y.source.Values[parsed.Weight]
	weights := slices.Repeat([]float64{math.NaN()}, len(y.Age))
	if y.isCohort() {
		weights[0] = given[0] * y.survivalToStart()
		return weights
	}
	for i := range weights {
		group, _ := y.groups(i)
		weights[i] = given[group]
	}
	return weights
}

// survivalToStart returns the share that is left at the table's first age, of those at the input's first.
func (y *builtYear) survivalToStart() float64 {
	alive := 1.0
	for i := 0; y.unnarrowed != nil && y.unnarrowed.Age[i] < y.Age[0]; i++ {
		alive *= 1 - y.unnarrowed.Probability(i)
	}
	return alive
}

// people returns a subgroup's size at each age of its life table, or nil unless it is pooled by weights.
func (d *draft) people(y *builtYear) []float64 {
	if !d.weighed || !hasWeight(*y.source) {
		return nil
	}
	sizes := y.weights()
	if !y.isCohort() {
		return sizes
	}
	// A cohort's size in an interval is the person-years that it lives there.
	alive := sizes[0]
	for i := range sizes {
		deaths := alive * y.Probability(i)
		alive -= deaths
		sizes[i] = deaths * y.Ax[i]
		if i+1 < len(sizes) {
			sizes[i] += alive * (y.Age[i+1] - y.Age[i])
		}
	}
	return sizes
}
