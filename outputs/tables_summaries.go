package outputs

// The tables that summarize over a source's populations.
var (
	Correlations = declare("correlations",
		"The correlation between life expectancy and each inequality measure, in a window of years.",
		cols{source, sex, measure, year},
		cols{
			{"n", Integer, "", "the population-years in the window"},
			{"pearson", Double, "", "Pearson's r; null if n is below 3, or if the values do not vary"},
		})

	JointChanges = declare("joint_changes",
		"How life expectancy and inequality moved together from one year to the next.",
		cols{
			source, sex, measure,
			{"year_from", Integer, "", "the first year of the period"},
			{"year_to", Integer, "", "the last year of the period"},
		},
		cols{
			{"n", Integer, "", "the pairs of consecutive years"},
			{"longer_more_equal", Double, share, "life expectancy rose and inequality fell"},
			{"longer_less_equal", Double, share, "both rose"},
			{"shorter_more_equal", Double, share, "both fell"},
			{"shorter_less_equal", Double, share, "life expectancy fell and inequality rose"},
			{"unchanged", Double, share, "either stayed exactly the same"},
		})

	BestPractice = declare("best_practice", "Each year's highest life expectancy and lowest inequality.",
		cols{source, sex, measure, year},
		cols{
			population,
			{"value", Double, asMeasure, "the record"},
			{"threshold_age", Double, years, "that population's threshold age; null for ex, or if it has none"},
			{"n", Integer, "", "the populations that had data that year, and that count in the summaries"},
		}).addedFrom("n")
)
