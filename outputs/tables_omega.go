package outputs

// The tables on how rankings by gini_norm depend on the maximal lifespan.
var (
	OmegaCrossings = declare("omega_crossings", "The maximal lifespan at which two populations swap rank on gini_norm.",
		cols{
			source, sex, year,
			{"population_a", Text, "", "the population whose code sorts first"},
			{"population_b", Text, "", "the other"},
		},
		cols{{"omega", Double, years, "the crossing; null if there is none from the set omega up"}})

	OmegaRobustness = declare("omega_robustness", "How many pairs of populations keep their order on gini_norm as omega grows.",
		cols{source, sex, year, {"omega_to", Integer, years, "the upper bound: 130, 140, 160, 250 or 1000"}},
		cols{
			{"pairs", Integer, "", "the pairs of populations"},
			{"share_robust", Double, share, "those with no crossing from the set omega to the bound"},
		})

	OmegaRanks = declare("omega_ranks", "gini_norm and its rank at several maximal lifespans.",
		key(Column{"omega", Double, years, "the set omega, or one of the upper bounds"}),
		cols{
			{"gini_norm", Double, "", "the normalized Gini at that omega"},
			{"rank", Integer, "", "1 for the most equal of the year's populations"},
		})
)
