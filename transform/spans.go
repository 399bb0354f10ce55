package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// The growth between old cohorts, by [estimate.Data.OldAgeGrowth], that real populations have.
const (
	leastGrowth = -0.02
	mostGrowth  = 0.06
)

func yearsIn(t *parsed.Table) float64 { return float64(t.LastYear - t.Year + 1) }

// overSpan returns a table's exposures times its number of years.
func overSpan(t *parsed.Table) []float64 {
	exposure := slices.Clone(t.Values[parsed.Exposure])
	floats.Scale(yearsIn(t), exposure)
	return exposure
}

// livesTooLong reports whether counts give the old a life expectancy that is not to be believed.
func livesTooLong(data estimate.Data) bool {
	result, _ := estimate.Table(data, estimate.Options{}) // counts that make no table raise no doubt
	doubts := screen.Doubts(result.Table, screen.Rates{})
	return slices.ContainsFunc(doubts, func(d screen.Doubt) bool { return d.Flag == screen.OldAgeExpectancy })
}

// hasOwnSpan reports whether a table is a user's own, and has the deaths of several years.
func (d *draft) hasOwnSpan(t *parsed.Table) bool {
	return d.producer().Own && yearsIn(t) != 1 && t.Values[parsed.Deaths] != nil
}

// judgeSpans looks for several years' deaths that come with one year's people, in a user's own tables.
//
// The rates are then several times too high, and far more old people are there than such rates would
// leave alive. If the column is called population, it is multiplied by the years. If it is called
// exposure, it is taken at its word, with a warning. A population's tables are judged together.
func judgeSpans(drafts []*draft) {
	var asGiven, multiplied []float64
	tooLong := false // multiplying would give the old more life than anywhere on record
	for _, d := range drafts {
		for i := range d.sources {
			t := &d.sources[i]
			if !d.hasOwnSpan(t) {
				continue
			}
			data := estimate.Data{Age: t.Age, Sex: d.Sex}
			data.Deaths, data.Exposure = t.Values[parsed.Deaths], t.Values[parsed.Exposure]
			if growth := data.OldAgeGrowth(); !math.IsNaN(growth) {
				data.Exposure = overSpan(t)
				asGiven, multiplied = append(asGiven, growth), append(multiplied, data.OldAgeGrowth())
				tooLong = tooLong || livesTooLong(data)
			}
		}
	}
	fits := func(growth []float64) bool {
		mean := stat.Mean(growth, nil)
		return mean > leastGrowth && mean < mostGrowth
	}
	peopleOfOneYear := fits(multiplied) && !fits(asGiven) && !tooLong
	for _, d := range drafts {
		d.eachTable(func(t *parsed.Table) {
			switch {
			case !d.hasOwnSpan(t):
			case peopleOfOneYear && t.Headcount:
				t.Values[parsed.Exposure] = overSpan(t)
				d.once("population multiplied by the years", parsed.Warning, t,
					"the deaths are of several years, but the population seems to be of one, "+
						"as the rates would leave far fewer old people than it has; "+
						"so it is multiplied by the years; give person-years in a column exposure to settle it")
			case peopleOfOneYear:
				d.once("", parsed.Warning, t,
					"the deaths are of several years, and the exposure seems to be of one, "+
						"which would make life expectancy far too low; give the person-years of the whole span")
			case t.Headcount:
				d.once("", parsed.Warning, t,
					"the deaths are of several years, and the population is taken as the sum over those years; "+
						"if it is their mean, multiply it by the years, and call the column exposure to settle it")
			}
		})
	}
}
