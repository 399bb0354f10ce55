package report

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

// What the page says of the input: its kinds of file, and its notes and warnings by kind.

type inputKind struct {
	Description    string
	Files          int
	Oldest, Newest string
}

func inputKinds(inputs []outputs.File) (kinds []inputKind) {
	for _, in := range inputs {
		i := slices.IndexFunc(kinds, func(k inputKind) bool { return k.Description == in.Description })
		if i < 0 {
			i = len(kinds)
			kinds = append(kinds, inputKind{Description: in.Description})
		}
		k := &kinds[i]
		k.Files++
		if in.Revised != "" {
			k.Oldest = min(cmp.Or(k.Oldest, in.Revised), in.Revised)
			k.Newest = max(k.Newest, in.Revised)
		}
	}
	return kinds
}

// baseName returns a file's own name, whichever system wrote its path.
func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }

// absolutePath matches the folders of a path that starts a word at the root.
var absolutePath = regexp.MustCompile(`(^|[ (])(?:[A-Za-z]:)?[/\\][^ ]*[/\\]`)

// shortener returns the function that cuts the paths in a message down to the files' own names.
func shortener(inputs []outputs.File) func(string) string {
	var pairs []string
	for _, in := range slices.SortedFunc(slices.Values(inputs), func(a, b outputs.File) int { return len(b.Path) - len(a.Path) }) {
		pairs = append(pairs, in.Path, baseName(in.Path))
	}
	known := strings.NewReplacer(pairs...)
	return func(text string) string { return absolutePath.ReplaceAllString(known.Replace(text), "$1") }
}

// problems returns the run's, or else those of the table problems.
func (r *results) problems() []Problem {
	if r.Problems != nil {
		return r.Problems
	}
	var list []Problem
	for _, one := range r.store.rows(outputs.Problems, nil, append([]string{"year", "file", "line", "severity", "message"}, seriesColumns...)...) {
		s := seriesOf(one)
		p := parsed.Problem{Key: parsed.Key{Source: s.source, Population: s.population, Subgroup: s.subgroup, Sex: s.sex}, File: baseName(one.text("file"))}
		if !math.IsNaN(year(one)) {
			p.Year = int(year(one))
		}
		if line := one.number("line"); !math.IsNaN(line) {
			p.Line = int(line)
		}
		place := p.Subject()
		if place == "" || one.text("severity") == string(parsed.Error) {
			place = strings.TrimSpace(p.Place() + " " + place)
		}
		list = append(list, Problem{one.text("severity"), place, one.text("message")})
	}
	return list
}

// A problemKind is the problems whose messages start alike, but for their numbers.
type problemKind struct {
	Severity, Message string // of the first
	Count             int
	Places            []string // the first few
}

// kindOf returns a message's first words, without digits and what goes with them.
func kindOf(message string) string {
	words := slices.DeleteFunc(strings.Fields(message), func(word string) bool { return strings.ContainsAny(word, "0123456789") })
	return strings.Join(words[:min(len(words), 7)], " ")
}

// problemKinds groups problems, the gravest and commonest first. The notes come apart from the rest.
func problemKinds(problems []Problem) (grave, notes []problemKind) {
	var kinds []problemKind
	index := map[[2]string]int{}
	for _, p := range problems {
		key := [2]string{p.Severity, kindOf(p.Message)}
		i, known := index[key]
		if !known {
			i, index[key] = len(kinds), len(kinds)
			kinds = append(kinds, problemKind{Severity: p.Severity, Message: p.Message})
		}
		kinds[i].Count++
		if len(kinds[i].Places) < 5 {
			kinds[i].Places = append(kinds[i].Places, p.Place)
		}
	}
	gravity := func(k problemKind) int { return slices.Index([]string{"error", "warning", "note"}, k.Severity) }
	slices.SortStableFunc(kinds, func(a, b problemKind) int { return cmp.Or(gravity(a)-gravity(b), b.Count-a.Count) })
	if i := slices.IndexFunc(kinds, func(k problemKind) bool { return k.Severity == "note" }); i >= 0 {
		return kinds[:i], kinds[i:]
	}
	return kinds, nil
}
