package outputs

// The tables by cause of death.
var (
	CauseDecompositions = declare("cause_decompositions",
		"Each age's and cause's contribution to the change since year_from.",
		key(splitAge, splitCause),
		yearFrom, contributions)

	CauseElimination = declare("cause_elimination", "What would change if a cause of death were gone.",
		key(cause), core("the change in %s; null if the mean age at death would pass 122"))
)
