package transform

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
)

// gather joins counts to their exposures, and decides what each year's table is made from.
func (d *draft) gather() {
	d.sources = slices.Clone(d.Tables)
	d.meanPopulations()
	d.counts = slices.Grow(d.counts, len(d.sources)+len(d.Deaths))
	for i := range d.sources {
		t := &d.sources[i]
		if t.Values[parsed.Deaths] != nil {
			fillEmptyTop(t, parsed.Deaths)
			d.allowUnknownTop(t)
		}
		if counts, ok := asCounts(*t); ok {
			d.counts = append(d.counts, counts)
		}
	}
	for _, t := range d.withExposures(d.Deaths, d.UseDeaths) {
		d.counts = append(d.counts, t)
		i := slices.IndexFunc(d.Tables, t.Overlaps)
		switch {
		case !d.UseDeaths, i >= 0 && d.Tables[i].Earlier != nil: // The deaths only go with the tables.
		case i < 0:
			d.sources = append(d.sources, t)
		default:
			d.report(parsed.Warning, &t, 0,
				"the year's life table is the published one in %s, not one from these deaths, and has no causes",
				d.Tables[i].File)
		}
	}
	slices.SortStableFunc(d.sources, byFirstYear)
	slices.SortStableFunc(d.counts, byFirstYear)
	d.counts = slices.DeleteFunc(d.counts, func(t parsed.Table) bool { return firstIncomplete(&t, parsed.Deaths) >= 0 })
	d.gatherBirths()
}

// firstIncomplete returns the first position at which the events or the exposure are missing, or -1.
func firstIncomplete(t *parsed.Table, events parsed.Column) int {
	for i, e := range t.Values[parsed.Exposure] {
		if math.IsNaN(e) || math.IsNaN(t.Values[events][i]) {
			return i
		}
	}
	return -1
}

// fillEmptyTop writes 0 where an empty cell can only mean that there was nobody: for events
// without exposure, and for the oldest ages if they have neither.
func fillEmptyTop(t *parsed.Table, events parsed.Column) {
	if firstIncomplete(t, events) < 0 {
		return
	}
	counts := slices.Clone(t.Values[events])
	exposure := slices.Clone(t.Values[parsed.Exposure])
	for i := len(counts) - 1; i >= 0 && t.Age[i] >= oldAge; i-- {
		anybody := counts[i] > 0 || exposure[i] > 0
		if anybody || allMissing(exposure[:i]) {
			break
		}
		exposure[i] = 0
	}
	for i, e := range exposure {
		if e == 0 && math.IsNaN(counts[i]) {
			counts[i] = 0
		}
	}
	t.Values[events], t.Values[parsed.Exposure] = counts, exposure
}

// allowUnknownTop supplies the oldest ages where a producer has their deaths but not their population.
// Deaths by single age up to 100+ imply it. Otherwise they get none, and the table is extended from the ages below.
func (d *draft) allowUnknownTop(t *parsed.Table) {
	exposure, last := t.Values[parsed.Exposure], len(t.Age)-1
	i := firstMissing(exposure)
	if i <= 0 || !t.Skippable || t.Age[i] < oldAge || !allMissing(exposure[i:]) {
		return
	}
	t.Values[parsed.Exposure] = append(slices.Clone(exposure[:i]), make([]float64, len(exposure)-i)...)
	singleAges := t.Age[last]-t.Age[0] == float64(last)
	if singleAges && t.End == 0 && t.Age[last] >= assumeOpenFrom {
		if implied, ok := estimate.ExposureFromDeaths(t.Values[parsed.Deaths], exposure[:i]); ok {
			t.Values[parsed.Exposure] = implied
			d.once("oldest population estimated from its deaths", parsed.Warning, t, fmt.Sprintf(
				"there is no population from age %g on, so it is estimated from the deaths at those ages; "+
					"add a file with the population of %[1]g+ if you can", t.Age[i]))
		}
	}
}

// meanPopulations turns populations on 1 January into exposures: the mean of a year's and the next's.
func (d *draft) meanPopulations() {
	onJanuary := func(t parsed.Table) bool {
		return t.January && t.Values[parsed.Exposure] != nil && t.Values[parsed.Mx] == nil && t.Values[parsed.Qx] == nil
	}
	if !slices.ContainsFunc(d.Exposures, onJanuary) && !slices.ContainsFunc(d.sources, onJanuary) {
		return
	}
	means := func(tables []parsed.Table) (kept []parsed.Table) {
		for _, t := range tables {
			next := slices.IndexFunc(tables, func(o parsed.Table) bool {
				return o.Year == t.LastYear+1 && onJanuary(o) && o.Age[0] == t.Age[0] && o.End == t.End
			})
			switch {
			case !onJanuary(t):
				kept = append(kept, t)
			case next >= 0:
				mean := join(t, tables[next])
				own := regroup(t.Values[parsed.Exposure], t.Age, mean.Age)
				sum := floats.AddTo(make([]float64, len(own)), own, mean.Values[parsed.Exposure])
				floats.Scale(float64(t.LastYear-t.Year+1)/2, sum)
				mean.Values[parsed.Exposure] = sum
				kept = append(kept, mean)
			case t.Values[parsed.Deaths] != nil:
				d.report(parsed.Note, &t, 0,
					"skipped the year, as the input has no population for the January after it")
			}
		}
		return kept
	}
	d.Exposures, d.sources = means(d.Exposures), means(d.sources)
}

// asCounts returns a table as deaths with exposures, if it has those, or rates with exposures.
func asCounts(t parsed.Table) (parsed.Table, bool) {
	exposure := t.Values[parsed.Exposure]
	if exposure == nil || t.Values[parsed.Deaths] != nil || t.Values[parsed.Mx] == nil {
		return t, t.Values[parsed.Deaths] != nil
	}
	times := func(rates []float64) []float64 {
		deaths := make([]float64, len(rates))
		for i, e := range exposure {
			if e != 0 {
				deaths[i] = rates[i] * e
			}
		}
		return deaths
	}
	t.Causes = slices.Clone(t.Causes)
	for c := range t.Causes {
		t.Causes[c].Values = times(t.Causes[c].Values)
	}
	t.Values = [parsed.NumColumns][]float64{
		parsed.Deaths: times(t.Values[parsed.Mx]), parsed.Exposure: exposure, parsed.Weight: t.Values[parsed.Weight],
	}
	return t, true
}

// withExposures joins each table of deaths to its exposures. needed says that a year without
// any has no life table.
func (d *draft) withExposures(deaths []parsed.Table, needed bool) (joined []parsed.Table) {
	if needed && len(deaths) > 0 && !d.producer().LacksPopulations && d.Exposures == nil {
		d.refuseSeries(&deaths[0],
			"expected deaths with exposures, found no exposures; add the file or the column that has them")
		return nil
	}
	joined = slices.Grow(joined, len(deaths))
	for _, t := range deaths {
		exposures, ok := sumOverYears(d.Exposures, &t)
		if !ok {
			exposures, ok = d.borrowedExposures(&t)
		}
		switch {
		case ok && exposures.Age[0] == t.Age[0] && d.endAlike(&t, &exposures):
			joined = append(joined, d.poolUncountedTop(join(t, exposures)))
		case needed && ok:
			d.report(parsed.Warning, &t, 0,
				"skipped the year, as its deaths and its population in %s start or end at different ages; "+
					"give both for the same ages", exposures.File)
		case needed:
			d.report(parsed.Note, &t, 0, "skipped the year, as the input has no population by age for it")
		}
	}
	return joined
}

// borrowedExposures returns another source's exposures for the years of t, and reports whether it has them at all ages.
func (d *draft) borrowedExposures(t *parsed.Table) (parsed.Table, bool) {
	exposures, ok := sumOverYears(d.Borrowed, t)
	if !ok || firstMissing(exposures.Values[parsed.Exposure]) >= 0 {
		return parsed.Table{}, false
	}
	d.adjusted("exposures taken from another source", parsed.Note, t, 0,
		"the source has no population for the year, so the exposures are those of %s", exposures.File)
	return exposures, true
}

// poolUncountedTop pools the top groups of a table if they have deaths but no population, and the
// producer counts everyone: those people are then in the group below.
func (d *draft) poolUncountedTop(t parsed.Table) parsed.Table {
	n := len(t.Age)
	for n > 1 && t.Values[parsed.Exposure][n-1] == 0 {
		n--
	}
	if !d.producer().CountsEveryone || !(floats.Sum(t.Values[parsed.Deaths][n:]) > 0) {
		return t
	}
	d.adjusted(topPooled, parsed.Note, &t, n,
		"there are deaths but no population at age %g, so the ages from %g on are pooled", t.Age[n], t.Age[n-1])
	return onAges(t, t.Age[:n])
}

// gatherBirths joins births to the exposures of women, and keeps the years that have both at every age.
func (d *draft) gatherBirths() {
	for _, t := range d.Births {
		if t.Values[parsed.Exposure] == nil {
			mothers, ok := sumOverYears(d.Mothers, &t)
			if d.Mothers == nil {
				d.report(parsed.Error, &t, 0, "expected exposures beside the births, found none; add the exposRR file")
				return
			}
			if !ok || !slices.Equal(mothers.Age, t.Age) {
				d.report(parsed.Note, &t, 0, "skipped the year's births, as the input has no exposures for their ages")
				continue
			}
			t = join(t, mothers)
		}
		fillEmptyTop(&t, parsed.Births)
		i := firstIncomplete(&t, parsed.Births)
		switch {
		case i < 0:
			d.births = append(d.births, t)
		case allMissing(t.Values[parsed.Births]) || !d.producer().Own:
			d.report(parsed.Note, &t, i, gapMessage)
		default:
			d.report(parsed.Error, &t, i,
				"expected births and exposure at age %g, found an empty cell; fill it in", t.Age[i])
		}
	}
}

// join gives t the exposures of another table, on the ages that both have.
func join(t, exposures parsed.Table) parsed.Table {
	// The last age stays in doubt only if it is the last of both, and in doubt in both.
	t.Unlabelled = t.Unlabelled && exposures.Unlabelled && t.Age[len(t.Age)-1] == exposures.Age[len(exposures.Age)-1]
	t.Headcount = exposures.Headcount && exposures.LastYear > exposures.Year
	t = onAges(t, commonAges(t.Age, exposures.Age))
	t.Values[parsed.Exposure] = regroup(exposures.Values[parsed.Exposure], exposures.Age, t.Age)
	return t
}
