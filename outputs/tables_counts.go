package outputs

// Counts is the table of what the life tables were made from.
var Counts = declare("counts",
	"The deaths and exposures behind each life table, before any fit. "+
		"The age groups are the input's where the deaths are known, and else the life table's. "+
		"A life table with no deaths, exposures, causes or weights has no rows.",
	key(age, Column{"cause", Text, "", "the cause of death; null for all causes together"}),
	cols{
		{"deaths", Double, "", "the number of deaths, or the input's rate times its exposure; null if not known"},
		{"exposure", Double, "person-years",
			"the time lived by those at risk, the same on each cause's row; null if not known"},
		{"width", Integer, years, "the width of the age group; null for an open one"},
		{"share", Double, share,
			"the cause's part of the deaths at this age, and 0 if nobody died; null for all causes together"},
		{"weight", Double, "", "the size that the input gives a subgroup; " +
			"null where it gives none, and beside deaths at all but the first age"},
	})
