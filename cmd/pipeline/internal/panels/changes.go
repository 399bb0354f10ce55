package panels

import (
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/outputs"
)

type decompositionsTable struct {
	byAge
	YearFrom outputs.IntColumn
}

func (t *decompositionsTable) label(d *difference) { t.YearFrom.Set(d.from.Year) }

type changesTable struct {
	byMeasure
	YearFrom outputs.IntColumn
	Change   outputs.FloatColumn
}

func (t *changesTable) label(d *difference, size float64) {
	t.YearFrom.Set(d.from.Year)
	t.Change.Set(size)
}

// byName returns the measures before end for which keep is true, or all of them if it is nil. They are in the
// order of their names, which is that of rows.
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
	coreByName = byName(measures.NumCore, nil)
	// The summaries keep the rows that they were released with, which end before the mode.
	inequalityByName = byName(measures.Mode, measures.Measure.Inequality)
)

// steps returns the indexes of the years whose change from the table before is decomposed.
func (w *Worker) steps(s *series) (steps []int) {
	for i := 1; i < len(s.years); i++ {
		from := &s.years[i-1]
		to := &s.years[i]
		switch {
		case !w.follows(from, to):
		case from.Age[0] != to.Age[0]:
			w.report(parsed.Warning, s.Key, to.Year,
				"the change is not decomposed, as the table starts at age %g and the one before at %g",
				to.Age[0], from.Age[0])
		default:
			steps = append(steps, i)
		}
	}
	if len(s.years) > 1 && steps == nil && !w.Decomposition.BridgeGaps && parsed.ProducerOf(s.Source).Own {
		w.report(parsed.Note, s.Key, 0, "no change is decomposed, as no two years follow each other; "+
			"decomposition.bridge_gaps = true spans the gaps")
	}
	return steps
}

// follows reports whether one of a series' tables is compared with the one before it.
func (w *Worker) follows(from, to *measured) bool {
	return to.Year <= from.LastYear+1 || w.Decomposition.BridgeGaps
}

// changes fills the tables of change for a series' steps.
func (w *Worker) changes(s *series, steps []int) {
	var list []difference
	for _, i := range steps {
		list = append(list, difference{from: &s.years[i-1], to: &s.years[i]})
	}
	w.differences(list, &w.tables.decompositions, &w.tables.changes, &w.tables.causeDecompositions)
}
