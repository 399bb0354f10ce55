package panels

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
)

type causeDecompositionsTable struct {
	byCause
	YearFrom outputs.IntColumn
}

func (t *causeDecompositionsTable) label(d *difference) { t.YearFrom.Set(d.from.Year) }

type causeEliminationTable struct {
	keyed
	Cause    outputs.TextColumn
	Measures outputs.MeasureColumns
}

// atAge picks one age out of contributions by measure and age.
func atAge(contributions [][]float64, i int) (values measures.CoreValues) {
	for m := range values {
		values[m] = contributions[m][i]
	}
	return values
}

// eliminateCauses fills cause_elimination for the years that have causes.
func (w *Worker) eliminateCauses(s *series) {
	t, names := &w.tables.causeElimination, s.Causes()
	// By cause, null lists the years in which all changes are null, and partlyNull those in which only the
	// normalized measures' changes are.
	null, partlyNull := make([][]int, len(names)), make([][]int, len(names))
	for i := range s.years {
		y := &s.years[i].LifeTable
		if y.Shares == nil || !t.wanted {
			continue
		}
		changes, err := w.decomposer.Eliminate(decompose.CauseTable{Table: y.Table, Shares: y.Shares})
		if err != nil {
			w.report(parsed.Warning, s.Key, y.Year, "causes are not eliminated: %v", err)
		}
		for c, change := range changes {
			t.add(s.Key, y.Year, 1)
			t.Cause.Set(names[c])
			t.Measures.Set(change)
			if math.IsNaN(change[measures.Ex]) {
				null[c] = append(null[c], y.Year)
			} else if floats.HasNaN(change) {
				partlyNull[c] = append(partlyNull[c], y.Year)
			}
		}
	}
	for c, name := range names {
		w.noteNulls(s.Key, null[c], fmt.Sprintf("the elimination of %.60q is null", name),
			"without that cause so few old people would die that the mean age at death would pass 122")
		w.noteNulls(s.Key, partlyNull[c], fmt.Sprintf("the elimination of %.60q has null normalized measures", name),
			"the mean age at death, with that cause or without, is not below measures.omega")
	}
}
