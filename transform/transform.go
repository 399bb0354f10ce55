// Package transform turns what was parsed into checked life tables, as Arrow records.
//
// [Population] takes all that the input has for one population. It joins deaths to exposures, adds
// subgroups up to their whole, and builds each year's life table from the best columns at hand:
// counts, or else the most exact of probabilities, rates and survivors. What it skips, assumes or
// refuses comes back as problems. It knows no file format, and asks
// [parsed.Producer] what a source is like.
package transform

import (
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
)

// Options say how life tables are made from counts and rates. A published table is never remodelled.
// The zero value models the old ages, and neither smooths nor pools.
type Options struct {
	estimate.Options
	// PoolYears, if above 1, adds counts up over blocks of so many years. The blocks count from the year
	// PoolFrom. If that is 0, they count from a population's first year in the user's own tables, and
	// start at multiples of PoolYears in a database.
	PoolYears, PoolFrom int
	// FromAge drops the ages below it from every finished table, published or not.
	FromAge int
	// AbridgeTo, if above 0, then groups each table to 0, 1-4, 5-9 and so on, up to that open age.
	AbridgeTo int
	// AddTotal adds women's and men's counts up to the sex total, in the years that the input has none for.
	AddTotal bool
	// Merges, if set, adds up subgroups and causes. Merged populations come with their members instead.
	Merges *parsed.Merges
}

// Population is [Options.Population] with the default options.
func Population(p parsed.Population) (series []*Series, problems []parsed.Problem) {
	return Options{}.Population(p)
}

// Population builds a population's series, in the order of their keys. Subgroups get their pooled
// population as subgroup all.
//
// Each table of p needs rising ages, and a value for each age in every column that it has. A series
// with an error is left out, and the problems say why.
func (o Options) Population(p parsed.Population) (series []*Series, problems []parsed.Problem) {
	all := o.drafts(p)
	selected := slices.DeleteFunc(slices.Clone(all), func(d *draft) bool { return d.unselected })
	// Each of these steps needs the one before it to be done for every draft.
	for _, d := range all {
		if !d.unselected || d.Sex != parsed.Total { // The other sex bears on a table, selected or not.
			d.build()
		}
	}
	for _, d := range selected {
		d.mixByWeight()
	}
	for _, d := range selected {
		d.flagByOtherSex()
	}
	packed := map[*draft]*Series{}
	for _, d := range selected {
		d.narrow()
		problems = append(problems, d.problems...)
		if d.errors == 0 && len(d.years)+len(d.counts)+len(d.births) > 0 {
			packed[d] = d.pack()
		}
	}
	for _, d := range all {
		if d.unselected && d.Sex != parsed.Total && len(d.counts) > 0 {
			d.narrow()
			packed[d] = d.pack()
		}
	}
	return linked(p, selected, packed), problems
}

// linked returns the series of those selected drafts that were packed, each pointing to its parts, its other sexes
// and its siblings.
func linked(p parsed.Population, selected []*draft, packed map[*draft]*Series) (series []*Series) {
	among := func(list []*draft, but *draft) (found []*Series) {
		for _, d := range list {
			if d != but && packed[d] != nil {
				found = append(found, packed[d])
			}
		}
		return found
	}
	for _, d := range selected {
		if s := packed[d]; s != nil {
			s.Parts, s.OtherSexes = among(d.parts, nil), among(d.sexes, d)
			series = append(series, s)
		}
	}
	var members []parsed.Population
	for _, member := range p.Members {
		members = append(members, parsed.Population{Source: member.Source, Code: member.Code, Level: member.Level})
	}
	for _, s := range series {
		s.Siblings, s.Level, s.Members = series, p.Level, members
	}
	return series
}

// drafts gathers what each of a population's series is to be made from.
func (o Options) drafts(p parsed.Population) []*draft {
	all := o.withWholes(p)
	o.poolYears(all)
	pairSexes(all)
	return all
}

// withWholes returns the drafts of a population's own series, and those of their sums.
func (o Options) withWholes(p parsed.Population) (all []*draft) {
	if p.Merged {
		return addPooled(o.membersAsSubgroups(p))
	}
	all = o.mergeSubgroups(o.gathered(p))
	if o.AddTotal {
		all = addTotals(all)
	}
	return addPooled(all)
}

// gathered returns a draft for each series that the input has.
func (o Options) gathered(p parsed.Population) (all []*draft) {
	var lenders []*draft
	if p.Lender != nil {
		unmerged := o
		unmerged.Merges = nil
		lenders = unmerged.drafts(*p.Lender)
	}
	for i, s := range slices.Concat(p.Series, p.Unselected) {
		d := &draft{Series: s, options: o, unselected: i >= len(p.Series)}
		all = append(all, d)
		if !d.wellFormed() {
			continue
		}
		d.mergeCauses()
		if p.Lender != nil {
			d.borrow(lenders)
		} else {
			d.gather()
		}
	}
	judgeLastAges(all)
	judgeSpans(all)
	return all
}
