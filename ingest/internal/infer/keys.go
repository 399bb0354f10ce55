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
	if agesAcross < 5 {
		g.findColumn(words.Age, &g.t.Age, "", g.isAges)
	}
	g.findColumn(words.Sex, &g.t.Sex, g.naming.Sex, g.isSexes)
	g.findColumn(words.Year, &g.t.Year, g.naming.Year, g.isYears)
	if g.t.Path == "" || g.naming.Population == "" { // a description may merge or pick the places
		g.findColumn(words.Place, &g.t.Population, g.naming.Population, g.isPlaces)
	}
}

// findColumn looks for one key. A test of the labels is told whether the heading names the key. A column with
// one label yields to the user's flag if it may be something else: a wider place, or the year of an edition.
func (g *Guess) findColumn(meaning words.Meaning, key *layout.Key, flag string, holds func(labels []string, named bool) bool) {
	name := strings.Replace(string(meaning), string(words.Place), "popname", 1)
	if key.IsSet() || g.r.Has(name) {
		return
	}
	for _, named := range []bool{true, false} {
		for i := range g.r.Header {
			p := words.Read(g.stacked(i))
			if g.isKey(i) || p.Other != "" || p.Edition || p.Cohort || p.Quantity != "" || named != (p.Key == meaning) || !named && p.Key != "" {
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
			switch {
			case meaning == words.Year && !named:
				g.say(parsed.Warning, "%s is taken as the year, as it holds years; call it year if it is that, and else give --year", g.name(i))
			case strings.EqualFold(g.r.Header[i], "sexo") && len(labels) == 1 && strings.EqualFold(labels[0], "M"):
				g.say(parsed.Warning, "the sex M is taken as male, but may be mujeres; write it out")
			default:
				g.say(parsed.Note, "%s is read as the %s", g.name(i), meaning)
			}
			return
		}
	}
}

// stacked returns a column's heading or, if it has none, the nearest text above that.
func (g *Guess) stacked(column int) string {
	for line := g.r.HeaderLine; line > max(g.r.HeaderLine-3, 0); line-- {
		if cells := g.r.Above(line); column < len(cells) && cells[column] != "" && (line == g.r.HeaderLine || isHeadingLine(cells)) {
			return cells[column]
		}
	}
	return ""
}

// share returns the share of some labels that pass a test.
func share(labels []string, passes func(string) bool) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return !passes(label) }))) / float64(len(labels))
}

// isAges reports whether some labels are ages. Without a heading they must run in steps from a round age to old
// age, which the numbers of the rows, counting from 1, do not.
func (g *Guess) isAges(labels []string, named bool) bool {
	var starts []int
	for _, label := range labels {
		if age, ok := sheet.ParseAge(label); ok && age.Start >= 0 {
			starts = append(starts, age.Start)
		}
	}
	if named || len(starts) < 8 {
		return named && 2*len(starts) > len(labels)
	}
	inOrder := slices.IsSorted(starts) || slices.ContainsFunc(labels, func(label string) bool { return strings.Trim(label, "0123456789") != "" })
	starts = slices.Compact(slices.Sorted(slices.Values(starts)))
	for i := 1; i < len(starts); i++ {
		if step := starts[i] - starts[i-1]; !slices.Contains([]int{1, 4, 5, 10}, step) {
			return false
		}
	}
	first, last := starts[0], starts[len(starts)-1]
	return inOrder && len(starts)+4 >= len(labels) && first%5 == 0 && first <= 65 && last >= 65 && last <= 130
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

func (g *Guess) isSexes(labels []string, named bool) bool {
	isSex := func(label string) bool { _, ok := sheet.ParseSex(label); return ok && label[0] > '9' }
	isOne := func(label string) bool { sex, _ := sheet.ParseSex(label); return sex != parsed.Total }
	return named || len(labels) <= 3 && share(labels, isSex) == 1 && slices.ContainsFunc(labels, isOne) && (len(labels) > 1 || len(labels[0]) > 1)
}

// isYears reports whether some labels are years. Without a heading, each must stand for many rows.
func (g *Guess) isYears(labels []string, named bool) bool {
	isYear := func(label string) bool {
		first, _, ok := sheet.ParseYears(label)
		return ok && first >= 1700 && first < 2200
	}
	return named && share(labels, isYear) > 0.5 || share(labels, isYear) == 1 && 8*len(labels) <= len(g.rows())
}

func (g *Guess) isPlaces(labels []string, named bool) bool {
	return named || share(labels, func(label string) bool { return len(label) > 2 && label[0] > '9' && places.ISO3(label) != "" }) > 0.7
}
