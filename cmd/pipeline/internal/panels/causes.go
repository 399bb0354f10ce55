package panels

import (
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
		}
	}
}
