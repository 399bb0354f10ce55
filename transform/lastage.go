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

// A reading is what a last age is taken to be.
type reading int

const (
	closed     reading = iota
	likelyOpen         // more by custom than by its numbers
	clearlyOpen
)

// closedEnd returns where a table's last group would end if it were as wide as the one before.
func closedEnd(t *parsed.Table) float64 {
	last := len(t.Age) - 1
	return 2*t.Age[last] - t.Age[last-1]
}

// inDoubt reports whether it is not known, and matters, whether a table's last age is open.
func inDoubt(t *parsed.Table) bool {
	return t.Unlabelled && len(t.Age) > 2 && t.Age[len(t.Age)-1] < assumeOpenFrom
}

// judge returns the reading of a table's last age, given its numbers as they are if it is open and if it is
// closed. Tables of groups nearly always end in an open one, and those of single ages do at a round age.
func judge(t *parsed.Table, asOpen, asClosed estimate.Data) reading {
	// Both of these are logarithms of the odds that the age is open.
	last, custom := t.Age[len(t.Age)-1], -1.0
	if closedEnd(t) > last+1 {
		custom = 3
	} else if math.Mod(last, 5) == 0 {
		custom = 1
	}
	evidence := asClosed.Misfit() - asOpen.Misfit()
	if math.IsNaN(evidence) {
		evidence = 0
	}
	// From age 90 the two readings differ so little that custom alone may settle it.
	const clearOdds, leastEvidence, littleAtStakeFrom = 2, 0.5, 90
	switch {
	case custom+evidence < 0:
		return closed
	case custom+evidence < clearOdds, evidence < leastEvidence && last < littleAtStakeFrom:
		return likelyOpen
	}
	return clearlyOpen
}

// judgeAlone returns the reading of a table of deaths or of exposures by itself. An open single age has
// several times the count of the age before it. A group's count tells too little.
func judgeAlone(t *parsed.Table, counted parsed.Column) reading {
	const closedBelow, openAbove = 1.2, 2
	last := len(t.Age) - 1
	switch ratio := at(t, counted, last) / at(t, counted, last-1); {
	case closedEnd(t) > t.Age[last]+1:
		return likelyOpen
	case ratio < closedBelow:
		return closed
	case ratio > openAbove:
		return clearlyOpen
	}
	return likelyOpen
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
			t := &d.sources[i]
			// A column of q says by itself whether anyone is left, and a producer's life tables end in an open age.
			settled := !allMissing(t.Values[parsed.Qx]) || d.producer().Modelled
			if inDoubt(t) && !settled && !math.IsNaN(lastRate(t)) {
				alike[endingOf(t)] = append(alike[endingOf(t)], t)
			}
		}
	}
	for e, tables := range alike {
		asOpen := lastTwo(tables)
		asClosed := asOpen
		asClosed.End = e.end
		taken := judge(tables[0], asOpen, asClosed)
		for _, d := range drafts {
			d.eachTable(func(t *parsed.Table) {
				if inDoubt(t) && endingOf(t) == e {
					d.takeLastAge(t, taken)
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
	data := estimate.Data{
		Age: ages[len(ages)-2:], Deaths: total(parsed.Deaths), Exposure: total(parsed.Exposure), Mx: total(parsed.Mx),
	}
	floats.Scale(1/float64(len(tables)), data.Mx)
	return data
}

// takeLastAge makes a table's last age open or closed, and says so.
func (d *draft) takeLastAge(t *parsed.Table, taken reading) {
	last, end := t.Age[len(t.Age)-1], closedEnd(t)
	t.Unlabelled = false
	remedy := fmt.Sprintf("write %g+ if it is open, and %[1]g-%g if not", last, end-1)
	switch taken {
	case closed:
		t.End = end
		d.once("last age taken as closed", parsed.Warning, t, fmt.Sprintf(
			"the last age, %g, has no plus, and its numbers go on from the age before, so it is taken as closed; %s",
			last, remedy))
	case likelyOpen:
		d.once("", parsed.Warning, t, fmt.Sprintf(
			"the last age, %g, has no plus, and is taken as open although its numbers hardly show that; %s",
			last, remedy))
	default:
		d.once("", parsed.Note, t, fmt.Sprintf(
			"the last age, %g, has no plus, and is taken as open, which its numbers fit", last))
	}
}

// endAlike brings deaths and exposures from two files to one end, and reports whether it could. If
// either ends in a closed age, both are cut at the last bound that they share. If both are open, they
// are left for join to add up.
func (d *draft) endAlike(deaths, exposures *parsed.Table) bool {
	d.judgeBeside(deaths, exposures, parsed.Deaths)
	d.judgeBeside(exposures, deaths, parsed.Exposure)
	shared := layoutOf(deaths).Shared(layoutOf(exposures))
	if shared.End != 0 && len(shared.Age) > 0 {
		*deaths, *exposures = endAt(*deaths, shared.End), endAt(*exposures, shared.End)
	}
	return len(shared.Age) > 0
}

// judgeBeside settles the last age of a table of deaths or of exposures, given its twin with the other.
// Two that end at one age without a label stay in doubt, to be judged as one table.
func (d *draft) judgeBeside(t, twin *parsed.Table, counted parsed.Column) {
	if !inDoubt(t) {
		return
	}
	end := closedEnd(t)
	switch {
	case t.Age[len(t.Age)-1] == twin.Age[len(twin.Age)-1]:
		if !twin.Unlabelled {
			t.End, t.Unlabelled = twin.End, false // the twin's label says it
		}
	case end > t.Age[len(t.Age)-1]+1 && slices.Contains(twin.Age, end):
		// A group needs its rate to be judged by, which the twin's finer ages give under both readings.
		deaths, exposures := *t, *twin
		if counted == parsed.Exposure {
			deaths, exposures = exposures, deaths
		}
		open, cut := join(deaths, exposures), join(endAt(deaths, end), endAt(exposures, end))
		if len(open.Age) > 1 && len(cut.Age) > 1 {
			asClosed := lastTwo([]*parsed.Table{&cut})
			asClosed.End = end
			d.takeLastAge(t, judge(t, lastTwo([]*parsed.Table{&open}), asClosed))
		}
	default:
		d.takeLastAge(t, judgeAlone(t, counted))
	}
}

func layoutOf(t *parsed.Table) measures.Layout { return measures.Layout{Age: t.Age, End: t.End} }
