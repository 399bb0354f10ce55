package results

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs/report/internal/words"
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
	// Versus is nil unless a comparison was asked for.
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
	r.settleSexes()
	r.settlePopulations()
	if r.Chosen == nil && r.All != nil {
		r.chooseSome()
	}
	if r.Chosen != nil {
		r.settleYears()
		r.settleVersus()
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
		if r.Wish.Populations != nil && (Option{s.Population, r.names[s.place()]}).isNamed(r.Wish.Populations[0]) {
			sources = append(sources, s.Source)
		}
	}
	if sources != nil && !slices.Contains(sources, r.Source) {
		r.Source = sources[0]
	}
}

func (r *Results) settleSexes() {
	options := r.SexOptions()
	if options == nil {
		return
	}
	first := r.match("sex", cmp.Or(r.Wish.Sex, options[0].Value), options)
	r.Sexes = []string{first}
	if first == parsed.Total || r.OneSex && r.Wish.Sex != "" {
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
		own := slices.DeleteFunc(slices.Clone(r.All), func(s Series) bool { return !strings.EqualFold(s.Population, code) })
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
				r.remark("Only the first %d populations are shown.", MaxChosen)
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
		if r.Wish.Sex != "" && s.Sex != r.Sexes[0] {
			r.remark("There are no tables of %s for %s; the nearest are those of %s.", words.People[r.Sexes[0]], s.Population, words.People[s.Sex])
		}
	}
	r.From, r.To = r.Wish.From, r.Wish.To
	if r.To != 0 && r.From > r.To {
		r.From, r.To = r.To, r.From
		r.remark("The years were in the wrong order; the nearest choice is %d to %d.", r.From, r.To)
	}
	if rows := r.Measures[r.Chosen[0]]; r.inChosenYears(rows) == nil {
		nearest := int(Year(Nearest(rows, float64(cmp.Or(r.From, r.To)))))
		r.remark("There is no table of %s in the chosen years; the nearest is that of %d.", r.FullName(r.Chosen[0]), nearest)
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
	r.remarkIfMissed(r.Shown(), float64(r.Wish.Year))
}

// Shown returns the row of measures of the first series' life table in the chosen year, or else in its last.
func (r *Results) Shown() Row {
	rows := r.Measures[r.Chosen[0]]
	if r.Wish.Year == 0 {
		return rows[len(rows)-1]
	}
	return Nearest(rows, float64(r.Wish.Year))
}
