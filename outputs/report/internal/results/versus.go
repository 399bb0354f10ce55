package results

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/parsed"
)

// What a comparison can be split by.
const (
	ByAge      = "age"
	ByCause    = "cause"
	BySubgroup = "subgroup"
)

// A Versus is two life tables to compare, as their rows of measures.
type Versus struct {
	Own, Other Row
	By         string
}

// ByOptions lists what the folder's comparisons can be split by.
func (r *Results) ByOptions() []Option {
	options := []Option{{ByAge, "age"}}
	if r.Table(r.CauseTable()).Len() > 0 {
		options = append(options, Option{ByCause, "age and cause"})
	}
	if slices.ContainsFunc(r.All, func(s Series) bool { return s.Subgroup != parsed.All }) {
		options = append(options, Option{BySubgroup, "age and subgroup"})
	}
	return options
}

// suggestVersus picks the other side of a comparison: the second chosen population, or else
// the one that has the highest life expectancy.
func (r *Results) suggestVersus() {
	first := r.Chosen[0]
	rivals := Filter(InYear(r.Believable(first.Sex), Year(r.Shown())), func(one Row) bool { return one.Text("population") != first.Population })
	switch {
	case r.Wish.VersusSex != "" && r.Wish.VersusSex != first.Sex:
		r.Wish.Versus = first.Population
	case len(r.Chosen) > 1 && r.Chosen[1].Source == first.Source && r.Chosen[1].Subgroup == parsed.All:
		r.Wish.Versus = r.Chosen[1].Population
	case rivals != nil:
		r.Wish.Versus = slices.MaxFunc(rivals, func(a, b Row) int { return cmp.Compare(a.Number("ex"), b.Number("ex")) }).Text("population")
	case r.Wish.VersusYear != 0:
		r.Wish.Versus = first.Population
	}
}

func (r *Results) settleVersus() {
	if r.Wish.Versus == "" && r.AlwaysVersus {
		r.suggestVersus()
	}
	if r.Wish.Versus == "" {
		return
	}
	own := r.Chosen[0]
	population, sex, year := r.wishedVersus()
	other := r.findOther(population, cmp.Or(sex, own.Sex))
	if r.everyYear[other] == nil {
		return
	}
	by := r.match("split by", cmp.Or(r.Wish.By, ByAge), r.ByOptions())
	switch {
	case by == ByCause:
		own, other, by = r.withCauses(own, other)
	case by == BySubgroup && (r.Subgroups(own) == nil || r.Subgroups(other) == nil):
		r.remark("%s and %s do not both have subgroups, so the difference is split by age alone.", r.FullName(own), r.FullName(other))
		by = ByAge
	}
	r.Versus = r.pairYears(own, other, float64(year))
	r.Versus.By = by
}

// wishedVersus returns the other side as it was asked for. It may be a key, as the command compare takes it.
func (r *Results) wishedVersus() (population, sex string, year int) {
	if parts := strings.Split(r.Wish.Versus, ":"); len(parts) >= 3 {
		if year, err := strconv.Atoi(parts[len(parts)-1]); err == nil {
			population = strings.TrimPrefix(strings.Join(parts[:len(parts)-2], ":"), r.Source+":")
			return strings.TrimSuffix(population, ":"+parsed.All), parts[len(parts)-2], year
		}
	}
	return r.Wish.Versus, r.Wish.VersusSex, r.Wish.VersusYear
}

// findOther returns the chosen source's whole population that is nearest to a wish.
func (r *Results) findOther(population, sex string) Series {
	has := func(population, sex string) bool {
		return r.everyYear[Series{r.Source, population, parsed.All, sex}] != nil
	}
	population = r.match("population", population, slices.DeleteFunc(r.PopulationOptions(r.Source), func(o Option) bool {
		return !slices.ContainsFunc(parsed.Sexes(), func(sex string) bool { return has(o.Value, sex) })
	}))
	sex = r.match("sex", sex, slices.DeleteFunc(r.SexOptions(), func(o Option) bool { return !has(population, o.Value) }))
	return Series{r.Source, population, parsed.All, sex}
}

// withCauses returns the same people's series in a source that has the causes of both, the chosen source
// first. If there is none, it says so and falls back on ages.
func (r *Results) withCauses(own, other Series) (_, _ Series, by string) {
	having := r.SeriesIn(r.CauseTable(), nil)
	for _, source := range append([]Option{{Value: r.Source}}, r.SourceOptions()...) {
		a, b := own, other
		a.Source, b.Source = source.Value, source.Value
		if slices.Contains(having, a) && slices.Contains(having, b) && r.Measures[a] != nil && r.everyYear[b] != nil {
			return a, b, ByCause
		}
	}
	r.remark("No source has the causes of both %s and %s in the chosen years, so the difference is split by age alone.", r.FullName(own), r.FullName(other))
	return own, other, ByAge
}

// pairYears picks the two life tables. They are of one year, unless two were asked for. The other's year counts
// as a second one if it lies outside the chosen years, or if a series is compared with itself.
func (r *Results) pairYears(own, other Series, otherYear float64) *Versus {
	owns, others, ownYear := r.Measures[own], r.everyYear[other], float64(r.Wish.Year)
	last := Year(owns[len(owns)-1])
	if otherYear != 0 && (ownYear != 0 && ownYear != otherYear || own == other || !r.InYears(otherYear)) {
		v := &Versus{Own: Nearest(owns, cmp.Or(ownYear, last)), Other: Nearest(others, otherYear)}
		r.remarkIfMissed(v.Own, ownYear)
		r.remarkIfMissed(v.Other, otherYear)
		return v
	}
	wished := cmp.Or(ownYear, otherYear)
	common := Filter(owns, func(one Row) bool { return InYear(others, Year(one)) != nil })
	if common == nil {
		v := &Versus{Other: Nearest(others, cmp.Or(wished, last))}
		v.Own = Nearest(owns, Year(v.Other))
		r.remark("The two have no year in common; the nearest are %s and %s.", YearsOf(v.Own), YearsOf(v.Other))
		return v
	}
	v := &Versus{Own: Nearest(common, cmp.Or(wished, last))}
	v.Other = InYear(others, Year(v.Own))[0]
	if wished != 0 && yearsAway(v.Own, wished) > 0 {
		r.remark("%s and %s do not both have a table in %g; the nearest is that of %s.", r.FullName(own), r.FullName(other), wished, YearsOf(v.Own))
	}
	return v
}

// remarkIfMissed says so if a life table is not of the year that was asked for.
func (r *Results) remarkIfMissed(one Row, wished float64) {
	if wished != 0 && yearsAway(one, wished) > 0 {
		r.remark("There is no table of %s in %g; the nearest is that of %s.", r.FullName(SeriesOf(one)), wished, YearsOf(one))
	}
}

// AsksForYear reports whether the choice names a year for either side of the comparison.
func (r *Results) AsksForYear() bool {
	_, _, year := r.wishedVersus()
	return year != 0 || r.Wish.Year != 0
}
