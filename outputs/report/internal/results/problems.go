package results

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/report/internal/words"
)

// A Problem is a note, warning or error, with the place that it is about in words.
type Problem struct {
	Severity, Place, Message string
	// About has empty fields for what the problem does not name, and Year is 0 if it names none.
	About Series
	Year  float64
}

// IsAbout reports whether the problem bears on a series. One about a whole population bears on all of its series.
func (p Problem) IsAbout(s Series) bool {
	agrees := func(own, other string) bool { return own == "" || own == other }
	return p.About.place() == s.place() && agrees(p.About.Subgroup, s.Subgroup) && agrees(p.About.Sex, s.Sex)
}

var ofForecast = regexp.MustCompile(`^(no )?(mortality|fertility)( forecast)?:`)

// IsOfForecast reports whether the problem is about a forecast, and not about the tables that it starts from.
func (p Problem) IsOfForecast() bool { return ofForecast.MatchString(p.Message) }

// IsOfFlag reports whether the problem is the reason for a flag. A run with many has these as notes.
func (p Problem) IsOfFlag() bool { return strings.Contains(p.Message, "the table has the flag") }

// AllProblems returns the run's, or else those of the table problems.
func (r *Results) AllProblems() []Problem {
	if r.Problems != nil {
		return r.Problems
	}
	return r.StoredProblems()
}

// StoredProblems returns those of the table problems.
func (r *Results) StoredProblems() (list []Problem) {
	columns := append([]string{"year", "file", "line", "severity", "message"}, seriesColumns...)
	for _, one := range r.read(outputs.Problems, nil, columns...) {
		orZero := func(column string) int {
			if math.IsNaN(one.Number(column)) {
				return 0
			}
			return int(one.Number(column))
		}
		p := parsed.Problem{
			Key: parsed.Key(SeriesOf(one)), Year: orZero("year"),
			File: words.BaseName(one.Text("file")), Line: orZero("line"),
		}
		place := p.Subject()
		if place == "" || one.Text("severity") == string(parsed.Error) {
			place = strings.TrimSpace(p.Place() + " " + place)
		}
		list = append(list, Problem{one.Text("severity"), place, one.Text("message"), SeriesOf(one), float64(p.Year)})
	}
	return list
}

// absolutePath matches the folders of a path that starts a word at the root.
var absolutePath = regexp.MustCompile(`(^|[ (])(?:[A-Za-z]:)?[/\\][^ ]*[/\\]`)

// PathCutter returns the function that cuts the paths in a message down to the files' own names. A report may
// be mailed, and should not tell the folders of its maker.
func (r *Results) PathCutter() func(string) string {
	longestFirst := func(a, b outputs.File) int { return len(b.Path) - len(a.Path) }
	var pairs []string
	for _, in := range slices.SortedFunc(slices.Values(r.Manifest.Inputs), longestFirst) {
		pairs = append(pairs, in.Path, words.BaseName(in.Path))
	}
	known := strings.NewReplacer(pairs...)
	return func(text string) string { return absolutePath.ReplaceAllString(known.Replace(text), "$1") }
}
