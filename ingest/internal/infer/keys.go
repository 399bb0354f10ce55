package infer

import (
	"slices"
	"strings"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file finds the columns of keys that are not under a usual heading.

// KeysInColumns finds the keys' columns by the words of their headings, or else by their labels.
func (g *Guess) KeysInColumns() {
	_, agesAcross := g.r.Across()
	if agesAcross < sheet.MinAgesAcross {
		g.findColumn(words.Age, &g.t.Age, "", isAges)
	}
	g.findColumn(words.Sex, &g.t.Sex, g.naming.Sex, isSexes)
	g.findColumn(words.Year, &g.t.Year, g.naming.Year, g.isYears)
	if g.t.Path == "" || g.naming.Population == "" { // a description may merge or pick the places
		g.findColumn(words.Place, &g.t.Population, g.naming.Population, isPlaces)
	}
}

// A labelTest reports whether a column's labels are those of a key. named says that its heading names that key.
type labelTest func(labels []string, named bool) bool

// findColumn looks for one key, first under a heading that names it and then under one that names nothing. flag
// is the user's value for the key. A column with one label yields to that if it may be something else: a wider
// place, or the year of an edition.
func (g *Guess) findColumn(meaning words.Meaning, key *layout.Key, flag string, holds labelTest) {
	name := strings.Replace(string(meaning), string(words.Place), "popname", 1)
	if key.IsSet() || g.r.Has(name) {
		return
	}
	for _, wanted := range []words.Meaning{meaning, ""} {
		named := wanted != ""
		for i := range g.r.Header {
			p := words.Read(g.headingOver(i))
			isSomethingElse := p.Other != "" || p.Edition || p.Cohort || p.Quantity != ""
			if g.isKey(i) || isSomethingElse || p.Key != wanted {
				continue
			}
			labels := g.Labels(i)
			flagStands := flag != "" && len(labels) == 1 && (meaning == words.Place || meaning == words.Year && !named)
			if len(labels) == 0 || flagStands || !holds(labels, named) {
				continue
			}
			key.Columns, g.r.Names[i] = reshape.HeadingOf(g.r, i), name
			if meaning == words.Sex && key.Labels == nil {
				key.Labels = sexesByInitial(labels, g.r.Header[i])
			}
			g.explainKey(i, meaning, labels, named)
			return
		}
	}
}

// explainKey tells the user which key a column is read as, in a warning if that is open to doubt.
func (g *Guess) explainKey(column int, meaning words.Meaning, labels []string, named bool) {
	switch {
	case meaning == words.Year && !named:
		g.say(parsed.Warning, "%s is taken as the year, as it holds years; "+
			"call it year if it is that, and else give --year", g.name(column))
	case strings.EqualFold(g.r.Header[column], "sexo") && len(labels) == 1 && strings.EqualFold(labels[0], "M"):
		g.say(parsed.Warning, "the sex M is taken as male, but may be mujeres; write it out")
	default:
		g.say(parsed.Note, "%s is read as the %s", g.name(column), meaning)
	}
}

// headingOver returns a column's heading or, if it has none, the nearest text above that.
func (g *Guess) headingOver(column int) string {
	for line := g.r.HeaderLine; line > max(g.r.HeaderLine-maxHeaderLines, 0); line-- {
		cells := g.r.Above(line)
		if column < len(cells) && cells[column] != "" && (line == g.r.HeaderLine || isHeadingLine(cells)) {
			return cells[column]
		}
	}
	return ""
}

// share returns the share of some labels that pass a test.
func share(labels []string, passes func(string) bool) float64 {
	return float64(len(filtered(labels, passes))) / float64(len(labels))
}

// startsWithLetter tells a word from a number or a code. The label must not be empty.
func startsWithLetter(label string) bool { return label[0] > '9' }

// minTableRows is the fewest rows that a table must have for a key to be known by its labels alone.
const minTableRows = 8

// isAges reports whether some labels are ages. Without a heading they must run in steps from a round age to old
// age, which the numbers of the rows, counting from 1, do not.
func isAges(labels []string, named bool) bool {
	var starts []int
	for _, label := range labels {
		if age, ok := sheet.ParseAge(label); ok && age.Start >= 0 {
			starts = append(starts, age.Start)
		}
	}
	if named {
		return 2*len(starts) > len(labels)
	}
	if len(starts) < minTableRows {
		return false
	}
	// Labels such as 5-9 are ages in any order, but bare numbers must rise.
	isNotBare := func(label string) bool { return strings.Trim(label, "0123456789") != "" }
	inOrder := slices.IsSorted(starts) || slices.ContainsFunc(labels, isNotBare)
	starts = slices.Compact(slices.Sorted(slices.Values(starts)))
	for i := 1; i < len(starts); i++ {
		if step := starts[i] - starts[i-1]; !slices.Contains([]int{1, 4, 5, 10}, step) {
			return false
		}
	}
	const oldAge, oldestAge = 65, 130
	const maxOtherLabels = 4 // These are totals, unknown ages and the like.
	first, last := starts[0], starts[len(starts)-1]
	spansLife := first%5 == 0 && first <= oldAge && last >= oldAge && last <= oldestAge
	return inOrder && len(starts)+maxOtherLabels >= len(labels) && spansLife
}

// sexesByInitial returns the sexes of the initials that differ between languages, if the labels are those.
func sexesByInitial(labels []string, heading string) map[string]string {
	has := func(initial string) bool {
		return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(label, initial) })
	}
	switch {
	case has("H") && has("M"): // hombres and mujeres
		return map[string]string{"H": parsed.Male, "M": parsed.Female}
	case has("H") && has("F"): // hommes and femmes
		return map[string]string{"H": parsed.Male, "F": parsed.Female}
	case has("M") && has("K"): // män and kvinnor
		return map[string]string{"M": parsed.Male, "K": parsed.Female}
	case has("V") && strings.EqualFold(heading, "sexo"): // varones and mujeres
		return map[string]string{"V": parsed.Male, "M": parsed.Female}
	case has("V") && strings.EqualFold(heading, "geslacht"): // mannen and vrouwen
		return map[string]string{"V": parsed.Female}
	}
	return nil
}

// isSexes reports whether some labels are sexes. Without a heading they must be words or initials, and more than
// a total or one initial.
func isSexes(labels []string, named bool) bool {
	if named {
		return true
	}
	isSex := func(label string) bool { _, ok := sheet.ParseSex(label); return ok && startsWithLetter(label) }
	isOneSex := func(label string) bool { sex, _ := sheet.ParseSex(label); return sex != parsed.Total }
	allSexes := len(labels) <= len(parsed.Sexes()) && share(labels, isSex) == 1
	return allSexes && slices.ContainsFunc(labels, isOneSex) && (len(labels) > 1 || len(labels[0]) > 1)
}

// isYears reports whether some labels are years. Without a heading, each must stand for many rows.
func (g *Guess) isYears(labels []string, named bool) bool {
	const earliestYear, endYear = 1700, 2200
	isYear := func(label string) bool {
		first, _, ok := sheet.ParseYears(label)
		return ok && first >= earliestYear && first < endYear
	}
	years := share(labels, isYear)
	return named && years > 0.5 || years == 1 && minTableRows*len(labels) <= len(g.rows())
}

// isPlaces reports whether some labels are places. Without a heading, most must be the names or the
// three-letter codes of countries.
func isPlaces(labels []string, named bool) bool {
	const minShare = 0.7
	isCountryInFull := func(label string) bool { return len(label) > 2 && startsWithLetter(label) && isCountry(label) }
	return named || share(labels, isCountryInFull) > minShare
}

func isCountry(name string) bool { return places.ISO3(name) != "" }
