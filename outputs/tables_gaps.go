package outputs

var gap = Column{"gap", Text, "", "sex for women less men, or the name of a block [[gaps.to]]"}

// The tables of differences between two life tables.
var (
	Gaps = declare("gaps", "Each core measure's difference from another table, and its early and late parts.",
		key(gap, measure),
		cols{
			{"versus", Text, "", "the other table's key, as compare takes it; expected for a forecast"},
			{"difference", Double, asMeasure, "this table's value less the other's"},
		},
		parts("difference"),
		cols{{"outlives", Double, share,
			"the chance that a member of this table outlives one of the other; the same for every measure"}})

	GapDecompositions = declare("gap_decompositions", "Each age's contribution to a gap.",
		key(gap, splitAge), core("the contribution to the difference in %s"))

	GapCauseDecompositions = declare("gap_cause_decompositions", "Each age's and cause's contribution to a gap.",
		key(gap, splitAge, splitCause), core("the contribution to the difference in %s"))
)
