package panels

import (
	"fmt"
	"slices"

	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

// tables holds one worker's rows of every table. Each field's type names the table's columns, and
// stands in the file that fills them.
type tables struct {
	measures               measuresTable
	measuresByAge          measuresByAgeTable
	lifeTables             lifeTablesTable
	counts                 countsTable
	thresholds             thresholdsTable
	sensitivities          sensitivitiesTable
	standardErrors         standardErrorsTable
	decompositions         decompositionsTable
	changes                changesTable
	causeDecompositions    causeDecompositionsTable
	causeElimination       causeEliminationTable
	subgroupDecompositions subgroupDecompositionsTable
	betweenWithin          betweenWithinTable
	comparisons            comparisonsTable
	correlations           correlationsTable
	jointChanges           jointChangesTable
	bestPractice           bestPracticeTable
	omegaCrossings         omegaCrossingsTable
	omegaRobustness        omegaRobustnessTable
	omegaRanks             omegaRanksTable
	standardErrorsByAge    standardErrorsByAgeTable
	thresholdFunctions     thresholdFunctionsTable
	gaps                   gapsTable
	gapDecompositions      gapDecompositionsTable
	gapCauseDecompositions gapCauseDecompositionsTable
	normCrossings          normCrossingsTable
	normRobustness         normRobustnessTable
	forecastRates          forecastRatesTable
	forecastMeasures       forecastMeasuresTable
	populations            populationsTable
	problems               problemsTable

	all []*table
}

// newTables binds every table to its declaration, wanted or not. It panics if they do not match,
// so that such a fault shows in any run and any test.
func newTables(output configs.Output) *tables {
	t := &tables{}
	columnsOf := map[*outputs.Table]interface{ base() *table }{
		outputs.Measures:               &t.measures,
		outputs.MeasuresByAge:          &t.measuresByAge,
		outputs.LifeTables:             &t.lifeTables,
		outputs.Counts:                 &t.counts,
		outputs.Thresholds:             &t.thresholds,
		outputs.Sensitivities:          &t.sensitivities,
		outputs.StandardErrors:         &t.standardErrors,
		outputs.Decompositions:         &t.decompositions,
		outputs.Changes:                &t.changes,
		outputs.CauseDecompositions:    &t.causeDecompositions,
		outputs.CauseElimination:       &t.causeElimination,
		outputs.SubgroupDecompositions: &t.subgroupDecompositions,
		outputs.BetweenWithin:          &t.betweenWithin,
		outputs.Comparisons:            &t.comparisons,
		outputs.Correlations:           &t.correlations,
		outputs.JointChanges:           &t.jointChanges,
		outputs.BestPractice:           &t.bestPractice,
		outputs.OmegaCrossings:         &t.omegaCrossings,
		outputs.OmegaRobustness:        &t.omegaRobustness,
		outputs.OmegaRanks:             &t.omegaRanks,
		outputs.StandardErrorsByAge:    &t.standardErrorsByAge,
		outputs.ThresholdFunctions:     &t.thresholdFunctions,
		outputs.Gaps:                   &t.gaps,
		outputs.GapDecompositions:      &t.gapDecompositions,
		outputs.GapCauseDecompositions: &t.gapCauseDecompositions,
		outputs.NormCrossings:          &t.normCrossings,
		outputs.NormRobustness:         &t.normRobustness,
		outputs.ForecastRates:          &t.forecastRates,
		outputs.ForecastMeasures:       &t.forecastMeasures,
		outputs.Populations:            &t.populations,
		outputs.Problems:               &t.problems,
	}
	for _, declared := range outputs.Tables() {
		columns := columnsOf[declared]
		if columns == nil {
			panic(fmt.Sprintf("panels: nothing fills the table %s", declared.Name))
		}
		base := columns.base()
		base.rows = outputs.NewRows(declared)
		base.wanted = Wanted(output, declared)
		if err := base.rows.Bind(columns); err != nil {
			panic(err)
		}
		t.all = append(t.all, base)
	}
	return t
}

// Wanted reports whether the settings ask for a table. problems is written whatever they say, as
// the log shows only the first few warnings.
func Wanted(output configs.Output, t *outputs.Table) bool {
	if t == outputs.Problems {
		return true
	}
	named := slices.Contains(output.Tables, t.Name) || slices.Contains(output.Extra, t.Name)
	return (named || output.Tables == nil && !t.Extra) && !slices.Contains(output.Skip, t.Name)
}

// Binding once at start-up finds a mismatch before any input is read.
func init() { newTables(configs.Output{}) }

// A table is the rows that a worker has for one output table.
type table struct {
	rows   *outputs.Rows
	wanted bool // The settings ask for the table.
}

func (t *table) base() *table { return t }

// A keyed table has rows that belong to one life table.
type keyed struct {
	table
	Source, Population, Subgroup, Sex outputs.TextColumn
	Year                              outputs.IntColumn
}

// add starts a run of n rows, and fills in their key.
func (t *keyed) add(key parsed.Key, year, n int) {
	t.rows.Add(n)
	t.Source.Set(key.Source)
	t.Population.Set(key.Population)
	t.Subgroup.Set(key.Subgroup)
	t.Sex.Set(key.Sex)
	t.Year.Set(year)
}

// A grouped table has rows that belong to a Group of populations.
type grouped struct {
	table
	Source, Sex outputs.TextColumn
}

// add starts a run of n rows, and fills in their source and sex.
func (t *grouped) add(g *Group, n int) {
	t.rows.Add(n)
	t.Source.Set(g.Source)
	t.Sex.Set(g.Sex)
}
