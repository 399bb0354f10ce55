package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/outputs"
)

// The words for what the tables call by short names.

var people = map[string]string{measures.Female: "women", measures.Male: "men", measures.Total: "both sexes"}

var measureNames = map[string]string{
	"ex": "Life expectancy", "aid": "Absolute Gini", "gini": "Gini", "gini_norm": "Normalized Gini",
	"sd": "Standard deviation", "cv": "Coefficient of variation", "sd_norm": "Normalized standard deviation",
	"edagger": "Life disparity", "entropy": "Life table entropy", "edagger_norm": "Normalized life disparity",
	"shared_ex": "Shared life expectancy", "drewnowski": "Drewnowski's index", "variance": "Variance", "theil": "Theil's index",
	"mld": "Mean log deviation", "varlog": "Variance of logarithms", "median": "Median lifespan", "iqr": "Interquartile range",
	"mad": "Mean absolute deviation", "c50": "Narrowest span of half the deaths", "mode": "Modal age at death",
	"q25": "Lower quartile", "q75": "Upper quartile", "atkinson": "Atkinson's index",
	"tfr": "Total fertility", "mab": "Mean age at birth", "vab": "Variance of age at birth",
}

// title returns a measure's name as it starts a line.
func title(measure string) string { return cmp.Or(measureNames[measure], measure) }

// words returns a measure's name as it stands inside a sentence.
func words(measure string) string {
	name := title(measure)
	if name == "Gini" || strings.Contains(name, "'s") {
		return name
	}
	return strings.ToLower(name[:1]) + name[1:]
}

// A family is a measure of inequality in years, relative to life expectancy, and relative to its maximum.
type family struct {
	id       string // what its figures' names end in
	measures []string
}

var families = []family{
	{"", []string{"aid", "gini", "gini_norm"}},
	{"_sd", []string{"sd", "cv", "sd_norm"}},
	{"_edagger", []string{"edagger", "entropy", "edagger_norm"}},
}

func (f family) String() string {
	return map[string]string{"": "the Gini family", "_sd": "the standard deviation's family", "_edagger": "life disparity's family"}[f.id]
}

// unit returns what a measure is counted in.
func unit(measure string) string {
	if m, ok := measures.Parse(measure); ok {
		return cmp.Or(outputs.MeasureUnit(m), "index")
	}
	return map[string]string{"tfr": "births per woman", "mab": "years", "vab": "years²"}[measure]
}

// axis labels an axis that shows a measure.
func axis(measure string) string { return fmt.Sprintf("%s (%s)", title(measure), unit(measure)) }

// changeAxis labels an axis that shows a change in a measure, and returns the factor that makes it readable.
func changeAxis(what, measure string) (label string, factor float64) {
	if unit(measure) == "index" {
		return what + " (index × 100)", 100
	}
	return fmt.Sprintf("%s (%s)", what, unit(measure)), 1
}

// amount writes a measure's value for a reader.
func amount(measure string, value float64) string {
	switch {
	case math.IsNaN(value):
		return "–"
	case unit(measure) == "index":
		return fmt.Sprintf("%.4f", value)
	}
	return fmt.Sprintf("%.2f", value)
}

func span(first, last float64) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprint(first, "-", last)
}

// yearsOf names the year, or span of years, of a row of the table measures.
func yearsOf(one row) string { return span(year(one), one.number("last_year")) }

func sourceName(source string) string { return cmp.Or(parsed.ProducerOf(source).Name, source) }

// familyOf returns a measure's family, or else the Gini's.
func familyOf(measure string) family {
	return families[max(slices.IndexFunc(families, func(f family) bool { return slices.Contains(f.measures, measure) }), 0)]
}
