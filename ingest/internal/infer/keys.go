package infer

import (
	"path"
	"slices"
	"strings"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file finds the keys that have no column under a usual heading.

// KeysInColumns finds the keys' columns by the words of their headings, or else by their labels.
func (g *Guess) KeysInColumns() {
	_, agesAcross := g.r.Across()
	if agesAcross < 5 {
		g.findColumn(words.Age, &g.t.Age, "", g.isAges)
	}
	g.findColumn(words.Sex, &g.t.Sex, g.naming.Sex, g.isSexes)
	g.findColumn(words.Year, &g.t.Year, g.naming.Year, g.isYears)
	g.findColumn(words.Place, &g.t.Population, g.naming.Population, g.isPlaces)
}

// findColumn looks for one key. A test of the labels is told whether the heading names the key. The user's
// flag stands unless the heading does, or the labels vary.
func (g *Guess) findColumn(meaning words.Meaning, key *layout.Key, flag string, holds func(labels []string, named bool) bool) {
	name := strings.Replace(string(meaning), string(words.Place), "popname", 1)
	if key.IsSet() || g.r.Has(name) {
		return
	}
	for _, named := range []bool{true, false} {
		for i := range g.r.Header {
			p := words.Read(g.stacked(i))
			if g.isKey(i) || p.Other != "" || p.Quantity != "" || named != (p.Key == meaning) || !named && p.Key != "" {
				continue
			}
			labels := g.Labels(i)
			flagStands := flag != "" && len(labels) == 1 && (!named || meaning == words.Place)
			if len(labels) == 0 || flagStands || !holds(labels, named) {
				continue
			}
			key.Columns, g.r.Names[i] = reshape.HeadingOf(g.r, i), name
			if meaning == words.Sex && key.Labels == nil {
				key.Labels = sexesByInitial(labels)
			}
			g.say(parsed.Note, "%s is read as the %s", g.name(i), meaning)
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

// isAges reports whether some labels are ages. Without a heading they must run in steps from birth to old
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
func sexesByInitial(labels []string) map[string]string {
	has := func(initial string) bool {
		return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(label, initial) })
	}
	switch {
	case has("H") && has("M"): // hombres and mujeres
		return map[string]string{"H": parsed.Male, "M": parsed.Female}
	case has("H") && has("F"): // hommes and femmes
		return map[string]string{"H": parsed.Male}
	case has("M") && has("K"): // män and kvinnor
		return map[string]string{"K": parsed.Female}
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

// KeysAround takes the keys that the table still lacks from its title, its sheet's name and its file's name.
func (g *Guess) KeysAround() {
	about := g.about()
	title, tab, file := about[0], about[1], about[2]
	if g.naming.Sex != "" {
		file.Sex = "" // a name yields to the user's word
	}
	if !g.r.Has("sex") && g.t.Quantities[parsed.Births] == nil {
		if title.Sex != "" && tab.Sex != "" && title.Sex != tab.Sex {
			title.Sex = "" // a title is often copied from sheet to sheet
		}
		g.take(&g.t.Sex, "sex", g.naming.Sex, title.Sex, tab.Sex, file.Sex)
	}
	// A title may have a year of another kind, as that of its edition, so the user's word comes before it.
	if _, _, isYear := sheet.ParseYears(g.naming.Sheet); !g.r.Has("year") && !isYear {
		if g.naming.Year != "" {
			title.Years, file.Years = "", ""
		}
		if g.naming.Year != "" && len(g.naming.Sheets) < 2 {
			tab.Years = ""
		}
		if tab.Years != "" {
			title.Years = ""
		}
		g.take(&g.t.Year, "year", g.naming.Year, title.Years, tab.Years, file.Years)
	}
	inTitle, inTab := countryIn(g.r.Title), g.placeOfSheet()
	if g.naming.Population != "" || inTab != "" {
		inTitle = ""
	}
	g.take(&g.t.Population, "population", g.naming.Population, inTitle, inTab, "")
}

// take gives a key that has no place the first of the labels in the title, the sheet's name and the file's name.
func (g *Guess) take(key *layout.Key, name, flag string, labels ...string) {
	i := slices.IndexFunc(labels, func(label string) bool { return label != "" })
	if key.IsSet() || i < 0 {
		return
	}
	key.Value = labels[i]
	if labels[i] != flag {
		g.say(parsed.Note, "the %s is %.60s, as the %s says", name, labels[i], []string{"title", "sheet's name", "file's name"}[i])
	}
}

// countryIn returns the one country that stands between the commas of a title, or "".
func countryIn(title string) (country string) {
	for part := range strings.FieldsFuncSeq(title, func(c rune) bool { return strings.ContainsRune(",;:()\t\n", c) }) {
		if part = strings.TrimSpace(part); places.ByName(part) != "" && !strings.ContainsAny(part, "0123456789") {
			if country != "" && country != part {
				return ""
			}
			country = part
		}
	}
	return country
}

// placeOfSheet returns the place in a sheet's name, such as Ontario in "Ontario - Males". It comes before
// the user's word only in a workbook with such sheets for several places.
func (g *Guess) placeOfSheet() string {
	var others []string
	for _, name := range g.naming.Sheets {
		if place := placeIn(name); place != "" && words.Read(name).Sex != "" && !slices.Contains(others, place) {
			others = append(others, place)
		}
	}
	book := reshape.FileName(g.r, g.naming)
	if g.naming.Population != "" && len(others) < 2 || g.naming.Sheet == strings.TrimSuffix(book, path.Ext(book)) {
		return ""
	}
	return placeIn(g.naming.Sheet)
}

// placeIn returns a name from its first word that the vocabulary lacks to its last, or "".
func placeIn(name string) string {
	var parts []string
	for part := range strings.FieldsFuncSeq(strings.ReplaceAll(name, " - ", ","), func(c rune) bool { return c == ',' || c == '_' }) {
		for word := range strings.FieldsSeq(part) {
			if p := words.Read(word); p.Rest != nil && p.Sex == "" || strings.Contains(word, ".") {
				parts = append(parts, word)
			}
		}
	}
	if len(parts) == 0 {
		return ""
	}
	last := parts[len(parts)-1]
	return name[strings.Index(name, parts[0]) : strings.LastIndex(name, last)+len(last)]
}
