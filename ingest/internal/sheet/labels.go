package sheet

import (
	"regexp"
	"strings"

	"lifespan/ingest/internal/words"
	"lifespan/ingest/parsed"
)

// What a year and a sex must be, for errors.
const (
	YearWanted = "a year such as 1990, or a span such as 1990-1994"
	SexWanted  = "a sex: female, male or total"
)

// groupedYear matches a year that a spreadsheet has given a thousands separator.
var groupedYear = regexp.MustCompile(`^([12])[., ']([0-9]{3})$`)

// yearAsDate matches the first, the middle and the last day of a year, in the usual orders. Any other
// date is of a month or a week.
var yearAsDate = regexp.MustCompile(`^(\d{4})[-/.](?:0?[17][-/.]0?1|0?6[-/.]30|12[-/.]31)$|` +
	`^(?:0?1[-/. ](?:0?1|jan)|31[-/. ](?:12|dec)|12/31|30[-/. ]0?6|0?6/30|0?1[-/.]0?7|0?7/0?1)[-/. ](\d{4})$`)

var yearSpan = regexp.MustCompile(`^(\d{4})(?:[.,]0*| ?(?:-|to|/) ?(\d{4}|\d{2}))?$`)

// Years returns a cell as a year or a span of years.
func (r *Reader) Years(i int) (first, last int) {
	if year, ok := smallInteger(r.Cell(i)); ok && year > 0 && year < 10000 {
		return year, year
	}
	first, last, ok := ParseYears(toUTF8(r.Cell(i)))
	if !ok {
		r.Unexpected(i, YearWanted)
	}
	return first, last
}

// ParseYears reads 1990, 1990-1994, 1990-94, or a date that stands for a year.
func ParseYears(label string) (first, last int, ok bool) {
	label = yearAsDate.ReplaceAllString(midnight.ReplaceAllString(fold(label), ""), "$1$2")
	match := yearSpan.FindStringSubmatch(groupedYear.ReplaceAllString(label, "$1$2"))
	if match == nil {
		return 0, 0, false
	}
	first, _ = smallInteger([]byte(match[1]))
	last, given := smallInteger([]byte(match[2]))
	switch {
	case !given:
		last = first
	case len(match[2]) == 2:
		const longestSpan = 50
		last = first + (last-first%100+100)%100 // the next year that ends in those digits
		if last-first > longestSpan {
			return 0, 0, false // a month, as in 2018-01
		}
	}
	return first, last, first > 0 && last >= first
}

// Sex returns a cell as a sex.
func (r *Reader) Sex(i int) string {
	sex, ok := ParseSex(toUTF8(r.Cell(i)))
	if !ok {
		r.Unexpected(i, SexWanted)
	}
	return sex
}

// ParseSex reads the names of the sexes in the main languages, and the codes of ISO 5218 that WHO and the
// life-table databases use: 1 for male and 2 for female.
func ParseSex(label string) (string, bool) {
	switch strings.TrimSuffix(strings.TrimSuffix(fold(label), ".0"), ".") {
	case "f", "female", "females", "woman", "women", "w", "fem", "fmle", "2":
		return parsed.Female, true
	case "m", "male", "males", "man", "men", "mle", "1":
		return parsed.Male, true
	case "t", "total", "b", "both", "both sexes", "both_sexes", "btsx", "all", "persons", "combined":
		return parsed.Total, true
	}
	sex := words.SexOf(label)
	return sex, sex != ""
}

var asSpaces = strings.NewReplacer("_", " ", "-", " ")

// sumName also matches a name with its range of codes, as in "Total, all causes of death [A00-Y89]".
var sumName = regexp.MustCompile(`^(all|total|` +
	`(total,? )?all ?(causes?( of death| mortality)?|deaths|diseases|groups)|` +
	`total deaths|a00 [yz][89]\d)( ?[(\[].*)?$`)

// IsSum reports whether the name of a cause or subgroup stands for all of them together.
func IsSum(name string) bool { return sumName.MatchString(asSpaces.Replace(fold(name))) }

var mangled = regexp.MustCompile(`^X(\d+)(\.\d*)?$`)

// Unmangled undoes what R does to a heading of digits: 1950-1955 becomes X1950.1955 there, and 85+ X85.
// with a point.
func Unmangled(heading string) string {
	match := mangled.FindStringSubmatch(heading)
	switch {
	case match == nil:
		return heading
	case match[2] == ".":
		return match[1] + "+"
	}
	return match[1] + strings.Replace(match[2], ".", "-", 1)
}
