package outputs

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
)

// Each file tables_NAME.go declares a family of tables, and cmd/pipeline/internal/panels/NAME.go
// fills them. Their names and columns are a contract with users: a column is added at the end of
// its table, and none is renamed, moved or removed.

// Tables returns all tables, in the order of the manual.
func Tables() []*Table {
	return []*Table{
		Measures, MeasuresByAge, LifeTables, Counts,
		Thresholds, ThresholdFunctions, Sensitivities, StandardErrors, StandardErrorsByAge,
		Decompositions, Changes, CauseDecompositions, CauseElimination, SubgroupDecompositions, BetweenWithin,
		Gaps, GapDecompositions, GapCauseDecompositions, Comparisons,
		Correlations, JointChanges, BestPractice,
		OmegaCrossings, OmegaRobustness, OmegaRanks, NormCrossings, NormRobustness,
		ForecastRates, ForecastMeasures, Populations, Problems,
	}
}

// The units that many columns have.
const (
	years     = "years"
	share     = "share of 1"
	perYear   = "per person-year"
	asMeasure = "the measure's"
)

type cols = []Column

// The columns that several tables have.
var (
	source     = Column{"source", Text, "", sourceCodes()}
	population = Column{"population", Text, "", "the population's code"}
	subgroup   = Column{"subgroup", Text, "", "the subgroup; all for the whole population"}
	sex        = Column{"sex", Text, "", "female, male or total"}
	year       = Column{"year", Integer, "", "the calendar year, or year of birth for a cohort; the first of a span"}
	age        = Column{"age", Integer, years, "the start of the age interval"}
	splitAge   = Column{"age", Integer, years, "the start of the age interval; null for what no age accounts for"}
	splitCause = Column{"cause", Text, "", "the cause of death; null where the age is"}
	measure    = Column{"measure", Text, "", "the measure's name"}
	cause      = Column{"cause", Text, "", "the cause of death"}
	yearFrom   = cols{{"year_from", Integer, "", "the year that the change is from"}}

	contributions = core("the contribution to the change in %s")
)

// sourceCodes lists the producers' codes as "a, b or c".
func sourceCodes() string {
	var codes []string
	for _, p := range parsed.Producers() {
		codes = append(codes, p.Source)
	}
	last := len(codes) - 1
	return strings.Join(codes[:last], ", ") + " or " + codes[last]
}

// key returns the columns that name a life table, and then others that belong to a row's key.
func key(more ...Column) cols {
	return slices.Concat(cols{source, population, subgroup, sex, year}, more)
}

// core returns a column for each core measure, described by a format with a place for its name.
func core(format string) (columns cols) {
	for m := range measures.NumCore {
		columns = append(columns, Column{m.String(), Double, MeasureUnit(m), fmt.Sprintf(format, m)})
	}
	return columns
}
