package outputs

var (
	variant      = Column{"variant", Text, "", "plain, constrained, low or high"}
	forecastKind = Column{"kind", Text, "", "mortality or fertility"}
)

// The tables of forecasts.
var (
	ForecastRates = declare("forecast_rates", "Fitted and forecast rates.",
		key(variant, age),
		cols{
			{"rate", Double, perYear, "the death or fertility rate"},
			{"ax", Double, years, "as in life_tables; null for fertility"},
			{"dx", Double, share, "as in life_tables; null for fertility"},
			{"observed", Double, perYear, "events over exposure, in the fitted and shock years"},
			forecastKind,
		})

	ForecastMeasures = declare("forecast_measures", "The summary measures of those rates.",
		key(variant, Column{"measure", Text, "", "ex and the constrained inequality measure, or tfr, mab and vab"}),
		cols{
			{"value", Double, asMeasure, "the measure of the variant's rates"},
			{"target", Double, asMeasure,
				"the value that they were held to; null for plain, in the past and for a measure that is free"},
			{"observed", Double, asMeasure, "the measure of the data, in the fitted and shock years"},
			forecastKind,
			{"low", Double, asMeasure, "the lower end of the 80% interval of value; " +
				"null in the past, for mab and vab, and for the variants low and high"},
			{"high", Double, asMeasure, "the upper end of that interval"},
		}).addedFrom("low")
)
