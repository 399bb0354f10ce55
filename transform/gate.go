package transform

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/screen"
)

// Every table of the input passes checkPossible before its life table is made. Every life table passes screen.

// An impossibleYear is a table that no human population could show.
type impossibleYear struct {
	parsed.Problem
	tooLow    bool // The rates are too low rather than too high, as when deaths went unreported.
	skippable bool // The table is a producer's, whose defects only skip their years.
}

// checkPossible returns errReported if no population could have the rates.
func (d *draft) checkPossible(t *parsed.Table, rates screen.Rates) error {
	fault := screen.Impossible(rates)
	if fault == nil {
		return nil
	}
	ages := fmt.Sprintf("%g-%g", fault.From, fault.To-1)
	if fault.To == 0 {
		ages = fmt.Sprintf("%g+", fault.From)
	}
	i, _ := slices.BinarySearch(t.Age, fault.From)
	p := t.Problem(parsed.Error, d.Key, i,
		"the death rate at ages %s is about %.3g, which no population could show; %s",
		ages, fault.Rate, d.remedy(t, fault))
	d.impossible = append(d.impossible, impossibleYear{Problem: p, tooLow: fault.TooLow, skippable: t.Skippable})
	return errReported
}

var unitNames = map[float64]string{
	1e2: "hundreds", 1e3: "thousands", 1e4: "tens of thousands", 1e5: "hundreds of thousands", 1e6: "millions",
}

// remedy names the likely cause of a fault, and what to do about it.
func (d *draft) remedy(t *parsed.Table, f *screen.Fault) string {
	counts := !allMissing(t.Values[parsed.Deaths])
	rates := !counts && allMissing(t.Values[parsed.Qx]) && !allMissing(t.Values[parsed.Mx])
	switch {
	case counts && f.Inverted:
		return "deaths and exposure seem to be swapped, so exchange the two columns"
	case counts && f.Scale != 0 && f.TooLow:
		return fmt.Sprintf("the deaths seem to be in %s or incomplete, so give the number of all deaths",
			unitNames[math.Round(1/f.Scale)])
	case counts && f.Scale != 0:
		return fmt.Sprintf("the exposure seems to be in %s, so give it in person-years", unitNames[f.Scale])
	case counts:
		return "check that the columns hold all deaths and the person-years of the same people"
	case rates && f.Inverted:
		return "the column falls with age, so it is likely not the death rate"
	case rates && d.producer().Own && f.Scale > 1:
		return fmt.Sprintf("the rates seem to be per %.0f people, so set input.rate_per = %.0[1]f", f.Scale)
	case rates && d.producer().Own:
		return "check that the column is the death rate from all causes, and that input.rate_per is its unit"
	case rates && f.Scale > 1:
		return fmt.Sprintf("the rates seem to be per %.0f people, so download the file again or divide them by that",
			f.Scale)
	}
	return "check that each column holds what its name says: " +
		"mx per person-year, qx the probability of dying and not of surviving"
}

// chanceDeaths is the number of deaths below which chance alone can make a table impossible.
const chanceDeaths = 100

// screen gives a year its flags, each with a warning. It returns an error if the year can have no table.
func (d *draft) screen(y *builtYear) error {
	t := y.source
	if mean := screen.MeanAgeAtDeath(y.Table); mean > measures.DefaultOmega {
		if deaths := t.Values[parsed.Deaths]; deaths != nil && floats.Sum(deaths) < chanceDeaths {
			return measures.ErrTooFewDeaths
		}
		p := t.Problem(parsed.Error, d.Key, len(t.Age)-1,
			"the mean age at death would be %.0f, which nobody has reached; "+
				"the table likely lacks its old ages, or the last group its deaths", mean)
		d.impossible = append(d.impossible, impossibleYear{Problem: p, tooLow: true, skippable: t.Skippable})
		return errReported
	}
	y.flags = slices.Clone(t.Flags)
	for _, doubt := range screen.Doubts(y.Table, y.given) {
		d.flag(y, doubt)
	}
	// A smooth curve always rises through old age, which must not hide that the counts do not.
	for _, doubt := range screen.Doubts(y.unsmoothed, y.given) {
		if doubt.Flag == screen.FallingRates {
			d.flag(y, doubt)
		}
	}
	return nil
}

// flag gives a year the flag of a doubt, with a warning, unless it has that already.
func (d *draft) flag(y *builtYear, doubt screen.Doubt) {
	if slices.Contains(y.flags, doubt.Flag) {
		return
	}
	y.flags = append(y.flags, doubt.Flag)
	t := y.source
	i, _ := slices.BinarySearch(t.Age, doubt.Age)
	p := t.Problem(parsed.Warning, d.Key, min(i, len(t.Age)-1),
		"%s; the table has the flag %s, and is left out of the summaries", doubt.Finding, doubt.Flag)
	p.Flag = doubt.Flag
	d.record(p)
}

// flagByOtherSex flags the years in which the women's or the men's table is flagged for its old ages,
// and the draft's own is not.
func (d *draft) flagByOtherSex() {
	for _, other := range d.sexes {
		for _, theirs := range other.years {
			flag := slices.IndexFunc(theirs.flags, screen.OfOldAges)
			if flag < 0 {
				continue
			}
			own := slices.IndexFunc(d.years, func(y builtYear) bool { return y.source.Year == theirs.source.Year })
			if own >= 0 && !slices.ContainsFunc(d.years[own].flags, screen.OfOldAges) {
				d.flag(&d.years[own], screen.Doubt{Flag: screen.OtherSex, Finding: fmt.Sprintf(
					"the year's %s table has the flag %s, "+
						"and a fault in the records of old people seldom spares one sex",
					other.Sex, theirs.flags[flag])})
			}
		}
	}
}

// reportImpossible makes errors of the impossible years. Where the fault is a database's own, which the user
// cannot mend, the year is only skipped.
func (d *draft) reportImpossible() {
	producer := d.producer()
	for _, y := range d.impossible {
		amongSoundYears := !producer.Own && len(d.years) > 0
		unreportedDeaths := producer.AsReported && y.tooLow
		if y.skippable || amongSoundYears || unreportedDeaths {
			y.Severity = parsed.Warning
			y.Message = "skipped the year: " + y.Message
		}
		d.record(y.Problem)
		// Its counts must not reach a forecast either.
		d.counts = slices.DeleteFunc(d.counts, func(t parsed.Table) bool { return t.Year == y.Year })
	}
}
