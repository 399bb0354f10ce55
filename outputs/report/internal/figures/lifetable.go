package figures

import (
	"fmt"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
)

const deathsCaption = "Of 100 people who live under that year's death rates, so many die at each year of age, and " +
	"so many are still alive. The narrower the hump of deaths, the more equal the lifespans. Deaths in the open age " +
	"group are not drawn."

// agesAtDeath draws the deaths and the survivors of the chosen populations' life tables in one year.
func agesAtDeath(r *results.Results) []Figure {
	if r.Chosen == nil {
		return nil
	}
	f := Figure{
		ID: "ages_at_death", Title: "Ages at death in " + results.YearsOf(r.Shown()),
		Caption: deathsCaption, Tables: tables(outputs.LifeTables),
	}
	deaths := chart.New("Deaths", "Age (years)", "Deaths at each year of age (%)")
	alive := chart.New("Survivors", "Age (years)", "Still alive (%)")
	for i, s := range r.Chosen {
		covering := r.TablesIn([]series{s}, r.ShownYear())
		if covering == nil {
			f.Caption += fmt.Sprintf(" There is no table of %s in that year.", r.FullName(s))
			continue
		}
		rows := r.RowsIn(outputs.LifeTables, s.Where(), yearOf(covering[0]), "year", "age", "lx", "dx")
		label := r.TableName(covering[0])
		if results.IsFlagged(covering[0]) {
			label += " (flagged)"
		}
		var middles, shares []float64
		for _, cell := range perYearOfAge(rows, "dx", 100) {
			middles, shares = append(middles, (cell.Y.Least+cell.Y.Most)/2), append(shares, cell.Value)
		}
		deaths.Line(label, chart.Pen(i), middles, shares)
		alive.Line(label, chart.Pen(i), column(rows, "age"), scaled(100, column(rows, "lx")))
	}
	deaths.Y.Include(0)
	f.Add(deaths, alive)
	return []Figure{f}
}
