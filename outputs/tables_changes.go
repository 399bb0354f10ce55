package outputs

// The tables of change from one year to the next.
var (
	Decompositions = declare("decompositions", "Each age's contribution to the change since year_from.",
		key(splitAge), yearFrom, contributions)

	Changes = declare("changes", "The change in each core measure since year_from, and its early and late parts.",
		key(measure), yearFrom,
		cols{{"change", Double, asMeasure, "the change"}}, parts("change"))
)

// parts returns the columns that a change and a gap have alike.
func parts(whole string) cols {
	return cols{
		{"early", Double, asMeasure, "the part from below the threshold age; null for ex"},
		{"late", Double, asMeasure, "the part from above the threshold age; null for ex"},
		{"standard_error", Double, asMeasure,
			"the standard error of the " + whole + "; null without exposures, or if some deaths count in both tables"},
		{"remainder", Double, asMeasure,
			"the part that no age accounts for, from different age groups or omegas; usually 0"},
	}
}
