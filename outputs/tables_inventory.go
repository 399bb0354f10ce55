package outputs

// The tables that say what the input held, and what was wrong with it.
var (
	Populations = declare("populations", "The populations that have results.",
		cols{source, population},
		cols{
			{"name", Text, "", "the name that the input gives, else the code"},
			{"first_year", Integer, "", "the first year with data"},
			{"last_year", Integer, "", "the last year with data"},
			{"in_summaries", Boolean, "", "whether it counts in the tables that summarize over populations"},
			{"producer", Text, "", "who made its tables; several are separated by semicolons"},
			{"iso3", Text, "", "its code in ISO 3166 alpha-3, to join sources by; null unless it is a whole country"},
			{"level", Text, "", "aggregate for several countries or a merged population, " +
				"subnational for a part of one, and country for the rest or where the source does not say"},
		}).addedFrom("producer")

	Problems = declare("problems", "What was skipped, assumed or refused. What does not apply is null.",
		key(
			Column{"file", Text, "", "the input file"},
			Column{"line", Integer, "", "the line in it"},
			Column{"severity", Text, "", "note, warning or error"},
			Column{"message", Text, "", "what was found, and what was or can be done"}))
)
