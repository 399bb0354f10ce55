package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"lifespan/measures"
	"lifespan/outputs"
)

// A Choice says what the figures show. What it leaves empty is picked to suit the tables.
type Choice struct {
	Source string
	// Populations are codes or names. The first six are shown, and the first in figures of one.
	Populations  []string
	Sex, Measure string
	// From and To bound the years.
	From, To int
	// Versus is the population that the first is compared with. Its sex is the same and its year
	// the latest that both have, unless they are given.
	Versus, VersusSex string
	VersusYear        int
}

// ErrChoice says that a Choice names something that the folder does not have.
var ErrChoice = errors.New("the folder does not have what was chosen")

func (r *results) remark(format string, args ...any) {
	r.remarks = append(r.remarks, fmt.Sprintf(format, args...))
}

// An option is a value that can be chosen, and its name in words.
type option struct{ Value, Label string }

// match returns the option that a wish names or else, with a remark, the nearest.
func (r *results) match(what, wish string, options []option) string {
	word := strings.ToLower(shorten(strings.TrimSpace(wish), 200))
	distance := func(o option) int {
		value, label := strings.ToLower(o.Value), strings.ToLower(o.Label)
		switch {
		case o.Value == wish:
			return -2
		case value == word || label == word:
			return -1
		case strings.HasPrefix(value, word) || strings.HasPrefix(label, word):
			return 0
		}
		return min(levenshtein.ComputeDistance(word, value), levenshtein.ComputeDistance(word, label))
	}
	best, least := option{}, math.MaxInt
	for _, o := range options {
		if d := distance(o); d < least {
			best, least = o, d
		}
	}
	switch {
	case options == nil:
		r.remark("There is no %s %q.", what, shorten(wish, 60))
	case least >= 0:
		r.remark("There is no %s %q; the nearest is %s.", what, shorten(wish, 60), best.Label)
	}
	return best.Value
}

func (r *results) measureOptions() (options []option) {
	table := r.store.open(outputs.Measures)
	for m := range measures.NumMeasures {
		if table == nil || slices.Contains(table.Names(), m.String()) {
			options = append(options, option{m.String(), title(m.String())})
		}
	}
	return options
}

func (r *results) settleMeasure() {
	r.Measure = r.match("measure", cmp.Or(r.Measure, "gini"), r.measureOptions())
	r.core = r.Measure
	if indexOf(outputs.Decompositions, r.Measure) < 0 {
		r.core = "gini"
	}
}

func (r *results) sourceOptions() (options []option) {
	for _, s := range r.all {
		options = append(options, option{s.source, strings.ToUpper(s.source)})
	}
	return slices.Compact(options)
}

// settleSource takes the chosen source, or else one that has the first chosen population.
func (r *results) settleSource() {
	if r.Source != "" {
		r.source = r.match("source", r.Source, r.sourceOptions())
		return
	}
	if r.Choice.Populations == nil {
		return
	}
	var sources []string
	for _, s := range r.all {
		if wish := r.Choice.Populations[0]; strings.EqualFold(s.population, wish) || strings.EqualFold(r.names[[2]string{s.source, s.population}], wish) {
			sources = append(sources, s.source)
		}
	}
	if sources != nil && !slices.Contains(sources, r.source) {
		r.source = sources[0]
	}
}

func (r *results) sexOptions() (options []option) {
	for _, sex := range []string{measures.Female, measures.Male, measures.Total} {
		if slices.ContainsFunc(r.all, func(s series) bool { return s.source == r.source && s.sex == sex }) {
			options = append(options, option{sex, people[sex]})
		}
	}
	return options
}

// settleSexes puts the chosen sex first. Women and men go together, and their total alone.
func (r *results) settleSexes() {
	options := r.sexOptions()
	if r.Sex != "" && options != nil {
		r.sexes = []string{r.match("sex", r.Sex, options)}
	}
	for _, o := range options {
		if r.sexes == nil || o.Value != measures.Total && r.sexes[0] != measures.Total && r.sexes[0] != o.Value {
			r.sexes = append(r.sexes, o.Value)
		}
	}
}

// populationOptions lists the populations of the source, or of all sources.
func (r *results) populationOptions(anySource bool) (options []option) {
	for _, c := range r.Manifest.Coverage {
		if anySource || c.Source == r.source {
			options = append(options, option{c.Population, cmp.Or(r.names[[2]string{c.Source, c.Population}], c.Population)})
		}
	}
	return slices.Compact(options)
}

func (r *results) settlePopulations() {
	if r.Choice.Populations == nil {
		return
	}
	options := r.populationOptions(r.Source == "")
	r.Populations = nil
	for _, wish := range r.Choice.Populations {
		wishes := []string{wish}
		if !slices.ContainsFunc(options, func(o option) bool { return strings.EqualFold(o.Value, wish) || strings.EqualFold(o.Label, wish) }) {
			wishes = strings.Split(wish, ",")
		}
		for _, one := range wishes {
			if len(r.Populations) == maxChosen {
				r.remark("Only the first %d populations are shown.", maxChosen)
				return
			}
			if code := r.match("population", one, options); !slices.Contains(r.Populations, code) {
				r.Populations = append(r.Populations, code)
			}
		}
	}
}

// settleYears moves the chosen years to the nearest in which the first population has a table.
func (r *results) settleYears() {
	for _, s := range r.chosen {
		if r.Sex != "" && s.sex != r.sexes[0] {
			r.remark("There are no tables of %s for %s; the nearest are those of %s.", people[r.sexes[0]], s.population, people[s.sex])
		}
	}
	if r.To != 0 && r.From > r.To {
		r.From, r.To = r.To, r.From
		r.remark("The years were in the wrong order; the nearest choice is %d to %d.", r.From, r.To)
	}
	if rows := r.measures[r.chosen[0]]; filter(rows, r.inYears) == nil {
		nearest := int(year(nearestYear(rows, cmp.Or(r.From, r.To))))
		r.remark("There is no table of %s in the chosen years; the nearest is that of %d.", r.fullName(r.chosen[0]), nearest)
		r.From, r.To = min(r.From, nearest), max(r.To, nearest)
	}
}

func nearestYear(rows []row, wish int) row {
	return slices.MinFunc(rows, func(a, b row) int {
		return cmp.Compare(math.Abs(year(a)-float64(wish)), math.Abs(year(b)-float64(wish)))
	})
}

// keepYears drops the rows of other years, and the chosen series that have none left.
func (r *results) keepYears() {
	if r.From == 0 && r.To == 0 {
		return
	}
	for s, rows := range r.measures {
		r.measures[s] = filter(rows, r.inYears)
	}
	r.chosen = slices.DeleteFunc(r.chosen, func(s series) bool {
		if r.measures[s] == nil && r.Choice.Populations != nil {
			r.remark("There is no table of %s in the chosen years.", r.fullName(s))
		}
		return r.measures[s] == nil
	})
}

// A versus is two rows of the table measures: the first population's, and the one that it is compared with.
type versus struct{ own, other row }

func (r *results) settleVersus() {
	if r.Versus == "" {
		return
	}
	first := r.chosen[0]
	wish, sex, when := r.Versus, r.VersusSex, r.VersusYear
	if parts := strings.Split(wish, ":"); len(parts) >= 3 { // as the compare command takes it
		if number, err := strconv.Atoi(parts[len(parts)-1]); err == nil {
			wish, sex, when = strings.Join(parts[:len(parts)-2], ":"), parts[len(parts)-2], number
			wish = strings.TrimSuffix(strings.TrimPrefix(wish, r.source+":"), ":"+everyone)
		}
	}
	sexes := r.sexOptions()
	options := slices.DeleteFunc(r.populationOptions(false), func(o option) bool {
		return !slices.ContainsFunc(sexes, func(sex option) bool { return r.measures[series{r.source, o.Value, everyone, sex.Value}] != nil })
	})
	other := series{r.source, r.match("population", wish, options), everyone, ""}
	other.sex = r.match("sex", cmp.Or(sex, first.sex), slices.DeleteFunc(sexes, func(o option) bool {
		return r.measures[series{other.source, other.population, everyone, o.Value}] == nil
	}))
	if r.measures[other] == nil {
		return
	}
	own := filter(r.measures[first], r.inYears)
	v := versus{own: own[len(own)-1]}
	v.other = nearestYear(r.measures[other], cmp.Or(when, int(year(v.own))))
	if when == 0 {
		v.own = nearestYear(own, int(year(v.other)))
	} else if int(year(v.other)) != when {
		r.remark("There is no table of %s in %d; the nearest is that of %g.", r.fullName(other), when, year(v.other))
		when = int(year(v.other))
	}
	r.Versus, r.VersusYear, r.versus = other.population, when, &v
	if sex != "" {
		r.VersusSex = other.sex
	}
}
