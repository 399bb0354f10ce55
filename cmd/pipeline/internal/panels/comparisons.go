package panels

import (
	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/outputs"
)

// Comparisons fills the table comparisons.
func (w *Worker) Comparisons(results []*compare.Result) Output {
	if rows := w.rows[outputs.Comparisons]; rows != nil {
		for _, r := range results {
			for _, row := range r.Rows {
				age := outputs.Null
				if row.Age != nil {
					age = *row.Age
				}
				rows.Add(1).Text(r.Name, row.Measure.String()).Int(age).Text(row.Cause, row.Subgroup, row.Effect).Float(row.Contribution)
			}
		}
	}
	return w.finish()
}
