package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"lifespan/ingest/internal/words"
)

// MaxAge is the highest age in a table.
const MaxAge = 200

// An Age is the label of an age interval.
type Age struct {
	Start int
	End   int  // the last age of a group such as 5-9; 0 if the label does not say
	Open  bool // as in 85+
	// AndUnder says that the label is like "4 and under". In a table of births it stands for that age alone.
	AndUnder bool
}

// The starts of the labels that name no age.
const (
	AllAges    = -2
	UnknownAge = -1
	// RestAge is an open group that begins where the others end, as Eurostat's Y_OPEN does.
	RestAge = MaxAge + 1
)

// highestEnd is the highest last age of a group. Some producers write an open group as 85-999.
const highestEnd = 999

// AgeWanted says in an error what an age must be.
var AgeWanted = fmt.Sprintf("an age in whole years up to the limit of %d, such as 0, 1-4 or 85+", MaxAge)

// Age returns a cell as an age.
func (r *Reader) Age(i int) Age {
	cell := r.Cell(i)
	if n, ok := smallInteger(cell); ok && n <= MaxAge {
		return Age{Start: n}
	}
	age, ok := r.ages[string(cell)]
	if !ok {
		age, ok = ParseAge(toUTF8(cell))
		if !ok {
			r.Unexpected(i, AgeWanted)
			return age
		}
		if r.ages == nil {
			r.ages = map[string]Age{}
		}
		r.ages[string(cell)] = age
	}
	return age
}

// smallInteger reads a cell of one to eight digits.
func smallInteger(cell []byte) (n int, ok bool) {
	for _, c := range cell {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		n = n*10 + int(c)
	}
	return n, len(cell) > 0 && len(cell) < 9
}

var (
	// ageWords say nothing about the ages. A spreadsheet puts ' or = before a label so that it is no date.
	ageWords = regexp.MustCompile(`^['=]+|^(aged?|y_?|from)|years?( old| of age)?|yrs?|(y|jahre?|ans?|años?|')$| `)
	numberIn = regexp.MustCompile(`\d+`)

	// Each of these must match a whole label, once its ageWords are gone.
	singleAge = regexp.MustCompile(`^(\d+)(?:[.,]0*|-)?$`)
	ageGroup  = regexp.MustCompile(`^(\d+)(?:-|to|_|t)(\d+)$|^\[(\d+)[,;](\d+)\]$`)
	halfOpen  = regexp.MustCompile(`^\[(\d+)[,;](\d+)\)$|^(\d+)(?:-|to)(?:<|under|lessthan)(\d+)$`)
	upToAge   = regexp.MustCompile(`^(\d+)(?:and|or|&)(?:under|less|younger|below)$|^(?:≤|le)(\d+)$`)
	belowAge  = regexp.MustCompile(`^(?:<|under|lessthan|lt)(\d+)$`)
	openAge   = regexp.MustCompile(`^(\d+)(?:\+|plus|p|(?:and|or|&)(?:over|older|above|more|up))$|` +
		`^(?:≥|ge|\+)(\d+)$|^\[(\d+)[,;](?:inf|∞)[)\]]$`)
)

// agesInWords holds the labels without a number, as they are once ageWords are gone.
var agesInWords = map[string]Age{
	"total": {Start: AllAges}, "tot": {Start: AllAges}, "all": {Start: AllAges}, "allages": {Start: AllAges},
	"unk": {Start: UnknownAge}, "unknown": {Start: UnknownAge}, "unknownage": {Start: UnknownAge},
	"ns": {Start: UnknownAge}, "notstated": {Start: UnknownAge},
	"notspecified": {Start: UnknownAge}, "unspecified": {Start: UnknownAge},
	"open": {Start: RestAge, Open: true}, "open-endedageclass": {Start: RestAge, Open: true},
}

// longestAgeLabel is the length in bytes from which a label is prose, and not worth translating.
const longestAgeLabel = 60

// ParseAge reads the label of an age interval.
func ParseAge(label string) (Age, bool) {
	age, ok := parseEnglishAge(label)
	if !ok && len(label) < longestAgeLabel {
		if english, known := words.AgeInEnglish(label); known {
			return parseEnglishAge(english)
		}
	}
	return age, ok
}

func parseEnglishAge(label string) (Age, bool) {
	label = fold(label)
	if strings.HasPrefix(label, "[") && strings.HasSuffix(label, "]") && !strings.ContainsAny(label, ",;") {
		label = label[1 : len(label)-1]
	}
	if age, ok := dateAsAge(label); ok {
		return age, true
	}
	written := numberIn.FindAllString(label, -1)
	label = ageWords.ReplaceAllString(strings.NewReplacer(">=", "≥", "<=", "≤").Replace(label), "")
	if !slices.Equal(written, numberIn.FindAllString(label, -1)) {
		return Age{}, false // two numbers have run together, as in "1 4"
	}
	numbers := func(pattern *regexp.Regexp) (found []int) {
		for _, digits := range pattern.FindStringSubmatch(label) {
			if n, ok := smallInteger([]byte(digits)); ok {
				found = append(found, n)
			}
		}
		return found
	}
	var age Age
	if n := numbers(singleAge); len(n) > 0 {
		age = Age{Start: n[0]}
	} else if n := numbers(ageGroup); len(n) == 2 && n[0] <= n[1] {
		age = Age{Start: n[0], End: n[1]}
	} else if n := numbers(halfOpen); len(n) == 2 && n[0] < n[1] {
		age = Age{Start: n[0], End: n[1] - 1}
	} else if n := numbers(belowAge); len(n) == 1 && n[0] > 0 {
		age = Age{End: n[0] - 1}
	} else if n := numbers(upToAge); len(n) == 1 {
		age = Age{End: n[0], AndUnder: true}
	} else if n := numbers(openAge); len(n) == 1 && n[0] == 0 {
		age = Age{Start: AllAges}
	} else if n := numbers(openAge); len(n) == 1 {
		age = Age{Start: n[0], Open: true}
	} else {
		age, ok := agesInWords[label]
		return age, ok
	}
	return age, age.Start <= MaxAge && age.End <= highestEnd
}

var (
	datePart = regexp.MustCompile(`\d+|\pL+`)
	midnight = regexp.MustCompile(`[ t]0?0:00(:00(\.0+)?)?(z|\+00(:00)?| utc)?$`)
	// months holds, in the main European languages, the months that occur in dateGroups.
	months = map[string]int{
		"jan": 1, "jän": 1, "ene": 1, "gen": 1,
		"apr": 4, "avr": 4, "abr": 4,
		"may": 5, "mai": 5, "maj": 5, "mag": 5, "mei": 5,
		"sep": 9, "set": 9,
		"oct": 10, "okt": 10, "ott": 10, "out": 10,
	}
	// dateGroups are the age groups that spreadsheets take for dates.
	dateGroups = []Age{{Start: 1, End: 4}, {Start: 5, End: 9}, {Start: 10, End: 14}, {Start: 5, End: 14}}
	// epochs are the days from which spreadsheets count.
	epochs = []time.Time{time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)}
)

// dateAsAge recovers an age group that a spreadsheet turned into a date. Whichever number it
// took for the month, the two are still there, and the smaller is the start.
func dateAsAge(label string) (Age, bool) {
	for _, date := range possibleDates(midnight.ReplaceAllString(label, "")) {
		// With no such day or month as 14, the spreadsheet makes it the first of a month in 2014.
		firstIn2014 := len(date) == 3 && date[2]%100 == 14 && min(date[0], date[1]) == 1
		if firstIn2014 && max(date[0], date[1]) != 4 { // the group 1-4 may have become a date in 2014 too
			date = []int{max(date[0], date[1]), 14}
		}
		if age := (Age{Start: min(date[0], date[1]), End: max(date[0], date[1])}); slices.Contains(dateGroups, age) {
			return age, true
		}
	}
	return Age{}, false
}

// possibleDates returns the dates that a label may be: day and month in either order, then any year.
func possibleDates(label string) [][]int {
	if serial, err := strconv.ParseFloat(label, 64); err == nil {
		// A spreadsheet's number of a day from about 1982 to 2064, counted from either of its two epochs.
		if !(serial >= 30000 && serial <= 60000) || serial != float64(int(serial)) {
			return nil
		}
		var dates [][]int
		for _, epoch := range epochs {
			year, month, day := epoch.AddDate(0, 0, int(serial)).Date()
			dates = append(dates, []int{day, int(month), year})
		}
		return dates
	}
	var date []int
	named := false
	for _, part := range datePart.FindAllString(label, 4) {
		n, ok := smallInteger([]byte(part))
		letters := []rune(part)
		if !ok {
			n, named = months[string(letters[:min(3, len(letters))])]
			if !named {
				return nil
			}
		}
		date = append(date, n)
	}
	switch {
	case len(date) == 3 && date[0] > 31: // the year comes first
		return [][]int{{date[2], date[1], date[0]}}
	case len(date) == 3:
		return [][]int{date}
	case len(date) == 2 && named:
		return [][]int{{date[0], date[1] % 100}}
	}
	return nil
}
