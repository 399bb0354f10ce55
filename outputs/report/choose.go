package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lifespan/measures"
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

	all        []series
	measures   map[series][]row
	names      map[[2]string]string // by source and population
	summarized map[[2]string]bool
	// Figures over all populations are of one source, and of one sex unless they say otherwise.
	source string
	sexes  []string
	chosen []series
}

func (r *results) choose() {
	r.measures = map[series][]row{}
	r.names = map[[2]string]string{}
	r.summarized = map[[2]string]bool{}
	populations := r.store.rows(outputs.Populations, nil, "source", "population", "name", "in_summaries")
	for _, p := range populations {
		key := [2]string{p.text("source"), p.text("population")}
		r.names[key] = p.text("name")
		r.summarized[key] = p.number("in_summaries") == 1
	}
	tables := map[string]int{}
	for _, rows := range split(r.store.rows(outputs.Measures, nil, append([]string{"year", "last_year", "age", "ex", "aid", "gini", "gini_norm"}, seriesColumns...)...), seriesOf) {
		s := seriesOf(rows[0])
		r.all = append(r.all, s)
		r.measures[s] = rows
		tables[s.source] += len(r.measures[s])
		if tables[s.source] > tables[r.source] {
			r.source = s.source
		}
		key := [2]string{s.source, s.population}
		if populations == nil {
			r.summarized[key] = true
		}
	}
	for _, sex := range []string{measures.Female, measures.Male, measures.Total} {
		if slices.ContainsFunc(r.all, func(s series) bool { return s.source == r.source && s.sex == sex }) && (sex != measures.Total || r.sexes == nil) {
			r.sexes = append(r.sexes, sex)
		}
	}
	for _, code := range r.Populations {
		named := slices.DeleteFunc(slices.Clone(r.all), func(s series) bool { return !strings.EqualFold(s.population, code) })
		if len(named) > 0 && len(r.chosen) < maxChosen {
			r.chosen = append(r.chosen, slices.MinFunc(named, r.prefer))
		}
	}
	if r.chosen == nil && r.all != nil {
		r.chooseSome()
	}
}

// prefer orders series from the most to the least suited to stand for their population.
func (r *results) prefer(a, b series) int {
	// Each difference is one bit, so an earlier one outweighs all later ones.
	unlike := func(s series) (n int) {
		for _, differs := range []bool{s.subgroup != everyone, s.sex != r.sexes[0], s.source != r.source} {
			n *= 2
			if differs {
				n++
			}
		}
		return n
	}
	return cmp.Or(unlike(a)-unlike(b), len(r.measures[b])-len(r.measures[a]))
}

// chooseSome takes the longest series and, of those of some length, the ones with the highest,
// the lowest and the middle life expectancy in their last year.
func (r *results) chooseSome() {
	longest := slices.MinFunc(r.all, r.prefer)
	peers := slices.DeleteFunc(slices.Clone(r.all), func(s series) bool {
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
	if picked == nil && len(list) > 0 {
		if r.sexes == nil {
			return list[:1]
		}
		return []series{slices.MinFunc(list, r.prefer)}
	}
	return picked[:min(n, len(picked))]
}

// name returns a series' name without its sex, unless that is not the usual one.
func (r *results) name(s series) string {
	name := cmp.Or(r.names[[2]string{s.source, s.population}], s.population)
	if len([]rune(name)) > 26 {
		name = s.population
	}
	if s.subgroup != everyone {
		name += ", " + s.subgroup
	}
	if r.sexes == nil || s.sex != r.sexes[0] {
		name += ", " + people[s.sex]
	}
	return name
}

// fullName returns a series' name with its sex.
func (r *results) fullName(s series) string {
	return strings.TrimSuffix(r.name(s), ", "+people[s.sex]) + ", " + people[s.sex]
}

var people = map[string]string{measures.Female: "women", measures.Male: "men", measures.Total: "both sexes"}

var measureNames = map[string]string{
	"ex": "Life expectancy", "aid": "Absolute Gini", "gini": "Gini", "gini_norm": "Normalized Gini", "sd": "Standard deviation", "edagger": "Life disparity",
	"tfr": "Total fertility", "mab": "Mean age at birth", "vab": "Variance of age at birth",
}

// unit returns what a measure is counted in.
func unit(measure string) string {
	if m, ok := measures.Parse(measure); ok {
		return cmp.Or(outputs.MeasureUnit(m), "index")
	}
	return map[string]string{"tfr": "births per woman", "mab": "years", "vab": "years²"}[measure]
}

// axis labels an axis that shows a measure.
func axis(measure string) string {
	return fmt.Sprintf("%s (%s)", measureNames[measure], unit(measure))
}

// changeAxis labels an axis that shows a change in a measure, and returns the factor that makes it readable.
func changeAxis(what, measure string) (label string, factor float64) {
	if unit(measure) == "index" {
		return fmt.Sprintf("%s %s (index × 100)", what, measure), 100
	}
	return fmt.Sprintf("%s %s (%s)", what, measure, unit(measure)), 1
}

func span(first, last float64) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprint(first, "-", last)
}
