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
	if len(s.years) > 1 && steps == nil && !w.Decomposition.BridgeGaps && s.Source == parsed.CSV {
		w.report(parsed.Note, s.Key, 0, "no change is decomposed, as no two years follow each other; decomposition.bridge_gaps = true spans the gaps")
	}
	return steps
}

// changes fills the decompositions by age, and their early and late parts.
func (w *Worker) changes(s *series, steps []int) {
	if !w.wants(outputs.Decompositions, outputs.Changes) {
		return
	}
	pairs := make([]decompose.Pair, len(steps))
	for n, i := range steps {
		pairs[n] = decompose.Pair{From: s.years[i-1].Table, To: s.years[i].Table}
	}
	err := w.decomposer.Each(pairs, func(n int, r *decompose.Result) {
		i := steps[n]
		from := &s.observations[i-1]
		to := &s.observations[i]
		if r.Inexact {
			w.report(parsed.Warning, s.Key, to.Year, "Horiuchi's integral did not settle, and what it misses has a null age; the stepwise method is exact")
		}
		if rows := w.add(outputs.Decompositions, s.Key, to.Year, len(r.Age)); rows != nil {
			rows.Ints(r.Age).Int(from.Year).Floats(r.Contribution...)
			if r.Remainder != nil {
				w.add(outputs.Decompositions, s.Key, to.Year, 1).Int(outputs.Null, from.Year).Float(r.Remainder...)
			}
		}
		if !w.wants(outputs.Changes) {
			return
		}
		for _, m := range coreByName {
			early := math.NaN()
			late := math.NaN()
			remainder := 0.0
			if m != measures.Ex {
				early, late = r.EarlyLate(int(m), from.Thresholds[m], to.Thresholds[m])
			}
			if r.Remainder != nil {
				remainder = r.Remainder[m]
			}
			// The two years' deaths are independent.
			se := math.Hypot(s.errors[i-1][m], s.errors[i][m])
			w.add(outputs.Changes, s.Key, to.Year, 1).Text(m.String()).Int(from.Year).Float(to.Values[m]-from.Values[m], early, late, se, remainder)
		}
	})
	if err != nil {
		panic(err) // steps leaves out the only pairs that could fail
	}
}
