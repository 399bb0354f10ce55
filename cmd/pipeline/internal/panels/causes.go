package panels

import (
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
	"lifespan/transform"
)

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

func (w *Worker) causes(s *series, steps []int) {
	names := s.Causes()
	for i := range s.years {
		y := &s.years[i]
		if y.Shares == nil || !w.wants(outputs.CauseElimination) {
			continue
		}
		changes, err := w.decomposer.Eliminate(withCauses(y))
		if err != nil {
			w.report(parsed.Warning, s.Key, y.Year, "causes are not eliminated: %v", err)
		}
		for c, change := range changes {
			w.add(outputs.CauseElimination, s.Key, y.Year, 1).Text(names[c]).Float(change...)
		}
	}
	for _, i := range steps {
		from := &s.years[i-1]
		to := &s.years[i]
		if from.Shares == nil || to.Shares == nil || !w.wants(outputs.CauseDecompositions) {
			continue
		}
		r, split, err := w.decomposer.ByCause(withCauses(from), withCauses(to))
		if err != nil {
			w.report(parsed.Warning, s.Key, to.Year, "the change is not split by cause: %v", err)
			continue
		}
		for a, age := range r.Age {
			for c, name := range names {
				values := atAge(split[c], a)
				w.add(outputs.CauseDecompositions, s.Key, to.Year, 1).Int(int(age)).Text(name).Int(from.Year).Float(values[:]...)
			}
		}
		if r.Remainder != nil {
			w.add(outputs.CauseDecompositions, s.Key, to.Year, 1).Int(outputs.Null).Text("").Int(from.Year).Float(r.Remainder...)
		}
	}
}
