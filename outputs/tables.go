package outputs

import (
	"fmt"
	"slices"

	"lifespan/measures"
)

const (
	years     = "years"
	share     = "share of 1"
	asMeasure = "the measure's"
)

var measureColumns = [measures.NumMeasures]Column{
	measures.Ex:          {Unit: years, Doc: "life expectancy"},
	measures.Gini:        {Doc: "the Gini coefficient"},
	measures.AID:         {Unit: years, Doc: "the absolute Gini, half the mean difference between two lifespans"},
	measures.SD:          {Unit: years, Doc: "the standard deviation of lifespans"},
	measures.CV:          {Doc: "the coefficient of variation"},
	measures.EDagger:     {Unit: years, Doc: "life disparity, the mean life expectancy at death"},
	measures.Entropy:     {Doc: "life-table entropy"},
	measures.GiniNorm:    {Doc: "the Gini as a share of its maximum, given ex and omega"},
	measures.SDNorm:      {Doc: "sd as a share of its maximum, given ex and omega"},
	measures.EDaggerNorm: {Doc: "edagger as a share of its maximum, given ex and omega"},
	measures.SharedEx:    {Unit: years, Doc: "the mean time that two people are both alive"},
	measures.Drewnowski:  {Doc: "Drewnowski's index of equality, 1 - gini"},
	measures.Variance:    {Unit: "years²", Doc: "the variance of lifespans"},
	measures.Theil:       {Doc: "Theil's index"},
	measures.MLD:         {Doc: "the mean logarithmic deviation"},
	measures.VarLog:      {Doc: "the variance of the logarithm of lifespans"},
	measures.Median:      {Unit: years, Doc: "median remaining life"},
	measures.IQR:         {Unit: years, Doc: "the interquartile range of lifespans"},
	measures.MAD:         {Unit: years, Doc: "the mean absolute deviation of lifespans"},
	measures.C50:         {Unit: years, Doc: "the shortest span of ages that holds half of the deaths"},
}

// MeasureUnit returns the unit of a measure, which is empty for a pure number.
func MeasureUnit(m measures.Measure) string { return measureColumns[m].Unit }

// core returns a column for each core measure, described by a format with a place for its name.
func core(format string) (columns []Column) {
	for m := range measures.NumCore {
		columns = append(columns, Column{m.String(), Double, MeasureUnit(m), fmt.Sprintf(format, m)})
	}
	return columns
}

func everyMeasure() (columns []Column) {
	for m, c := range measureColumns {
		c.Name = measures.Measure(m).String()
		c.Type = Double
		columns = append(columns, c)
	}
	return columns
}

func thresholdAges() []Column {
	columns := core("the threshold age of %s; null if there is none")[1:]
	for i := range columns {
		columns[i].Unit = years
	}
	return columns
}

type cols = []Column

var (
	source     = Column{"source", Text, "", "hmd, who, hfd, csv or demo"}
	population = Column{"population", Text, "", "the population's code"}
	subgroup   = Column{"subgroup", Text, "", "the subgroup; all for the whole population"}
	sex        = Column{"sex", Text, "", "female, male or total"}
	year       = Column{"year", Integer, "", "the calendar year, or year of birth for a cohort; the first of a span"}
	age        = Column{"age", Integer, years, "the start of the age interval"}
	splitAge   = Column{"age", Integer, years, "the start of the age interval; null for what no age accounts for"}
	measure    = Column{"measure", Text, "", "the measure's name"}
	cause      = Column{"cause", Text, "", "the cause of death"}
	variant    = Column{"variant", Text, "", "plain, constrained, low or high"}
	kind       = Column{"kind", Text, "", "mortality or fertility"}
	yearFrom   = cols{{"year_from", Integer, "", "the year that the change is from"}}
)

// key returns the columns that name a life table, and then others that belong to a row's key.
func key(more ...Column) cols {
	return slices.Concat(cols{source, population, subgroup, sex, year}, more)
}

// The tables. Their names and columns are a contract with users: add, but never rename or remove.
var (
	Measures = declare("measures", "Every measure of each life table, from its first age.", key(),
		cols{{"last_year", Integer, "", "the last year of the span"}, {"age", Integer, years, "the table's first age"}}, everyMeasure())
	MeasuresByAge = declare("measures_by_age", "Every measure from other start ages, and over ranges of age.",
		key(Column{"age", Integer, years, "the start age"}, Column{"age_to", Integer, years, "the end of the range; null if it is open"}), everyMeasure())
	LifeTables = declare("life_tables", "The life tables and their Lorenz curves.", key(age), cols{
		{"width", Integer, years, "the width of the interval; null for the open one"},
		{"mx", Double, "per person-year", "the death rate"},
		{"qx", Double, "", "the probability of dying in the interval"},
		{"ax", Double, years, "the time lived in the interval by those who die in it"},
		{"lx", Double, share, "survivors to the start of the interval"},
		{"dx", Double, share, "deaths in the interval"},
		{"person_years", Double, years, "the time lived in the interval, L"},
		{"ex", Double, years, "remaining life expectancy"},
		{"lorenz", Double, share, "the part of all years of life that falls to those who die below this age; against 1 - lx it is the Lorenz curve"},
	})
	Thresholds     = declare("thresholds", "The ages before which lower mortality reduces inequality, and after which it raises it.", key(), thresholdAges())
	Sensitivities  = declare("sensitivities", "The effect of a 1% fall in one age's death rate.", key(age), core("the change in %s"))
	StandardErrors = declare("standard_errors", "Poisson standard errors, where exposures are known.", key(), core("the standard error of %s"))
	Decompositions = declare("decompositions", "Each age's contribution to the change since the year before.", key(splitAge), yearFrom, core("the contribution to the change in %s"))
	Changes        = declare("changes", "The change in each core measure since the year before, and its early and late parts.", key(measure), yearFrom, cols{
		{"change", Double, asMeasure, "the change"},
		{"early", Double, asMeasure, "the part from below the threshold age; null for ex"},
		{"late", Double, asMeasure, "the part from above the threshold age; null for ex"},
		{"standard_error", Double, asMeasure, "the standard error of the change; null without exposures"},
		{"remainder", Double, asMeasure, "the part that no age accounts for, from a change of age groups or of omega; usually 0"},
	})
	CauseDecompositions = declare("cause_decompositions", "Each age's and cause's contribution to the change since the year before.",
		key(splitAge, Column{"cause", Text, "", "the cause of death; null where the age is"}), yearFrom, core("the contribution to the change in %s"))
	CauseElimination = declare("cause_elimination", "What would change if a cause of death were gone.", key(cause),
		core("the change in %s; null if nobody would die in the open interval"))
	SubgroupDecompositions = declare("subgroup_decompositions", "The change in the pooled population since the year before, as effects of each subgroup's mortality and of composition.",
		key(splitAge, Column{"effect", Text, "", "mortality, or composition with subgroup all; null where the age is"}), yearFrom, core("the contribution to the change in %s"))
	BetweenWithin = declare("between_within", "The variance, Theil and MLD of a mixed cohort of the subgroups, split in two.", key(measure), cols{
		{"within_groups", Double, asMeasure, "the inequality within the subgroups"},
		{"between_groups", Double, asMeasure, "the inequality between their means"},
	})
	Comparisons = declare("comparisons", "The differences that the settings ask for, decomposed. Dimensions that are not used are null.", cols{
		{"name", Text, "", "the comparison's name"}, measure, splitAge, cause,
		{"subgroup", Text, "", "the subgroup; all for composition"}, {"effect", Text, "", "mortality or composition"},
	}, cols{{"contribution", Double, asMeasure, "the contribution to the second table's value less the first's"}})
	Correlations = declare("correlations", "The correlation between life expectancy and each inequality measure, in a window of years.", cols{source, sex, measure, year}, cols{
		{"n", Integer, "", "the population-years in the window"}, {"pearson", Double, "", "Pearson's r; null if n is below 3"},
	})
	JointChanges = declare("joint_changes", "How life expectancy and inequality moved together from one year to the next.", cols{
		source, sex, measure, {"year_from", Integer, "", "the first year of the period"}, {"year_to", Integer, "", "the last year of the period"},
	}, cols{
		{"n", Integer, "", "the pairs of consecutive years"},
		{"longer_more_equal", Double, share, "life expectancy rose and inequality fell"},
		{"longer_less_equal", Double, share, "both rose"},
		{"shorter_more_equal", Double, share, "both fell"},
		{"shorter_less_equal", Double, share, "life expectancy fell and inequality rose"},
		{"unchanged", Double, share, "either stayed exactly the same"},
	})
	BestPractice = declare("best_practice", "Each year's highest life expectancy and lowest inequality.", cols{source, sex, measure, year}, cols{
		population, {"value", Double, asMeasure, "the record"}, {"threshold_age", Double, years, "that population's threshold age; null for ex"},
	})
	OmegaCrossings = declare("omega_crossings", "The maximal lifespan at which two populations swap rank on gini_norm.", cols{
		source, sex, year, {"population_a", Text, "", "the population whose code sorts first"}, {"population_b", Text, "", "the other"},
	}, cols{{"omega", Double, years, "the crossing; null if there is none from the set omega up"}})
	OmegaRobustness = declare("omega_robustness", "How many pairs of populations keep their order on gini_norm as omega grows.", cols{
		source, sex, year, {"omega_to", Integer, years, "the upper bound: 130, 140, 160, 250 or 1000"},
	}, cols{{"pairs", Integer, "", "the pairs of populations"}, {"share_robust", Double, share, "those with no crossing from the set omega to the bound"}})
	OmegaRanks = declare("omega_ranks", "gini_norm and its rank at several maximal lifespans.", key(Column{"omega", Double, years, "the set omega, or one of the upper bounds"}), cols{
		{"gini_norm", Double, "", "the normalized Gini at that omega"}, {"rank", Integer, "", "1 for the most equal of the year's populations"},
	})
	ForecastRates = declare("forecast_rates", "Fitted and forecast rates.", key(variant, age), cols{
		{"rate", Double, "per person-year", "the death or fertility rate"},
		{"ax", Double, years, "as in life_tables; null for fertility"},
		{"dx", Double, share, "as in life_tables; null for fertility"},
		{"observed", Double, "per person-year", "events over exposure, in the fitted years"}, kind,
	})
	ForecastMeasures = declare("forecast_measures", "The summary measures of those rates.", key(variant, Column{"measure", Text, "", "ex and the constrained inequality measure, or tfr, mab and vab"}), cols{
		{"value", Double, asMeasure, "the measure of the variant's rates"},
		{"target", Double, asMeasure, "the value that they were held to; null for plain and in the fitted years"},
		{"observed", Double, asMeasure, "the measure of the data, in the fitted years"}, kind,
	})
	Populations = declare("populations", "The populations that have results.", cols{source, population}, cols{
		{"name", Text, "", "the name that the input gives, else the code"},
		{"first_year", Integer, "", "the first year with data"}, {"last_year", Integer, "", "the last year with data"},
		{"in_summaries", Boolean, "", "whether it counts in the tables that summarize over populations"},
	})
	Problems = declare("problems", "What was skipped, assumed or refused. What does not apply is null.", key(
		Column{"file", Text, "", "the input file"}, Column{"line", Integer, "", "the line in it"},
		Column{"severity", Text, "", "note, warning or error"}, Column{"message", Text, "", "what was found, and what was or can be done"}))
)
