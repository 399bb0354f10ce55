package panels

import (
	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/outputs"
)

type comparisonsTable struct {
	table
	Name, Measure, Cause, Subgroup, Effect                    outputs.TextColumn
	Age                                                       outputs.IntColumn
	Contribution, StandardError, TotalStandardError, Outlives outputs.FloatColumn
}

// Comparisons fills the table comparisons with the results of the settings' [[compare]] blocks.
func (w *Worker) Comparisons(results []*compare.Result) Output {
	t := &w.tables.comparisons
	if !t.wanted {
		return Output{}
	}
	for _, r := range results {
		for _, row := range r.Rows {
			age := outputs.Null
			if row.Age != nil {
				age = *row.Age
			}
			t.rows.Add(1)
			t.Name.Set(r.Name)
			t.Measure.Set(row.Measure.String())
			t.Age.Set(age)
			t.Cause.Set(row.Cause)
			t.Subgroup.Set(row.Subgroup)
			t.Effect.Set(row.Effect)
			t.Contribution.Set(row.Contribution)
			t.StandardError.Set(row.StandardError)
			t.TotalStandardError.Set(r.TotalErrors[row.Measure])
			t.Outlives.Set(r.Outlives)
		}
	}
	return w.finish()
}
