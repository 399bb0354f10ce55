package transform

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
)

// A last age of 84 with no plus and no range may be 84 alone or 84 and over, and life expectancy can
// differ by years between the two. This file tells them apart by the numbers.

// clearOdds is the logarithm of the odds from which a reading of the last age needs no warning.
const clearOdds = 2

// closedEnd returns where a table's last group would end if it were as wide as the one before.
func closedEnd(t *parsed.Table) float64 {
	last := len(t.Age) - 1
	return 2*t.Age[last] - t.Age[last-1]
}

// inDoubt reports whether it is not known, and matters, whether a table's last age is open.
func inDoubt(t *parsed.Table) bool {
	return t.Unlabelled && len(t.Age) > 2 && t.Age[len(t.Age)-1] < assumeOpenFrom
}

// oddsOfOpen returns the logarithm of the odds that a table's last age is open, given its numbers as
// they are under each reading. Tables of groups nearly always end in an open one, and those of
// single ages do at a round age.
func oddsOfOpen(t *parsed.Table, open, closed estimate.Data) float64 {
	last := t.Age[len(t.Age)-1]
	usually := -1.0
	if closedEnd(t) > last+1 {
		usually = 3
	} else if math.Mod(last, 5) == 0 {
		usually = 1
	}
	if evidence := closed.Misfit() - open.Misfit(); !math.IsNaN(evidence) {
		return usually + evidence
	}
	return usually
}

// judgeLastAges decides for the tables of a population whose last age is in doubt. Those of one file
// with the same ages are judged together, so that chance cannot make one year open and the next closed.
func judgeLastAges(drafts []*draft) {
	type ending struct {
		file      string
		last, end float64
	}
	endingOf := func(t *parsed.Table) ending { return ending{t.File, t.Age[len(t.Age)-1], closedEnd(t)} }
	alike := map[ending][]*parsed.Table{}
	for _, d := range drafts {
		for i := range d.sources {
			// A column of q says by itself whether anyone is left, and a producer's life tables end in an open age.
			if t := &d.sources[i]; inDoubt(t) && allMissing(t.Values[parsed.Qx]) && !math.IsNaN(lastRate(t)) && !d.producer().Modelled {
				alike[endingOf(t)] = append(alike[endingOf(t)], t)
			}
		}
	}
	for e, tables := range alike {
		open := lastTwo(tables)
		closed := open
		closed.End = e.end
		odds := oddsOfOpen(tables[0], open, closed)
		for _, d := range drafts {
			d.eachTable(func(t *parsed.Table) {
				if inDoubt(t) && endingOf(t) == e {
					d.takeLastAge(t, odds)
				}
			})
		}
	}
}

// eachTable visits what the draft's life tables are to be made from, and its counts.
func (d *draft) eachTable(visit func(*parsed.Table)) {
	for _, tables := range [][]parsed.Table{d.sources, d.counts} {
		for i := range tables {
			visit(&tables[i])
		}
	}
}

// lastRate returns the rate of a table's last age, or NaN.
func lastRate(t *parsed.Table) float64 {
	last := len(t.Age) - 1
	if t.Values[parsed.Deaths] != nil {
		return at(t, parsed.Deaths, last) / at(t, parsed.Exposure, last)
	}
	return at(t, parsed.Mx, last)
}

// lastTwo returns the last two ages of some tables together: the sums of their counts, or the means of their rates.
func lastTwo(tables []*parsed.Table) estimate.Data {
	total := func(c parsed.Column) []float64 {
		sums := make([]float64, 2)
		for _, t := range tables {
			values := t.Values[c]
			if values == nil {
				return nil
			}
			if top := values[len(values)-2:]; firstMissing(top) < 0 {
				floats.Add(sums, top)
			}
		}
		return sums
	}
	ages := tables[0].Age
	data := estimate.Data{Age: ages[len(ages)-2:], Deaths: total(parsed.Deaths), Exposure: total(parsed.Exposure), Mx: total(parsed.Mx)}
	floats.Scale(1/float64(len(tables)), data.Mx)
	return data
}

// takeLastAge makes a table's last age open or closed, and says so.
func (d *draft) takeLastAge(t *parsed.Table, oddsOfOpen float64) {
	last, end := t.Age[len(t.Age)-1], closedEnd(t)
	t.Unlabelled = false
	remedy := fmt.Sprintf("write %g+ if it is open, and %[1]g-%g if not", last, end-1)
	switch {
	case oddsOfOpen < 0:
		t.End = end
		d.once("last age taken as closed", parsed.Warning, t, fmt.Sprintf(
			"the last age, %g, has no plus, and its numbers go on from the age before, so it is taken as closed; %s", last, remedy))
	case oddsOfOpen < clearOdds:
		d.once("", parsed.Warning, t, fmt.Sprintf("the last age, %g, has no plus, and is taken as open although its numbers hardly show that; %s", last, remedy))
	default:
		d.once("", parsed.Note, t, fmt.Sprintf("the last age, %g, has no plus, and is taken as open, which its numbers fit", last))
	}
}

// endAlike brings deaths and exposures from two files to one end, and reports whether it could. Where
// one stops short of the other, the other's higher ages are dropped if the short one's last age is
// closed. If that is open they are left for join to add up.
func (d *draft) endAlike(deaths, exposures *parsed.Table) bool {
	short, long := deaths, exposures
	if long.Age[len(long.Age)-1] < short.Age[len(short.Age)-1] {
		short, long = long, short
	}
	if inDoubt(short) && len(long.Age) > 1 && slices.Contains(long.Age, closedEnd(short)) {
		end := closedEnd(short)
		open, closed := join(*deaths, *exposures), join(endAt(*deaths, end), endAt(*exposures, end))
		if len(open.Age) > 2 && len(closed.Age) > 2 {
			asClosed := lastTwo([]*parsed.Table{&closed})
			asClosed.End = end
			d.takeLastAge(short, oddsOfOpen(short, lastTwo([]*parsed.Table{&open}), asClosed))
		}
	}
	if inDoubt(long) && short.End == closedEnd(long) {
		long.End, long.Unlabelled = short.End, false // its twin's label says so
	}
	shared := layoutOf(deaths).Shared(layoutOf(exposures))
	if len(shared.Age) == 0 || shared.End != 0 && shared.End != deaths.End && shared.End != exposures.End {
		return false
	}
	if shared.End != 0 {
		*deaths, *exposures = endAt(*deaths, shared.End), endAt(*exposures, shared.End)
	}
	return true
}

func layoutOf(t *parsed.Table) measures.Layout { return measures.Layout{Age: t.Age, End: t.End} }

// endAt returns a table's counts below an age, at which it then ends.
func endAt(t parsed.Table, end float64) parsed.Table {
	n, _ := slices.BinarySearch(t.Age, end)
	t.Age, t.End, t.Unlabelled = t.Age[:n], end, false
	for c, values := range t.Values {
		if values != nil {
			t.Values[c] = values[:n]
		}
	}
	t.Causes = slices.Clone(t.Causes)
	for c := range t.Causes {
		t.Causes[c].Values = t.Causes[c].Values[:n]
	}
	return t
}
