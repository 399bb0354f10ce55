// Package glossary says in plain words what each measure is. The pages in the browser, the report and
// docs/glossary.md all take their text from it.
package glossary

import (
	"slices"

	"lifespan/measures"
	"lifespan/outputs"
)

// A Term is a measure, or another word that the results are told in.
type Term struct {
	// ID is a measure's column in the tables.
	ID, Name string
	// Meaning is one sentence that follows the name.
	Meaning string
	// Typical is the value of Swedish women in 2019, by the HMD, and Use says when to choose the measure.
	// Only a measure of lifespans has these.
	Typical, Use string
}

// The terms that are not measures.
const (
	ThresholdAge = "threshold_age"
	Omega        = "omega"
	Contribution = "contribution"
	Sensitivity  = "sensitivity"
	Flag         = "flag"
)

// Terms holds the measures of lifespans, those of fertility, and then the other words.
var Terms = []Term{
	{
		"ex", "Life expectancy",
		"The mean number of years that people would go on to live, if the death rates of one year held from then " +
			"on.",
		"84.7", "Always give it beside a measure of inequality.",
	},
	{
		"median", "Median lifespan",
		"The number of years after which half of the people have died.",
		"87.3", "For a typical lifespan that early deaths do not pull down.",
	},
	{
		"mode", "Modal age at death",
		"The commonest age at death among adults.",
		"90.4", "For longevity among the old, whatever happens to the young.",
	},
	{
		"q25", "Lower quartile",
		"The number of years after which a quarter of the people have died.",
		"80.0", "To follow early deaths.",
	},
	{
		"q75", "Upper quartile",
		"The number of years after which three quarters of the people have died.",
		"92.7", "To follow the long-lived.",
	},
	{
		"shared_ex", "Shared life expectancy",
		"The mean number of years for which two people born together are both alive.",
		"78.5", "For one number that rises with both the length and the equality of life.",
	},

	{
		"edagger", "Life disparity",
		"The mean number of years of life that a death cuts off, which is high where many die early.",
		"8.74", "The usual first choice. It is in years, and is readily split by age and cause.",
	},
	{
		"sd", "Standard deviation",
		"How far ages at death typically lie from their mean, with the farthest counting most.",
		"12.4", "For readers from statistics. Infant deaths weigh heavily, so it is often taken from age 10.",
	},
	{
		"aid", "Absolute Gini",
		"Half of the mean difference between the lifespans of two people picked at random.",
		"6.24", "For the Gini's view in years.",
	},
	{
		"variance", "Variance",
		"The square of the standard deviation of ages at death.",
		"154", "To split inequality exactly into parts between and within groups.",
	},
	{
		"mad", "Mean absolute deviation",
		"The mean distance between a lifespan and life expectancy.",
		"8.79", "For a spread in years that the earliest deaths sway less.",
	},
	{
		"iqr", "Interquartile range",
		"The span of ages in which the middle half of the deaths fall.",
		"12.7", "Where the data on infants or on the oldest are poor.",
	},
	{
		"c50", "Narrowest span of half the deaths",
		"The fewest years of age that together hold half of all deaths.",
		"11.6", "To see whether deaths crowd around the mode.",
	},

	{
		"gini", "Gini",
		"Half of the mean difference between two lifespans, as a share of life expectancy; it is 0 if all live " +
			"equally long.",
		"0.0737", "To compare populations whose life expectancies differ, and for readers who know it from incomes.",
	},
	{
		"cv", "Coefficient of variation",
		"The standard deviation as a share of life expectancy.",
		"0.147", "For the standard deviation's view across unlike life expectancies.",
	},
	{
		"entropy", "Life table entropy",
		"Life disparity as a share of life expectancy, which is also the per cent that life expectancy gains if " +
			"all death rates fall by 1%.",
		"0.103", "For life disparity's view across unlike life expectancies.",
	},
	{
		"drewnowski", "Drewnowski's index",
		"One less the Gini, so that a higher value means more equal lifespans.",
		"0.926", "To speak of equality and not of inequality.",
	},
	{
		"theil", "Theil's index",
		"How far each person's share of all years lived is from an equal share, on a logarithmic scale.",
		"0.0130", "To split relative inequality exactly into parts between and within groups.",
	},
	{
		"mld", "Mean log deviation",
		"The mean amount by which the logarithm of a lifespan falls short of that of life expectancy.",
		"0.0240", "Like Theil's index, but with more weight on the shortest lives. It needs single ages.",
	},
	{
		"varlog", "Variance of logarithms",
		"The variance of the logarithms of lifespans, which infant deaths decide almost alone.",
		"0.112", "Only to compare with studies that used it.",
	},
	{
		"atkinson", "Atkinson's index",
		"The share of life expectancy that a society would give up so that all live equally long, given how much " +
			"it dislikes inequality.",
		"0.00782", "To state that dislike openly, with measures.atkinson_aversion.",
	},

	{
		"gini_norm", "Normalized Gini",
		"The Gini as a share of the highest that is possible at the same life expectancy, if nobody outlives ω.",
		"0.241", "To ask whether inequality fell by more than longer life forces it to.",
	},
	{
		"sd_norm", "Normalized standard deviation",
		"The standard deviation as a share of the highest that is possible at the same life expectancy, if nobody " +
			"outlives ω.",
		"0.221", "For the same question about the standard deviation.",
	},
	{
		"edagger_norm", "Normalized life disparity",
		"Life disparity as a share of the highest that is possible at the same life expectancy, if nobody " +
			"outlives ω.",
		"0.277", "For the same question about life disparity.",
	},

	{
		ID: "tfr", Name: "Total fertility",
		Meaning: "The mean number of children that women would have, if the birth rates of one year held " +
			"throughout their lives.",
	},
	{
		ID: "mab", Name: "Mean age at birth",
		Meaning: "The mean age of mothers when their children are born, under the birth rates of one year.",
	},
	{
		ID: "vab", Name: "Variance of age at birth",
		Meaning: "How widely the ages of mothers are spread around their mean.",
	},

	{
		ID: ThresholdAge, Name: "Threshold age",
		Meaning: "The age below which saving lives makes lifespans more equal, and above which it makes them less " +
			"so.",
	},
	{
		ID: Omega, Name: "Maximal lifespan, ω",
		Meaning: "The age that nobody is assumed to outlive, which is 122 unless the settings give another.",
	},
	{
		ID: Contribution, Name: "Contribution",
		Meaning: "The part of a difference between two life tables that is due to the death rates of one age, " +
			"cause or subgroup; with any remainder, the parts add up to the difference.",
	},
	{
		ID: Sensitivity, Name: "Sensitivity",
		Meaning: "How much a measure would change if the death rate of one age fell by 1%.",
	},
	{
		ID: Flag, Name: "Flag",
		Meaning: "The mark of a life table that is possible but not believable, as when death rates fall through " +
			"old age; it is published, but left out of rankings and summaries.",
	},
}

// Of returns the term with an ID. One that is not known has only that for its name.
func Of(id string) Term {
	if i := slices.IndexFunc(Terms, func(t Term) bool { return t.ID == id }); i >= 0 {
		return Terms[i]
	}
	return Term{ID: id, Name: id}
}

// Index is the unit of a pure number.
const Index = "index"

// Unit returns what a measure is counted in, and nothing for another term.
func Unit(id string) string {
	m, isMeasure := measures.Parse(id)
	switch {
	case !isMeasure:
		return map[string]string{"tfr": "births per woman", "mab": "years", "vab": "years²"}[id]
	case outputs.MeasureUnit(m) == "":
		return Index
	}
	return outputs.MeasureUnit(m)
}
