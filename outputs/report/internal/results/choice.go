package results

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
)

// MaxChosen is the most populations that are shown together.
const MaxChosen = 6

// A Choice is what the user asks to see. It has the fields of report.Choice, which documents them.
type Choice struct {
	Source            string
	Populations       []string
	Sex, Measure      string
	From, To          int
	Versus, VersusSex string
	VersusYear        int
	Year              int
	By                string
}

// Settled is a Choice as far as the folder can meet it.
type Settled struct {
	// Source is that of the figures over all populations.
	Source string
	// Sexes has the chosen one first. Women and men go together, and their total alone.
	Sexes []string
	// Core is Measure if that has decompositions, and else the Gini.
	Measure, Core string
	// Named holds the codes of the populations that were asked for, with or without life tables.
	Named []string
	// Chosen holds the series that are shown in detail. The first is the one in figures of one.
	Chosen []Series
	// From and To bound the years, unless they are 0.
	From, To int
	// Versus is nil unless a comparison is shown.
	Versus *Versus
	// Remarks say what was wrong with the choice, and what is shown in its place.
	Remarks []string
}

// settle meets the choice.
func (r *Results) settle() {
	r.Measure = r.match("measure", cmp.Or(r.Wish.Measure, "gini"), r.MeasureOptions())
	r.Core = "gini"
	if slices.Contains(CoreMeasures(), r.Measure) {
		r.Core = r.Measure
	}
	r.Source = r.load()
	r.settleSource()
	r.settleSexes(r.Wish.Sex)
	r.settlePopulations()
	if r.Chosen == nil && r.All != nil {
		r.chooseSome()
	}
	if r.Chosen == nil {
		return
	}
	if r.Wish.Sex == "" && r.Chosen[0].Source == r.Source {
		r.settleSexes(r.Chosen[0].Sex)
	}
	r.settleYears()
	before := r.Remarks
	if r.settleVersus(); r.Showing.NoVersus {
		r.Remarks, r.Versus = before, nil
	}
	// The ranking falls back on the year of the life table if no population has the wished one.
	if !r.Showing.NoLifeTable || r.Versus == nil && r.coveringWishedYear() == nil {
		r.tableNear(r.Chosen[0], r.Wish.Year)
	}
}

// settleSource takes the chosen source, or else one that has the first chosen population.
func (r *Results) settleSource() {
	if r.Wish.Source != "" {
		r.Source = r.match("source", r.Wish.Source, r.SourceOptions())
		return
	}
	var sources []string
	for _, s := range r.All {
		population := Option{s.Population, r.names[s.place()]}
		if r.Wish.Populations != nil && population.isNamed(r.Wish.Populations[0]) {
			sources = append(sources, s.Source)
		}
	}
	if sources != nil && !slices.Contains(sources, r.Source) {
		r.Source = sources[0]
	}
}

// settleSexes puts a sex first, or else the first that the source has.
func (r *Results) settleSexes(wish string) {
	options := r.SexOptions()
	if options == nil {
		return
	}
	first := r.match("sex", cmp.Or(wish, options[0].Value), options)
	r.Sexes = []string{first}
	if first == parsed.Total || r.Showing.OneSex && r.Wish.Sex != "" {
		return
	}
	for _, o := range options {
		if o.Value != parsed.Total && o.Value != first {
			r.Sexes = append(r.Sexes, o.Value)
		}
	}
}

func (r *Results) settlePopulations() {
	r.Named = r.Usual
	if r.Wish.Populations != nil {
		r.Named = r.wishedPopulations()
	}
	for _, code := range r.Named {
		own := ofPopulation(r.All, code)
		if len(own) > 0 && len(r.Chosen) < MaxChosen {
			r.Chosen = append(r.Chosen, slices.MinFunc(own, r.prefer))
		}
	}
}

// wishedPopulations returns the codes of those in the choice. One wish may list several, with commas.
func (r *Results) wishedPopulations() (codes []string) {
	options := r.PopulationOptions("")
	if r.Wish.Source != "" {
		options = r.PopulationOptions(r.Source)
	}
	for _, wish := range r.Wish.Populations {
		wishes := []string{wish}
		if !slices.ContainsFunc(options, func(o Option) bool { return o.isNamed(wish) }) {
			wishes = strings.Split(wish, ",")
		}
		for _, one := range wishes {
			if len(codes) == MaxChosen {
				r.remark("Only %d populations can be shown together.", MaxChosen)
				return codes
			}
			if code := r.match("population", one, options); !slices.Contains(codes, code) {
				codes = append(codes, code)
			}
		}
	}
	return codes
}

// settleYears keeps the rows of the chosen years, and the chosen series that have any. If the first has
// none, the years are widened to its nearest.
func (r *Results) settleYears() {
	for _, s := range r.Chosen {
		if r.Wish.Sex != "" {
			r.remarkIfOtherSex(s, r.Sexes[0])
		}
	}
	r.From, r.To = r.Wish.From, r.Wish.To
	if r.To != 0 && r.From > r.To {
		r.From, r.To = r.To, r.From
		r.remark("The years were in the wrong order; the nearest choice is %d to %d.", r.From, r.To)
	}
	if rows := r.Measures[r.Chosen[0]]; r.inChosenYears(rows) == nil {
		nearest := int(Year(Nearest(rows, float64(cmp.Or(r.From, r.To)))))
		r.remark("There is no table of %s in the chosen years; the nearest is that of %d.",
			r.FullName(r.Chosen[0]), nearest)
		r.From, r.To = min(r.From, nearest), max(r.To, nearest)
	}
	r.Measures = make(map[Series][]Row, len(r.everyYear))
	for s, rows := range r.everyYear {
		r.Measures[s] = r.inChosenYears(rows)
	}
	r.Chosen = slices.DeleteFunc(r.Chosen, func(s Series) bool {
		if r.Measures[s] == nil && r.Wish.Populations != nil {
			r.remark("There is no table of %s in the chosen years.", r.FullName(s))
		}
		return r.Measures[s] == nil
	})
}

// Shown returns the row of measures of the first series' life table that is nearest to the wished year.
// Without a wish, it is the last.
func (r *Results) Shown() Row { return r.nearestTable(r.Chosen[0], r.Wish.Year) }

// ShownYear returns the wished year if the table that is shown covers it, and else that table's first year.
func (r *Results) ShownYear() float64 {
	if wished := float64(r.Wish.Year); yearsAway(r.Shown(), wished) == 0 {
		return wished
	}
	return Year(r.Shown())
}

// FirstAgeIn returns the age at which the first series' table starts, in or nearest to a year. Populations are set
// side by side only from that age.
func (r *Results) FirstAgeIn(year float64) float64 {
	return FirstAge(r.nearestTable(r.Chosen[0], int(year)))
}

// nearestTable returns the row of measures of a series that is nearest to a year, whether or not that is between
// From and To. For the year 0 it is the last between them.
func (r *Results) nearestTable(s Series, year int) Row {
	if year == 0 {
		return r.Measures[s][len(r.Measures[s])-1]
	}
	return Nearest(r.everyYear[s], float64(year))
}

// tableNear is nearestTable with a remark if the table is not of the year.
func (r *Results) tableNear(s Series, year int) Row {
	one := r.nearestTable(s, year)
	if year != 0 && yearsAway(one, float64(year)) > 0 {
		r.remark("There is no table of %s in %d; the nearest is that of %s.", r.FullName(s), year, YearsOf(one))
	}
	return one
}
