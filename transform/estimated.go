package transform

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// The kinds of adjustment that several places make.
const (
	topPooled    = "oldest ages pooled"
	infantsSplit = "first group of 0-4 split"
	extended     = "table extended above its last group"
)

// stepNotes holds what a series is told of each step, and the few words for it in a summary.
// Extending is a warning for each year instead.
var stepNotes = map[estimate.Step]struct{ kind, message string }{
	estimate.InfantsSplit: {infantsSplit,
		"a first group of 0-4 is split into 0 and 1-4, as deaths divide in the HMD; give age 0 apart if you have it"},
	estimate.TopPooled: {topPooled, "in some years the oldest ages are pooled, as they lack deaths or exposure"},
	estimate.OldAgesFitted: {"old ages fitted",
		`the rates of old single ages are those of a Kannisto curve, as in the HMD; ` +
			`life_tables.old_ages = "observed" keeps them as they are`},
	estimate.OpenAdjusted: {"open group adjusted for its age structure",
		`life expectancy in the open group allows for that group's age structure; ` +
			`life_tables.old_ages = "observed" takes 1/m`},
	estimate.Smoothed: {"rates smoothed", "the rates above age 0 are those of a smooth curve over single ages"},
}

// fromCounts estimates the life table of deaths with exposures.
func (d *draft) fromCounts(t *parsed.Table) (builtYear, error) {
	if i := firstIncomplete(t, parsed.Deaths); i >= 0 {
		return builtYear{}, d.gap(t, i, "deaths and exposure")
	}
	return d.estimate(t, ratesOf(t), d.countsData(t), d.options.Options)
}

// countsData returns a table's deaths and exposures in the form that package estimate takes.
func (d *draft) countsData(t *parsed.Table) estimate.Data {
	return estimate.Data{
		Age: t.Age, End: t.End, Sex: d.Sex, Deaths: t.Values[parsed.Deaths], Exposure: t.Values[parsed.Exposure],
	}
}

// ratesOf returns the rates of a table of deaths with exposures.
func ratesOf(t *parsed.Table) screen.Rates {
	deaths, exposure := t.Values[parsed.Deaths], t.Values[parsed.Exposure]
	mx := floats.DivTo(make([]float64, len(deaths)), deaths, exposure)
	return screen.Rates{Age: t.Age, Mx: mx, Exposure: exposure}
}

// fromRates estimates the life table of death rates, with their exposures if the input has those.
func (d *draft) fromRates(t *parsed.Table) (builtYear, error) {
	mx := t.Values[parsed.Mx]
	empty := firstMissing(mx)
	if empty >= 0 {
		nobodyLeft := t.Age[empty] >= oldAge || at(t, parsed.Exposure, empty) == 0
		endsEarly := d.producer().Own && allMissing(mx[empty:])
		if !nobodyLeft && !endsEarly {
			return builtYear{}, d.gap(t, empty, "rate")
		}
	}
	o := d.options.Options
	ofFinishedTable := at(t, parsed.Ex, len(t.Age)-1) > 0 || at(t, parsed.Lx, 0) > 0 || d.producer().Modelled
	if ofFinishedTable {
		o = estimate.Options{Observed: true}
		d.leftAsPublished(t)
	}
	exposure := d.exposureOf(t, t.Age)
	if o.Smooth && exposure == nil {
		o.Smooth = false
		d.once("", parsed.Warning, t, "the rates are not smoothed, as that needs their exposures")
	}
	data := estimate.Data{Age: t.Age, End: t.End, Sex: d.Sex, Mx: mx, Exposure: exposure}
	y, err := d.estimate(t, screen.Rates{Age: t.Age, Mx: mx, Exposure: exposure}, data, o)
	const fewLeftFrom = 95 // Above this age a missing rate hardly matters.
	if err == nil && o.Observed && empty > 0 && t.Age[empty] < fewLeftFrom {
		d.report(parsed.Warning, t, empty,
			"there is no rate at age %g, so the last one below stands for all higher ages, "+
				"which overstates their life expectancy", t.Age[empty])
	}
	if err == nil && !o.Observed && exposure == nil && y.Origin.Open == nil {
		y.openRateBias = estimate.OpenRateBias(y.Table)
	}
	return y, err
}

// warnOfOpenRate says by how much a series of rates alone may overstate life expectancy, if that matters.
func (d *draft) warnOfOpenRate() {
	const matters = 0.1 // years
	if len(d.years) == 0 {
		return
	}
	worst := slices.MaxFunc(d.years, func(a, b builtYear) int { return cmp.Compare(a.openRateBias, b.openRateBias) })
	if worst.openRateBias > matters {
		d.report(parsed.Warning, worst.source, len(worst.source.Age)-1,
			"without exposures, life expectancy at %g+ is taken as 1/m, "+
				"which is likely too high if these are a real population's rates: "+
				"at the usual growth, by %.1f years of ex in this year, the series' worst; "+
				"add the exposures, or a column ex or lx if these are a life table's rates",
			worst.Age[len(worst.Age)-1], worst.openRateBias)
	}
}

// estimate makes the life table of counts or rates, and says what was done to them.
func (d *draft) estimate(
	t *parsed.Table, given screen.Rates, data estimate.Data, o estimate.Options,
) (builtYear, error) {
	if err := d.checkPossible(t, given); err != nil {
		return builtYear{}, err
	}
	data.Ax = t.Values[parsed.Ax]
	data.Fewest = d.fewestDeaths(t)
	result, err := estimate.Table(data, o)
	if err != nil {
		return builtYear{}, err
	}
	for _, step := range result.Steps {
		if step == estimate.Extended {
			d.warnExtended(t, result.Layout().End)
		} else {
			d.once(stepNotes[step].kind, parsed.Note, t, stepNotes[step].message)
		}
	}
	y := builtYear{Result: result, source: t, given: given}
	if o.Smooth {
		// If this fails, the empty table leaves nothing to check.
		rough, _ := estimate.Table(data, estimate.Options{Observed: o.Observed})
		y.unsmoothed = rough.Table
	}
	return y, nil
}

// warnExtended says that a table has no data from an age on.
func (d *draft) warnExtended(t *parsed.Table, from float64) {
	i, hasRow := slices.BinarySearch(t.Age, from)
	lack := "the last age group is closed"
	if hasRow {
		lack = "the highest ages have no exposure or no rate"
	}
	d.adjusted(extended, parsed.Warning, t, min(i, len(t.Age)-1),
		"%s, so from age %g on the rates are assumed to rise as they usually do; "+
			"give an open group such as %g+ if you have it", lack, from, from)
}

// pairSexes lets each draft find the women and the men of its subgroup.
func pairSexes(drafts []*draft) {
	bySubgroup := map[string][]*draft{}
	for _, d := range drafts {
		if d.Sex != parsed.Total {
			bySubgroup[d.Subgroup] = append(bySubgroup[d.Subgroup], d)
		}
	}
	for _, d := range drafts {
		d.sexes = bySubgroup[d.Subgroup]
	}
}

// fewestDeaths returns, at each age of a table, the deaths of whichever sex has fewer. It is nil if
// neither has counts for the same years and ages.
func (d *draft) fewestDeaths(t *parsed.Table) (fewest []float64) {
	for _, sex := range d.sexes {
		i, found := slices.BinarySearchFunc(sex.counts, *t, byFirstYear)
		if !found || sex.counts[i].LastYear != t.LastYear || !slices.Equal(sex.counts[i].Age, t.Age) {
			continue
		}
		if fewest == nil {
			fewest = slices.Repeat([]float64{math.Inf(1)}, len(t.Age))
		}
		for age, deaths := range sex.counts[i].Values[parsed.Deaths] {
			fewest[age] = min(fewest[age], deaths)
		}
	}
	return fewest
}
