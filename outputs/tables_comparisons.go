package outputs

// Comparisons is the table of the settings' [[compare]] blocks. The compare command prints its columns too.
var Comparisons = declare("comparisons",
	"The differences that the settings ask for, decomposed. Dimensions that are not used are null.",
	cols{
		{"name", Text, "", "the comparison's name"},
		measure, splitAge, cause,
		{"subgroup", Text, "", "the subgroup; all for composition"},
		{"effect", Text, "", "mortality or composition; by Arriaga's method, direct or indirect"},
	},
	cols{
		{"contribution", Double, asMeasure, "the contribution to the second table's value less the first's"},
		{"standard_error", Double, asMeasure,
			"its standard error; null without exposures, or if some deaths count in both tables"},
		{"total_standard_error", Double, asMeasure, "that of the measure's whole difference"},
		{"outlives", Double, share, "the chance that a member of the second table outlives one of the first"},
	}).addedFrom("standard_error")
