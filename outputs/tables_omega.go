package outputs

import "slices"

var (
	normalized = Column{"measure", Text, "", "gini_norm, sd_norm or edagger_norm"}
	pair       = cols{
		{"population_a", Text, "", "the population whose code sorts first"},
		{"population_b", Text, "", "the other"},
	}
	crossing = cols{{"omega", Double, years, "the crossing; null if there is none from the set omega up"}}
	robust   = cols{
		{"pairs", Integer, "", "the pairs of populations"},
		{"share_robust", Double, share, "those with no crossing from the set omega to the bound"},
	}
)

// The tables on how rankings by the normalized measures depend on the maximal lifespan.
var (
	OmegaCrossings = declare("omega_crossings", "The maximal lifespan at which two populations swap rank on gini_norm.",
		slices.Concat(cols{source, sex, year}, pair), crossing)

	OmegaRobustness = declare("omega_robustness",
		"How many pairs of populations keep their order on gini_norm as omega grows.",
		cols{source, sex, year, {"omega_to", Integer, years, "the upper bound: 130, 140, 160, 250 or 1000"}}, robust)

	OmegaRanks = declare("omega_ranks", "gini_norm and its rank at several maximal lifespans.",
		key(Column{"omega", Double, years, "the set omega, or 130, 140, 160, 250 or 1000"}),
		cols{
			{"gini_norm", Double, "", "the normalized Gini at that omega"},
			{"rank", Integer, "", "1 for the most equal of the year's populations"},
		})

	NormCrossings = declare("norm_crossings", "omega_crossings for each of the three normalized measures.",
		slices.Concat(cols{source, sex, normalized, year}, pair), crossing).extra()

	NormRobustness = declare("norm_robustness",
		"omega_robustness for each of the three normalized measures, up to bounds of your choice.",
		cols{source, sex, normalized, year, {"omega_to", Integer, years, "one of summaries.omega_bounds"}}, robust)
)
