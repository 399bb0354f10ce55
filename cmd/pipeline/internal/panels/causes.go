package panels

import (
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
	"lifespan/transform"
)

type causeDecompositionsTable struct {
	keyed
	Age, YearFrom outputs.IntColumn
	Cause         outputs.TextColumn
	Measures      outputs.MeasureColumns
}

type causeEliminationTable struct {
	keyed
	Cause    outputs.TextColumn
	Measures outputs.MeasureColumns
}

func withCauses(y *transform.Year) decompose.CauseTable {
	return decompose.CauseTable{Table: y.Table, Shares: y.Shares}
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
		y := &s.years[i]
		if y.Shares == nil || !t.wanted {
			continue
		}
		changes, err := w.decomposer.Eliminate(withCauses(y))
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

// changesByCause fills cause_decompositions for the steps whose two years both have causes.
func (w *Worker) changesByCause(s *series, steps []int) {
	t, names := &w.tables.causeDecompositions, s.Causes()
	for _, i := range steps {
		from, to := &s.years[i-1], &s.years[i]
		if from.Shares == nil || to.Shares == nil || !t.wanted {
			continue
		}
		r, byCause, err := w.decomposer.ByCause(withCauses(from), withCauses(to))
		if err != nil {
			w.report(parsed.Warning, s.Key, to.Year, "the change is not split by cause: %v", err)
			continue
		}
		row := func(age int, cause string, contributions []float64) {
			t.add(s.Key, to.Year, 1)
			t.Age.Set(age)
			t.Cause.Set(cause)
			t.YearFrom.Set(from.Year)
			t.Measures.Set(contributions)
		}
		for a, age := range r.Age {
			for c, name := range names {
				contributions := atAge(byCause[c], a)
				row(int(age), name, contributions[:])
			}
		}
		if r.Remainder != nil {
			row(outputs.Null, "", r.Remainder)
		}
	}
}
