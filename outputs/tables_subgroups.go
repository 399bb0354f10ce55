package outputs

// The tables of populations that have subgroups.
var (
	SubgroupDecompositions = declare("subgroup_decompositions",
		"The change in the pooled population since year_from, "+
			"as effects of each subgroup's mortality and of composition.",
		key(splitAge, Column{"effect", Text, "", "mortality, or composition with subgroup all; null where the age is"}),
		yearFrom, contributions)

	BetweenWithin = declare("between_within",
		"The aid, edagger, mld, theil and variance of a mixed cohort of the subgroups, split in two.",
		key(measure),
		cols{
			{"within_groups", Double, asMeasure, "the inequality within the subgroups"},
			{"between_groups", Double, asMeasure,
				"the inequality between their means; for aid and edagger, what mixing the subgroups adds"},
		})
)
