package report

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/outputs"
)

const (
	everyone  = "all"
	maxChosen = 6
)

// A series names the rows of one population, subgroup and sex.
type series struct{ source, population, subgroup, sex string }

func (s series) where() where {
	return where{"source": s.source, "population": s.population, "subgroup": s.subgroup, "sex": s.sex}
}

// results is a run's tables, with what the figures agree to show of them.
type results struct {
	Run
	store *store
	// remarks say what was wrong with the choice, and what is shown in its place.
	remarks []string
	// queries are those of one drawing, which has its own copy of the results.
	queries []query

	all        []series
	measures   map[series][]row
	names      map[[2]string]string // by source and population
	summarized map[[2]string]bool
	// Figures over all populations are of one source, and of one sex unless they say otherwise.
	source string
	sexes  []string
	chosen []series
	// core is the chosen measure if it has decompositions, and else the Gini.
	core   string
	versus *versus
}

// load reads what all figures share: the populations' names and the table measures.
func (r *results) load() {
	r.measures = map[series][]row{}
	r.names = map[[2]string]string{}
	r.summarized = map[[2]string]bool{}
	populations := r.store.rows(outputs.Populations, nil, "source", "population", "name", "in_summaries")
	for _, p := range populations {
		key := [2]string{p.text("source"), p.text("population")}
		r.names[key] = p.text("name")
		r.summarized[key] = p.number("in_summaries") == 1
	}
	columns := slices.Concat(seriesColumns, []string{"year", "last_year", "age", "flags", "ex", r.Measure})
	for _, f := range families {
		columns = append(columns, f.measures...)
	}
	tables := map[string]int{}
	for _, rows := range split(r.store.rows(outputs.Measures, nil, columns...), seriesOf) {
		s := seriesOf(rows[0])
		r.all = append(r.all, s)
		r.measures[s] = rows
		tables[s.source] += len(rows)
		if tables[s.source] > tables[r.source] {
			r.source = s.source
		}
		if populations == nil {
			r.summarized[[2]string{s.source, s.population}] = true
		}
	}
}

// choose settles what the figures show.
func (r *results) choose() {
	r.settleMeasure()
	r.load()
	r.settleSource()
	r.settleSexes()
	r.settlePopulations()
	for _, code := range r.Populations {
		named := slices.DeleteFunc(slices.Clone(r.all), func(s series) bool { return !strings.EqualFold(s.population, code) })
		if len(named) > 0 && len(r.chosen) < maxChosen {
			r.chosen = append(r.chosen, slices.MinFunc(named, r.prefer))
		}
	}
	if r.chosen == nil && r.all != nil {
		r.chooseSome()
	}
	if r.chosen != nil {
		r.settleYears()
		r.settleVersus()
		r.keepYears()
	}
}

// prefer orders series from the most to the least suited to stand for their population.
func (r *results) prefer(a, b series) int {
	// Each difference is one bit, so an earlier one outweighs all later ones.
	unlike := func(s series) (n int) {
		for _, differs := range []bool{r.Source != "" && s.source != r.source, s.subgroup != everyone, s.sex != r.sexes[0], s.source != r.source} {
			n *= 2
			if differs {
				n++
			}
		}
		return n
	}
	outside := func(s series) int { // of the summaries, as a region of the world is
		if r.summarized[[2]string{s.source, s.population}] {
			return 0
		}
		return 1
	}
	return cmp.Or(unlike(a)-unlike(b), outside(a)-outside(b), len(r.measures[b])-len(r.measures[a]))
}

// chooseSome takes the longest series and, of those of some length, the ones with the highest,
// the lowest and the middle life expectancy in their last year.
func (r *results) chooseSome() {
	candidates := slices.DeleteFunc(slices.Clone(r.all), func(s series) bool { return s.source != r.source })
	longest := slices.MinFunc(candidates, r.prefer)
	peers := slices.DeleteFunc(candidates, func(s series) bool {
		return s.source != longest.source || s.sex != longest.sex || (s.subgroup == everyone) != (longest.subgroup == everyone) ||
			s.subgroup == everyone && !r.summarized[[2]string{s.source, s.population}] || len(r.measures[s]) < min(10, len(r.measures[longest]))
	})
	last := func(s series) float64 { return r.measures[s][len(r.measures[s])-1].number("ex") }
	slices.SortStableFunc(peers, func(a, b series) int { return cmp.Compare(last(b), last(a)) })
	r.chosen = []series{longest}
	for _, quantile := range []float64{0, 1, 0.5} {
		peers = slices.DeleteFunc(peers, func(s series) bool { return slices.Contains(r.chosen, s) })
		if len(peers) > 0 {
			r.chosen = append(r.chosen, peers[int(quantile*float64(len(peers)-1))])
		}
	}
}

// collection returns the series of one sex that the summaries cover, or else the chosen ones.
func (r *results) collection(sex string) (list []series) {
	for _, s := range r.all {
		if s.source == r.source && s.sex == sex && s.subgroup == everyone && r.summarized[[2]string{s.source, s.population}] {
			list = append(list, s)
		}
	}
	if list == nil {
		return r.chosen
	}
	return list
}

// believable returns the rows of the collection that have no flag, of which a figure uses some columns.
func (r *results) believable(sex string, names ...string) (rows []row) {
	for _, s := range r.collection(sex) {
		for _, one := range r.measures[s] {
			if one.text("flags") == "" {
				rows = append(rows, one)
			}
		}
	}
	if rows != nil {
		r.note(outputs.Measures, where{"source": r.source, "sex": sex}, append([]string{"population", "subgroup", "year", "flags"}, names...))
	}
	return rows
}

// pair returns life expectancy and a measure of inequality.
func pair(measure string) []string {
	if measure == "ex" {
		return []string{"ex", "gini"}
	}
	return []string{"ex", measure}
}

// point names a row of the table measures.
func (r *results) point(one row) string { return r.fullName(seriesOf(one)) + ", " + yearsOf(one) }

// among picks up to n of the series that a table has: the chosen ones, or else the best suited.
func (r *results) among(list []series, n int) (picked []series) {
	for _, s := range r.chosen {
		if slices.Contains(list, s) {
			picked = append(picked, s)
		}
	}
	for _, code := range r.Populations { // perhaps one without life tables
		i := slices.IndexFunc(list, func(s series) bool { return strings.EqualFold(s.population, code) })
		if i >= 0 && !slices.ContainsFunc(picked, func(s series) bool { return s.population == list[i].population }) {
			picked = append(picked, list[i])
		}
	}
	if picked == nil && len(list) > 0 && r.Choice.Populations == nil { // what was asked for has no stand-in
		if r.sexes == nil {
			return list[:1]
		}
		return []series{slices.MinFunc(list, r.prefer)}
	}
	return picked[:min(n, len(picked))]
}

// placeName returns the name of a series' population and subgroup, and its source unless that is the usual one.
func (r *results) placeName(s series) string {
	name := cmp.Or(r.names[[2]string{s.source, s.population}], s.population)
	if len([]rune(name)) > 26 && strings.Trim(s.population, "0123456789") != "" { // a number would tell nothing
		name = s.population
	}
	if s.source != r.source && r.source != "" {
		name += " (" + strings.ToUpper(s.source) + ")"
	}
	if s.subgroup != everyone {
		name += ", " + s.subgroup
	}
	return name
}

// name returns a series' name without its sex, unless that is not the usual one.
func (r *results) name(s series) string {
	if r.sexes == nil || s.sex != r.sexes[0] {
		return r.fullName(s)
	}
	return r.placeName(s)
}

// fullName returns a series' name with its sex.
func (r *results) fullName(s series) string {
	return r.placeName(s) + ", " + people[s.sex]
}
