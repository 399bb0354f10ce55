package panels

import (
	"math"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
)

type decompositionsTable struct {
	keyed
	Age, YearFrom outputs.IntColumn
	Measures      outputs.MeasureColumns
}

type changesTable struct {
	keyed
	Measure                                       outputs.TextColumn
	YearFrom                                      outputs.IntColumn
	Change, Early, Late, StandardError, Remainder outputs.FloatColumn
}

// byName returns measures in the order of their names, which is that of rows.
func byName(end measures.Measure, keep func(measures.Measure) bool) (list []measures.Measure) {
	for m := range end {
		if keep == nil || keep(m) {
			list = append(list, m)
		}
	}
	slices.SortFunc(list, func(a, b measures.Measure) int { return strings.Compare(a.String(), b.String()) })
	return list
}

var (
	coreByName       = byName(measures.NumCore, nil)
	inequalityByName = byName(measures.NumMeasures, measures.Measure.Inequality)
)

// steps returns the indexes of the years whose change from the table before is decomposed.
func (w *Worker) steps(s *series) (steps []int) {
	for i := 1; i < len(s.years); i++ {
		from := &s.years[i-1]
		to := &s.years[i]
		switch {
		case to.Year > from.LastYear+1 && !w.Decomposition.BridgeGaps:
		case from.Age[0] != to.Age[0]:
			w.report(parsed.Warning, s.Key, to.Year, "the change is not decomposed, as the table starts at age %g and the one before at %g", to.Age[0], from.Age[0])
		default:
			steps = append(steps, i)
		}
	}
	if len(s.years) > 1 && steps == nil && !w.Decomposition.BridgeGaps && parsed.ProducerOf(s.Source).Own {
		w.report(parsed.Note, s.Key, 0, "no change is decomposed, as no two years follow each other; decomposition.bridge_gaps = true spans the gaps")
	}
	return steps
}

// changes fills the decompositions by age, and their early and late parts.
func (w *Worker) changes(s *series, steps []int) {
	if !w.tables.decompositions.wanted && !w.tables.changes.wanted {
		return
	}
	pairs := make([]decompose.Pair, len(steps))
	for n, i := range steps {
		pairs[n] = decompose.Pair{From: s.years[i-1].Table, To: s.years[i].Table}
	}
	err := w.decomposer.Each(pairs, func(n int, r *decompose.Result) {
		i := steps[n]
		if r.Inexact {
			w.report(parsed.Warning, s.Key, s.years[i].Year, "Horiuchi's integral did not settle, and what it misses has a null age; the stepwise method is exact")
		}
		w.contributions(s, i, r)
		w.earlyAndLate(s, i, r)
	})
	if err != nil {
		panic(err) // steps leaves out the only pairs that could fail
	}
}

// contributions fills the rows of decompositions for the change that leads to the i-th year.
func (w *Worker) contributions(s *series, i int, r *decompose.Result) {
	t := &w.tables.decompositions
	if !t.wanted {
		return
	}
	from, to := s.years[i-1].Year, s.years[i].Year
	t.add(s.Key, to, len(r.Age))
	t.Age.SetEach(r.Age)
	t.YearFrom.Set(from)
	t.Measures.SetEach(r.Contribution)
	if r.Remainder != nil {
		t.add(s.Key, to, 1)
		t.Age.Set(outputs.Null)
		t.YearFrom.Set(from)
		t.Measures.Set(r.Remainder)
	}
}

// earlyAndLate fills the rows of changes for the change that leads to the i-th year.
func (w *Worker) earlyAndLate(s *series, i int, r *decompose.Result) {
	t := &w.tables.changes
	if !t.wanted {
		return
	}
	from, to := &s.observations[i-1], &s.observations[i]
	standardErrors := measures.DifferenceErrors(s.errors[i-1], s.errors[i])
	for _, m := range coreByName {
		early, late := math.NaN(), math.NaN()
		if m != measures.Ex {
			early, late = r.EarlyLate(int(m), from.Thresholds[m], to.Thresholds[m])
		}
		remainder := 0.0
		if r.Remainder != nil {
			remainder = r.Remainder[m]
		}
		t.add(s.Key, to.Year, 1)
		t.Measure.Set(m.String())
		t.YearFrom.Set(from.Year)
		t.Change.Set(to.Values[m] - from.Values[m])
		t.Early.Set(early)
		t.Late.Set(late)
		t.StandardError.Set(standardErrors[m])
		t.Remainder.Set(remainder)
	}
}
