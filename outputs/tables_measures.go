package outputs

import "lifespan/measures"

// The tables that describe one life table at a time.
var (
	Measures = declare("measures", "Every measure of each life table, from its first age.",
		key(),
		cols{
			{"last_year", Integer, "", "the last year of the span"},
			{"age", Integer, years, "the table's first age"},
		},
		measureRange(measures.Ex, measures.C50),
		cols{{"flags", Text, "",
			"the checks that the table failed, separated by commas; null for a table that can be believed"}},
		measureRange(measures.Mode, measures.Atkinson)).addedFrom("flags")

	MeasuresByAge = declare("measures_by_age",
		"Every measure but the mode from other start ages, and over ranges of age.",
		key(span...),
		measureRange(measures.Ex, measures.C50), measureRange(measures.Q25, measures.Atkinson)).addedFrom("q25")

	LifeTables = declare("life_tables", "The life tables and their Lorenz curves.",
		key(age),
		cols{
			{"width", Integer, years, "the width of the interval; null for the open one"},
			{"mx", Double, perYear, "the death rate"},
			{"qx", Double, "", "the probability of dying in the interval"},
			{"ax", Double, years, "the time lived in the interval by those who die in it"},
			{"lx", Double, share, "survivors to the start of the interval"},
			{"dx", Double, share, "deaths in the interval"},
			{"person_years", Double, years, "the time lived in the interval, L"},
			{"ex", Double, years, "remaining life expectancy"},
			{"lorenz", Double, share, "the part of all years of life that falls to those who die below this age; " +
				"against 1 - lx it is the Lorenz curve"},
		})

	Thresholds = declare("thresholds",
		"The ages before which lower mortality reduces inequality, and after which it raises it.",
		key(), thresholdAges())

	Sensitivities = declare("sensitivities", "The effect of a 1% fall in one age's death rate.",
		key(age), core("the change in %s"))

	StandardErrors = declare("standard_errors", "Poisson standard errors, where exposures are known.",
		key(), core("the standard error of %s"))

	StandardErrorsByAge = declare("standard_errors_by_age", "The standard errors of the rows of measures_by_age.",
		key(span...), core("the standard error of %s"))

	ThresholdFunctions = declare("threshold_functions",
		"The curves behind the threshold ages, at the start of each interval.",
		key(age),
		cols{
			{"rho", Double, "per year",
				"ρ, the rate at which the death rate has fallen since the table before; null without one"},
			{"w", Double, "", "w = m·l·e, the weight of ρ in the change of ex"},
			{"big_w", Double, "per year",
				"W = (2·d − drewnowski)/ex; times w, the weight of ρ in the change of drewnowski"},
			{"d", Double, "", "D, the integral of l² from this age on, over T"},
			{"h", Double, "", "H, the cumulative hazard plus the entropy above this age"},
			{"mean_age", Double, years, "ā, the mean age of the living above this age"},
		}).extra()
)

var span = cols{
	{"age", Integer, years, "the start age"},
	{"age_to", Integer, years, "the end of the range; null if it is open"},
}

// measureColumns holds each measure's unit and meaning.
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
	measures.Median:      {Unit: years, Doc: "median remaining life; null over a range in which fewer than half die"},
	measures.IQR: {Unit: years, Doc: "the interquartile range of lifespans; " +
		"null over a range in which fewer than a quarter die"},
	measures.MAD: {Unit: years, Doc: "the mean absolute deviation of lifespans"},
	measures.C50: {Unit: years, Doc: "the shortest span of ages that holds half of the deaths; " +
		"null where the median is"},
	measures.Mode: {Unit: years, Doc: "the modal age at death, from a smooth curve; " +
		"null without a peak above age 30"},
	measures.Q25: {Unit: years, Doc: "the remaining life by which a quarter have died; " +
		"null over a range in which fewer do"},
	measures.Q75: {Unit: years, Doc: "the remaining life by which three quarters have died; " +
		"null over a range in which fewer do"},
	measures.Atkinson: {Doc: "Atkinson's index, with measures.atkinson_aversion"},
}

// MeasureUnit returns the unit of a measure. It is empty for a pure number, and for a value that
// is no measure.
func MeasureUnit(m measures.Measure) string {
	if !m.Valid() {
		return ""
	}
	return measureColumns[m].Unit
}

// measureRange returns a column for each measure from first to last. A table names both ends, so
// that a new measure does not push its later columns aside.
func measureRange(first, last measures.Measure) (columns cols) {
	for m := first; m <= last; m++ {
		columns = append(columns, Column{m.String(), Double, MeasureUnit(m), measureColumns[m].Doc})
	}
	return columns
}

// thresholdAges returns a column for each core measure of inequality.
func thresholdAges() (columns cols) {
	for _, c := range core("the threshold age of %s; null if there is none") {
		if c.Name != measures.Ex.String() {
			c.Unit = years
			columns = append(columns, c)
		}
	}
	return columns
}
