package who

import (
	"bytes"
	_ "embed" // for the default groups
	"regexp"
	"slices"
	"strings"
	"sync"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A list is one of WHO's tabulations of causes.
type list struct {
	allCauses string
	revision  string
	// detailed lists hold the ICD's own codes, none of which contains another. In the other
	// lists a longer code is detail that a shorter one already counts.
	detailed bool
}

var lists = map[string]list{
	"07A": {"A000", "ICD-7", false}, "07B": {"B000", "ICD-7's short list 07B", false},
	"08A": {"A000", "ICD-8", false}, "08B": {"B000", "ICD-8's short list 08B", false},
	"09A": {"B00", "ICD-9", false}, "09B": {"B00", "ICD-9", false}, "09N": {"B00", "ICD-9", false},
	"09C": {"C001", "ICD-9", false},
	"101": {"1000", "ICD-10", false}, "UE1": {"CH00", "ICD-10", false},
	"103": {"AAA", "ICD-10", true}, "104": {"AAA", "ICD-10", true}, "10M": {"AAA", "ICD-10", true},
}

// Groups maps each list's cause codes to groups.
type Groups struct {
	names []string
	// rules holds those of each list, by its name.
	rules map[string][]rule
}

// A rule puts a range of codes in a group. A fallback rule holds only for a table that has no
// row under the group's other rules.
type rule struct {
	from, to string
	group    int
	fallback bool
	line     int
}

// matches reports whether a code is in the rule's range. In a detailed list only the start of a longer code counts.
func (r rule) matches(code string, detailed bool) bool {
	if detailed && len(code) > len(r.from) {
		code = code[:len(r.from)]
	}
	inRange := len(code) == len(r.from) && r.from <= code && code <= r.to
	return inRange && code[len(code)-1] >= '0' && code[len(code)-1] <= '9'
}

// overlaps reports whether two rules share a code. It also catches a subtotal beside its own detail, such as B01
// and B010.
func (r rule) overlaps(o rule) bool {
	n := min(len(r.from), len(o.from))
	return r.from[:n] <= o.to[:n] && o.from[:n] <= r.to[:n]
}

//go:embed groups.csv
var defaultGroups []byte

// DefaultGroups returns the built-in groups.
var DefaultGroups = sync.OnceValue(func() *Groups {
	r, err := sheet.Open(bytes.NewReader(defaultGroups), "groups.csv", sheet.Options{})
	if err != nil {
		panic(err)
	}
	return ReadGroups(r)
})

var (
	codeRange = regexp.MustCompile(`^([A-Z]*\d+)(?:-([A-Z]*\d+))?$`)
	codeMarks = strings.NewReplacer(",", " ", ";", " ", ".", "", " - ", "-", "–", "-")
)

// ReadGroups reads a table with the columns list, group and codes, and logs what is wrong in r.
func ReadGroups(r *sheet.Reader) *Groups {
	g := &Groups{rules: map[string][]rule{}}
	for r.Next() {
		name := r.Text(r.Column("subgroup")) // That is the standard name of a column called group.
		if name == "" || sheet.IsSum(name) || name == parsed.OtherCause {
			r.Unexpected(r.Column("subgroup"), "the name of a group, other than all, total and other")
			continue
		}
		if !slices.Contains(g.names, name) {
			g.names = append(g.names, name)
		}
		for listName := range strings.FieldsSeq(codeMarks.Replace(strings.ToUpper(r.Text(r.Column("list"))))) {
			if _, ok := lists[listName]; !ok {
				r.Unexpected(r.Column("list"), "lists of WHO's, such as 09B or 104")
				continue
			}
			g.addRules(r, listName, slices.Index(g.names, name))
		}
	}
	return g
}

// addRules adds a rule for each range in the current row's codes. Those after the word ELSE are fallbacks.
func (g *Groups) addRules(r *sheet.Reader, listName string, group int) {
	fallback := false
	for word := range strings.FieldsSeq(codeMarks.Replace(strings.ToUpper(r.Text(r.Column("codes"))))) {
		if word == "ELSE" {
			fallback = true
			continue
		}
		match := codeRange.FindStringSubmatch(word)
		if match != nil && match[2] == "" {
			match[2] = match[1]
		}
		if match == nil || len(match[1]) != len(match[2]) || match[1] > match[2] {
			r.Unexpected(r.Column("codes"), "codes, or ranges of codes of one length such as C00-D48")
			return
		}
		added := rule{from: match[1], to: match[2], group: group, fallback: fallback, line: r.Line}
		for _, other := range g.rules[listName] {
			if added.overlaps(other) && (other.group != group || other.fallback == fallback) {
				r.Errorf("in list %s, %s overlaps the codes on line %d, so deaths would count twice; "+
					"put each code in one group", listName, word, other.line)
				return
			}
		}
		g.rules[listName] = append(g.rules[listName], added)
	}
}

// The slots of a cell: the all-cause row, and then each group's own and fallback rows.
const (
	unused    = -1
	totalSlot = 0
)

// groupSlot returns the slot of a group's own rows, or of its fallback rows.
func groupSlot(group int, fallback bool) int {
	if fallback {
		return 2 + 2*group
	}
	return 1 + 2*group
}

// slot returns where the rows of a code are added up.
func (g *Groups) slot(listName, code string) int {
	l := lists[listName]
	if code == l.allCauses {
		return totalSlot
	}
	for _, r := range g.rules[listName] {
		if r.matches(code, l.detailed) {
			return groupSlot(r.group, r.fallback)
		}
	}
	return unused
}
