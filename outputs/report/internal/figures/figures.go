// Package figures makes the report's figures from a run's results.
package figures

import (
	"context"
	"errors"
	"regexp"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
)

type (
	row    = results.Row
	series = results.Series
	where  = results.Where
)

// These shorten what every drawing does with rows.
var (
	column = results.Column
	filter = results.Filter
	yearOf = results.Year
)

// texts returns the rows' texts in a column.
func texts(rows []row, name string) (list []string) {
	for _, one := range rows {
		list = append(list, one.Text(name))
	}
	return list
}

// tables lists those that a figure is drawn from.
func tables(list ...*outputs.Table) []*outputs.Table { return list }

// A Figure is a few charts under one caption.
type Figure struct {
	ID, Title, Caption string
	chart.Grid
	// Tables are those that it is drawn from, and Queries give the rows.
	Tables  []*outputs.Table
	Queries []results.Query
	// Terms are the glossary's words that a reader needs for it.
	Terms []string
}

// A Drawing makes the figures on one subject, or none if the results do not allow it.
type Drawing struct {
	// Name is the ID of its figure. If there are several, theirs have a number after it.
	Name    string
	Subject string
	// Needs says what the input or the settings must have for it.
	Needs string
	draw  func(*results.Results) []Figure
}

// What several drawings need.
const (
	needsChange = "consecutive years among the chosen ones, and the table decompositions"
	needsYears  = "forecast.enabled = true, and 20 years of "
)

// Drawings holds them all, in the order of the report.
var Drawings = []Drawing{
	{"trends", "Life expectancy and inequality over time", "the table measures", trends},
	{"ages_at_death", "Ages at death", "the table life_tables", agesAtDeath},
	{"versus", "One table against another", "another life table that starts at the same age", against},
	{"contributions", "The ages behind change", needsChange, contributions},
	{"gap", "Gaps", "both sexes or [[gaps.to]] blocks in the settings, and the table gaps", gaps},
	{"causes", "Causes of death", "this population's deaths by cause in the chosen years", causes},
	{"subgroups", "Subgroups", "this population's subgroups in the chosen years", subgroups},
	{"mortality_forecast", "Forecast of mortality", needsYears + "counts", forecasts(mortality)},
	{"fertility_forecast", "Forecast of fertility", needsYears + "births", forecasts(fertility)},
	{"comparison", "The settings' comparisons", "[[compare]] blocks in the settings", comparisons},
	{"places", "Populations side by side", "three or more in one year, from the same age", places},
	{"levels", "The Gini against life expectancy", "the table measures", levels(families[0])},
	{"levels_sd", "The standard deviation against life expectancy", "the table measures", levels(families[1])},
	{"levels_edagger", "Life disparity against life expectancy", "the table measures", levels(families[2])},
	{"correlations", "How closely inequality follows life expectancy", "the table correlations", correlations},
	{"joint_changes", "Changes from one year to the next", "consecutive years among the chosen ones", jointChanges},
	{"family_contributions", "The ages behind change, in nine measures", needsChange, familyContributions},
	{"thresholds", "Threshold ages", "the table thresholds", thresholds},
	{"sensitivity", "Where lower mortality would matter", "the table sensitivities", sensitivity},
	{"lorenz", "Lorenz curves and trends", "the table life_tables", lorenz},
	{"omega", "How much rests on the maximal lifespan", "the table omega_ranks", omega},
}

var numbered = regexp.MustCompile(`_\d+$`)

// Find returns the drawing of a name, or of a figure's ID, and reports whether there is one.
func Find(id string) (Drawing, bool) {
	name := numbered.ReplaceAllString(id, "")
	if i := slices.IndexFunc(Drawings, func(d Drawing) bool { return d.Name == name }); i >= 0 {
		return Drawings[i], true
	}
	return Drawing{}, false
}

// Draw makes the figures of some drawings, several at once, and returns what finish makes of each, by drawing.
func Draw[T any](ctx context.Context, r *results.Results, drawings []Drawing, finish func(*Figure) (T, error)) (
	[][]T, error,
) {
	drawn := make([][]T, len(drawings))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(r.Workers, 1))
	for i, d := range drawings {
		group.Go(func() error {
			own, failure := r.Fork(), ctx.Err()
			if failure != nil {
				return failure
			}
			err := own.Safely(func() {
				for _, f := range d.figures(own) {
					one, err := finish(&f)
					drawn[i], failure = append(drawn[i], one), errors.Join(failure, err)
				}
			})
			return errors.Join(err, failure)
		})
	}
	return drawn, group.Wait()
}

// figures returns those that have a chart, each with the queries and the tables that gave it rows.
func (d Drawing) figures(r *results.Results) []Figure {
	list := slices.DeleteFunc(d.draw(r), func(f Figure) bool { return f.Charts == nil })
	for i := range list {
		f := &list[i]
		f.Queries = slices.DeleteFunc(slices.Clone(r.Queries()), func(q results.Query) bool {
			return !slices.Contains(f.Tables, q.Table)
		})
		f.Tables = slices.DeleteFunc(f.Tables, func(t *outputs.Table) bool {
			return !slices.ContainsFunc(f.Queries, func(q results.Query) bool { return q.Table == t })
		})
	}
	return list
}

// A family is a measure of inequality in years, relative to life expectancy, and relative to its maximum.
type family struct {
	name     string
	id       string // what its figures' IDs end in
	measures []string
}

var families = []family{
	{"the Gini family", "", []string{"aid", "gini", "gini_norm"}},
	{"the standard deviation's family", "_sd", []string{"sd", "cv", "sd_norm"}},
	{"life disparity's family", "_edagger", []string{"edagger", "entropy", "edagger_norm"}},
}

// nineMeasures holds those of all families.
var nineMeasures = slices.Concat(families[0].measures, families[1].measures, families[2].measures)

// familyOf returns a measure's family, or else the Gini's.
func familyOf(measure string) family {
	i := slices.IndexFunc(families, func(f family) bool { return slices.Contains(f.measures, measure) })
	return families[max(i, 0)]
}

// Pair returns life expectancy and a measure to show beside it.
func Pair(measure string) []string {
	if measure == "ex" {
		return []string{"ex", "gini"}
	}
	return []string{"ex", measure}
}

// scaled multiplies values in place, and returns them.
func scaled(factor float64, values []float64) []float64 {
	floats.Scale(factor, values)
	return values
}
