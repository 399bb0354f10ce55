package outputs

// Comparisons is the table of the settings' [[compare]] blocks. The compare command prints its columns too.
var Comparisons = declare("comparisons", "The differences that the settings ask for, decomposed. Dimensions that are not used are null.",
	cols{
		{"name", Text, "", "the comparison's name"},
		measure, splitAge, cause,
		{"subgroup", Text, "", "the subgroup; all for composition"},
		{"effect", Text, "", "mortality or composition"},
	},
	cols{{"contribution", Double, asMeasure, "the contribution to the second table's value less the first's"}})
