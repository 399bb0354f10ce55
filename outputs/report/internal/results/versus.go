package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs/report/internal/words"
)

// What a comparison can be split by.
const (
	ByAge      = "age"
	ByCause    = "cause"
	BySubgroup = "subgroup"
)

// A Versus is two life tables to compare, as their rows of measures. They start at the same age.
type Versus struct {
	Own, Other Row
	By         string
	// Caveat says why they are of different years, where one was asked for.
	Caveat string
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

// settleVersus finds the two life tables of the comparison, if one is asked for and possible.
func (r *Results) settleVersus() {
	own := r.Chosen[0]
	like := r.spellOutVersus(own)
	if r.Wish.Versus == "" && r.Showing.SuggestsVersus {
		r.Wish.Versus = r.suggestedVersus()
	}
	if r.Wish.Versus == "" {
		return
	}
	other := r.findOther(like)
	by := r.match("split by", cmp.Or(r.Wish.By, ByAge), r.ByOptions())
	switch {
	case by == ByCause:
		own, other, by = r.withCauses(own, other)
	case by == BySubgroup && (r.Subgroups(own) == nil || r.Subgroups(other) == nil):
		r.remark("%s and %s are not both pooled from subgroups, so the difference is split by age alone.",
			r.FullName(own), r.FullName(other))
		by = ByAge
	}
	v := r.pairTables(own, other)
	v.By = by
	if a, b := FirstAge(v.Own), FirstAge(v.Other); a != b {
		r.remark("The table of %s starts at age %g, and that of %s at %g, so they cannot be compared.",
			r.FullName(own), a, r.FullName(other), b)
		return
	}
	r.Versus = v
}

// spellOutVersus takes the other side apart if it is written as a key, such as JPN:male:2019. It returns the first
// side, with any source and subgroup that the key has in place of its own.
func (r *Results) spellOutVersus(own Series) Series {
	parts := strings.Split(r.Wish.Versus, ":")
	n := len(parts)
	year, err := strconv.Atoi(parts[n-1])
	if err != nil || n < 3 {
		return own
	}
	people := strings.Join(parts[:n-2], ":")
	r.Wish.Versus, r.Wish.VersusSex, r.Wish.VersusYear = people, parts[n-2], year
	for _, s := range r.All {
		names := func(fields ...string) bool { return strings.EqualFold(people, strings.Join(fields, ":")) }
		switch {
		case names(s.Source, s.Population, s.Subgroup):
			own.Source, own.Subgroup = s.Source, s.Subgroup
		case names(s.Source, s.Population):
			own.Source = s.Source
		case names(s.Population, s.Subgroup):
			own.Subgroup = s.Subgroup
		default:
			continue
		}
		r.Wish.Versus = s.Population
		break
	}
	return own
}

// suggestedVersus picks a population to compare with: the second chosen one, or else the one with the highest
// life expectancy. It is the first one itself if another sex is asked for, or another year and there is no rival.
func (r *Results) suggestedVersus() string {
	first, shown := r.Chosen[0], r.Shown()
	rivals := Filter(r.BelievableIn(first.Sex, Year(shown)), func(one Row) bool {
		return one.Text("population") != first.Population
	})
	switch {
	case r.Wish.VersusSex != "" && r.Wish.VersusSex != first.Sex:
		return first.Population
	case len(r.Chosen) > 1 && r.isRival(r.Chosen[1]):
		return r.Chosen[1].Population
	case rivals != nil:
		return slices.MaxFunc(rivals, ByValue("ex")).Text("population")
	case r.Wish.VersusYear != 0:
		return first.Population
	}
	return ""
}

// isRival reports whether a chosen series suits as the other side of the first. One that the user named always does.
func (r *Results) isRival(s Series) bool {
	first := r.Chosen[0]
	isAlike := s.Source == first.Source && FirstAge(r.Measures[s][0]) == FirstAge(r.Shown())
	return s.Population != first.Population && (isAlike || r.Wish.Populations != nil)
}

// findOther returns the series that is nearest to the wished other side. For what the wish leaves open, it is
// as like another series as possible.
func (r *Results) findOther(like Series) Series {
	byPopulation := map[string][]Series{}
	for _, s := range r.All {
		byPopulation[s.Population] = append(byPopulation[s.Population], s)
	}
	options := slices.Concat(r.PopulationOptions(like.Source), r.PopulationOptions(""))
	options = slices.DeleteFunc(options, func(o Option) bool { return byPopulation[o.Value] == nil })
	population := cmp.Or(r.match("population", r.Wish.Versus, options), like.Population)
	sex := like.Sex
	if r.Wish.VersusSex != "" {
		sex = r.match("sex", r.Wish.VersusSex, sexOptions(parsed.Sexes()))
	}
	other := slices.MinFunc(byPopulation[population], func(a, b Series) int {
		return cmp.Or(
			trueFirst(a.Sex == sex, b.Sex == sex),
			trueFirst(a.Source == like.Source, b.Source == like.Source),
			trueFirst(a.Subgroup == like.Subgroup, b.Subgroup == like.Subgroup),
			trueFirst(a.Subgroup == parsed.All, b.Subgroup == parsed.All))
	})
	r.remarkIfOtherSex(other, sex)
	return other
}

// withCauses returns the same people's series in a source that has the causes of both, the chosen source
// first. If there is none, it says so and falls back on ages.
func (r *Results) withCauses(own, other Series) (_, _ Series, by string) {
	having := r.SeriesIn(r.CauseTable(), nil)
	for _, source := range append([]Option{{Value: r.Source}}, r.SourceOptions()...) {
		a, b := own, other
		a.Source, b.Source = source.Value, source.Value
		haveCauses := slices.Contains(having, a) && slices.Contains(having, b)
		if haveCauses && r.Measures[a] != nil && r.everyYear[b] != nil {
			return a, b, ByCause
		}
	}
	r.remark("No source has the causes of both %s and %s in the chosen years, so the difference is split by age alone.",
		r.FullName(own), r.FullName(other))
	return own, other, ByAge
}

// pairTables picks the two life tables. They are of one year, unless two are asked for or one is not possible.
func (r *Results) pairTables(own, other Series) *Versus {
	year := float64(r.Wish.VersusYear)
	caveat := ""
	switch hasYear := func(s Series) bool { return Covering(r.everyYear[s], year) != nil }; {
	case year == 0 || r.Wish.VersusYear == r.Wish.Year:
		return r.tablesOfOneYear(own, other)
	case r.Wish.Year != 0 || own == other: // Two years are asked for.
	case hasYear(other) && !hasYear(own):
		caveat = fmt.Sprintf("There is no table of %s in %g, so its last is compared.", r.FullName(own), year)
	default: // The one year is for both sides, and for the rest of the page.
		r.Wish.Year, r.Wish.VersusYear = r.Wish.VersusYear, 0
		return r.tablesOfOneYear(own, other)
	}
	return &Versus{Own: r.tableNear(own, r.Wish.Year), Other: r.tableNear(other, r.Wish.VersusYear), Caveat: caveat}
}

// tablesOfOneYear returns two series' life tables in the year that both cover and that is nearest to the wished one.
// Without a wish, that is the first series' last chosen year.
func (r *Results) tablesOfOneYear(own, other Series) *Versus {
	owns, others := r.everyYear[own], r.everyYear[other]
	target := float64(r.Wish.Year)
	if target == 0 {
		owns = r.Measures[own]
		target = owns[len(owns)-1].Number("last_year")
	}
	years := slices.Concat([]float64{target}, Column(owns, "year"), Column(others, "year"))
	years = slices.DeleteFunc(years, func(y float64) bool {
		return Covering(owns, y) == nil || Covering(others, y) == nil
	})
	if len(years) == 0 {
		v := &Versus{Own: r.tableNear(own, r.Wish.Year), Other: Nearest(others, target)}
		v.Caveat = "The two have no year in common among the chosen ones, so different years are compared."
		return v
	}
	year := slices.MinFunc(years, func(a, b float64) int { return cmp.Compare(math.Abs(a-target), math.Abs(b-target)) })
	if r.Wish.Year != 0 && year != target {
		r.remark("%s and %s do not both have a table in %g; the nearest is that of %s.",
			r.FullName(own), r.FullName(other), target, YearsOf(Nearest(owns, year)))
	}
	return &Versus{Own: Nearest(owns, year), Other: Nearest(others, year)}
}

// remarkIfOtherSex says so if a series stands in for one of another sex.
func (r *Results) remarkIfOtherSex(s Series, wished string) {
	if s.Sex != wished {
		r.remark("There are no tables of %s for %s; the nearest are those of %s.",
			words.People[wished], s.Population, words.People[s.Sex])
	}
}
