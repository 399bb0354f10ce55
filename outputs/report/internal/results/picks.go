package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

// This file picks what the choice leaves open.

// trueFirst orders two things by whether something holds for them.
func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// prefer orders series from the most to the least suited to stand for their population.
func (r *Results) prefer(a, b Series) int {
	bySource := trueFirst(a.Source == r.Source, b.Source == r.Source)
	if r.Wish.Source != "" && bySource != 0 {
		return bySource
	}
	return cmp.Or(
		trueFirst(a.Subgroup == parsed.All, b.Subgroup == parsed.All),
		trueFirst(a.Sex == r.Sexes[0], b.Sex == r.Sexes[0]),
		bySource,
		trueFirst(r.IsSummarized(a), r.IsSummarized(b)),
		len(r.Measures[b])-len(r.Measures[a]))
}

// IsSummarized reports whether a series' population counts in the summaries. A region of the world does not.
func (r *Results) IsSummarized(s Series) bool { return r.summarized[s.place()] }

// chooseSome takes the longest series and, of those of some length, the ones with the highest,
// the lowest and the middle life expectancy in their last year.
func (r *Results) chooseSome() {
	const someYears = 10
	candidates := slices.DeleteFunc(slices.Clone(r.All), func(s Series) bool { return s.Source != r.Source })
	longest := slices.MinFunc(candidates, r.prefer)
	peers := slices.DeleteFunc(candidates, func(s Series) bool {
		isWhole := s.Subgroup == parsed.All
		isAlike := s.Sex == longest.Sex && isWhole == (longest.Subgroup == parsed.All)
		isShort := len(r.Measures[s]) < min(someYears, len(r.Measures[longest]))
		return !isAlike || isShort || isWhole && !r.IsSummarized(s)
	})
	last := func(s Series) float64 { return r.Measures[s][len(r.Measures[s])-1].Number("ex") }
	slices.SortStableFunc(peers, func(a, b Series) int { return cmp.Compare(last(b), last(a)) })
	r.Chosen = []Series{longest}
	for _, quantile := range []float64{0, 1, 0.5} {
		peers = slices.DeleteFunc(peers, func(s Series) bool { return slices.Contains(r.Chosen, s) })
		if len(peers) > 0 {
			r.Chosen = append(r.Chosen, peers[int(quantile*float64(len(peers)-1))])
		}
	}
}

// Among picks up to n of the series that some table has, one for each chosen population. Another source's
// may stand in, but never one of another sex than was asked for. If no population was asked for, and the
// table has none of those that are shown, it picks the best suited.
func (r *Results) Among(list []Series, n int) (picked []Series) {
	if r.Sexes == nil { // as where there are only births
		return list[:min(1, len(list))]
	}
	if r.Wish.Sex != "" {
		list = slices.DeleteFunc(slices.Clone(list), func(s Series) bool { return s.Sex != r.Sexes[0] })
	}
	codes := slices.Clone(r.Named)
	for _, s := range r.Chosen {
		codes = append(codes, s.Population)
	}
	for _, code := range codes {
		if own := ofPopulation(list, code); len(own) > 0 && len(picked) < n && len(ofPopulation(picked, code)) == 0 {
			picked = append(picked, slices.MinFunc(own, r.prefer))
		}
	}
	if picked == nil && len(list) > 0 && r.Wish.Populations == nil {
		return []Series{slices.MinFunc(list, r.prefer)}
	}
	return picked
}

// ofPopulation returns those of some series that belong to a population.
func ofPopulation(list []Series, code string) []Series {
	return slices.DeleteFunc(slices.Clone(list), func(s Series) bool { return !strings.EqualFold(s.Population, code) })
}

// Subgroups returns the subgroups of a whole population.
func (r *Results) Subgroups(whole Series) (parts []Series) {
	for _, s := range r.All {
		if s.Subgroup != parsed.All && s.OfSubgroup(parsed.All) == whole {
			parts = append(parts, s)
		}
	}
	return parts
}

// Wholes returns the chosen source's whole populations of one sex.
func (r *Results) Wholes(sex string) []Series {
	return slices.DeleteFunc(slices.Clone(r.All), func(s Series) bool {
		return s.Source != r.Source || s.Sex != sex || s.Subgroup != parsed.All
	})
}

// collection returns the series of one sex that the summaries cover, or else the chosen ones.
func (r *Results) collection(sex string) []Series {
	if list := slices.DeleteFunc(r.Wholes(sex), func(s Series) bool { return !r.IsSummarized(s) }); len(list) > 0 {
		return list
	}
	return slices.DeleteFunc(slices.Clone(r.Chosen), func(s Series) bool { return s.Sex != sex })
}

// Believable returns the collection's rows of measures that have no flag, of which a figure uses some columns.
func (r *Results) Believable(sex string, columns ...string) (rows []Row) {
	for _, s := range r.collection(sex) {
		rows = append(rows, Filter(r.Measures[s], func(one Row) bool { return !IsFlagged(one) })...)
	}
	if rows != nil {
		r.noteCollection(sex, columns, r.yearConditions(outputs.Measures))
	}
	return rows
}

// BelievableIn is Believable for one year, and for the tables that start at [Results.FirstAgeIn].
func (r *Results) BelievableIn(sex string, year float64, columns ...string) []Row {
	age := r.FirstAgeIn(year)
	rows := Filter(r.TablesIn(r.collection(sex), year), func(one Row) bool {
		return !IsFlagged(one) && FirstAge(one) == age
	})
	if rows != nil {
		r.noteCollection(sex, columns, []string{fmt.Sprint(year, " BETWEEN year AND last_year")})
	}
	return rows
}

func (r *Results) noteCollection(sex string, columns, years []string) {
	columns = append([]string{"population", "subgroup", "year", "flags"}, columns...)
	r.note(outputs.Measures, Where{"source": r.Source, "sex": sex}, columns, years)
}

// TablesIn returns the rows of measures of some series that cover a year, whether or not it is between From and To.
func (r *Results) TablesIn(list []Series, year float64) (rows []Row) {
	for _, s := range list {
		rows = append(rows, Covering(r.everyYear[s], year)...)
	}
	return rows
}

// coveringWishedYear returns the collection's rows of measures in the wished year, if there is one.
func (r *Results) coveringWishedYear() []Row {
	if r.Wish.Year == 0 {
		return nil
	}
	return r.TablesIn(r.collection(r.Sexes[0]), float64(r.Wish.Year))
}

// CommonYear returns the year in which all populations are set side by side. That is the wished one, or else
// the last in which as many as possible of the chosen populations, and most of the others, have a table.
// If no population has the wished year, it is that of the table that is shown.
func (r *Results) CommonYear() float64 {
	if covering := r.coveringWishedYear(); covering != nil {
		return Year(Nearest(covering, float64(r.Wish.Year)))
	}
	chosen, all, most := map[float64]int{}, map[float64]int{}, 0
	for _, s := range r.collection(r.Sexes[0]) {
		isChosen := slices.Contains(r.Chosen, s)
		for _, one := range r.Measures[s] {
			year := Year(one)
			all[year]++
			most = max(most, all[year])
			if isChosen {
				chosen[year]++
			}
		}
	}
	if r.Wish.Year != 0 || len(all) == 0 {
		return Year(r.Shown())
	}
	hasMost := func(year float64) bool { return float64(all[year]) >= 0.8*float64(most) }
	return slices.MinFunc(slices.Collect(maps.Keys(all)), func(a, b float64) int {
		return cmp.Or(chosen[b]-chosen[a], trueFirst(hasMost(a), hasMost(b)), cmp.Compare(b, a))
	})
}
