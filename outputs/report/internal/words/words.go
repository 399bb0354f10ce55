// Package words writes measures, years and names as the report's reader sees them.
package words

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode"

	"lifespan/ingest/parsed"
	"lifespan/outputs/internal/glossary"
)

// People names those of each sex.
var People = map[string]string{parsed.Female: "women", parsed.Male: "men", parsed.Total: "both sexes"}

// Title returns a measure's name as it starts a line.
func Title(measure string) string { return glossary.Of(measure).Name }

// InSentence returns a measure's name as it stands inside a sentence.
func InSentence(measure string) string {
	name := Title(measure)
	if name == "Gini" || strings.Contains(name, "'s") {
		return name
	}
	return strings.ToLower(name[:1]) + name[1:]
}

// IsIndex reports whether a measure is a pure number.
func IsIndex(measure string) bool { return glossary.Unit(measure) == glossary.Index }

// Axis labels an axis that shows a measure.
func Axis(measure string) string {
	return fmt.Sprintf("%s (%s)", Title(measure), glossary.Unit(measure))
}

// Heading labels a column that shows a measure.
func Heading(measure string) string {
	if IsIndex(measure) {
		return Title(measure)
	}
	return Axis(measure)
}

// ChangeAxis labels an axis that shows a change in a measure, and returns the factor that makes it readable.
func ChangeAxis(what, measure string) (label string, factor float64) {
	if IsIndex(measure) {
		return what + " (index × 100)", 100
	}
	return fmt.Sprintf("%s (%s)", what, glossary.Unit(measure)), 1
}

// Amount writes a measure's value.
func Amount(measure string, value float64) string {
	if IsIndex(measure) {
		return Number(value, 4)
	}
	return Number(value, 2)
}

// Number writes a number with some decimals, and a dash for none.
func Number(value float64, decimals int) string {
	if math.IsNaN(value) {
		return "–"
	}
	return fmt.Sprintf("%.*f", decimals, value)
}

// Span writes a year or an age, or a range of them.
func Span(first, last float64) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprint(first, "-", last)
}

// FromAge is what follows the name of a life table that starts at an age. It is empty for one that starts at birth.
func FromAge(age float64) string {
	if age == 0 {
		return ""
	}
	return fmt.Sprint(", from age ", age)
}

// Alphabetically orders names, whatever their case and with "The Netherlands" under N.
func Alphabetically(a, b string) int {
	key := func(name string) string { return strings.TrimPrefix(strings.ToLower(name), "the ") }
	return strings.Compare(key(a), key(b))
}

// Source returns the name of a source of data.
func Source(source string) string { return cmp.Or(parsed.ProducerOf(source).Name, source) }

// Spaced writes a name of the tables, such as that of a cause or a flag, with spaces.
func Spaced(name string) string { return strings.NewReplacer("_", " ", ",", ", ").Replace(name) }

// Shorten makes a name fit, and drops the characters that XML does not allow.
func Shorten(name string, most int) string {
	letters := []rune(strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return ' '
		}
		return c
	}, name))
	if len(letters) > most {
		return string(letters[:most-3]) + "..."
	}
	return string(letters)
}

// BaseName returns a file's own name, whichever system wrote its path.
func BaseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }
