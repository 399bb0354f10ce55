package infer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file finds the keys that have no column: in the title, in the names of the sheet and the file, and
// in rows that head a block.

// KeysAround places the keys that the table still lacks.
func (g *Guess) KeysAround() {
	lacksSex := !g.r.Has("sex") && !g.t.Sex.IsSet() && g.t.Quantities[parsed.Births] == nil
	if lacksSex && !g.inSections(&g.t.Sex, func(p words.Phrase) string { return p.Sex }) {
		g.sexAround()
	}
	lacksYear := !g.r.Has("year") && !g.t.Year.IsSet()
	_, _, sheetIsYear := sheet.ParseYears(g.naming.Sheet) // Such a name gives the year without inference.
	if lacksYear && !g.inSections(&g.t.Year, func(p words.Phrase) string { return p.Years }) && !sheetIsYear {
		g.yearAround()
	}
	if !g.t.Population.IsSet() {
		g.placeAround()
	}
}

// inSections places a key in the rows that head stacked blocks, if they have several labels of it. The first
// block's may stand above the header.
func (g *Guess) inSections(key *layout.Key, of func(words.Phrase) string) bool {
	const maxUnknownWords = 3 // A row with more is a remark.
	g.rows()                  // LoneCells sees only the lines that have been read ahead.
	labels, values := map[string]string{}, map[string]bool{}
	for _, text := range g.r.LoneCells() {
		if p := words.Read(text); of(p) != "" && !p.Edition && len(p.Rest) <= maxUnknownWords {
			labels[text], values[of(p)] = of(p), true
		}
	}
	// One label is a section's only if it stands below the header. Above, it is part of the title.
	if len(values) == 0 || len(values) == 1 && (labels[g.firstCell()] == "" || len(labels) > 1) {
		return false
	}
	key.From, key.Labels = layout.Section, labels
	g.say(parsed.Note, "the table is in blocks, each under a row that names it")
	return true
}

// firstCell returns the first cell below the header.
func (g *Guess) firstCell() string { return cmp.Or(g.r.Sample(0)...) }

// take gives a key the first of its labels in the title, the sheet's name and the file's name.
func (g *Guess) take(key *layout.Key, name string, labels ...string) {
	if i := slices.IndexFunc(labels, func(label string) bool { return label != "" }); i >= 0 {
		key.Value = labels[i]
		source := []string{"title", "sheet's name", "file's name"}[i]
		g.say(parsed.Note, "the %s is %.60s, as the %s says", name, labels[i], source)
	}
}

// sexAround takes the sex from the title or a name. The title and the sheet's name override the user's --sex.
func (g *Guess) sexAround() {
	about := g.about()
	title, tab, file := about[0].Sex, about[1].Sex, about[2].Sex
	if tab != "" {
		title = "" // A title is often copied from sheet to sheet.
	}
	switch own := cmp.Or(title, tab); {
	case g.naming.Sex == "":
		g.take(&g.t.Sex, "sex", title, tab, file)
	case own == "" || own == g.naming.Sex:
	case len(g.naming.Sheets) > 1: // The user's word may be for the other sheets.
		g.take(&g.t.Sex, "sex", title, tab)
	default:
		g.t.Sex.Value = own
		g.say(parsed.Warning, "the file says that it is of the sex %s, so --sex %s is not used for it; "+
			"a description overrides both", own, g.naming.Sex)
	}
}

var sentenceEnd = regexp.MustCompile(`\n|[.;] `)

// yearAround takes a year from a text that has only one. It may be of another kind, as that of an edition,
// so the user's word comes first, except where each sheet has its own.
func (g *Guess) yearAround() {
	isOfEdition := func(sentence string) bool { return words.Read(sentence).Edition }
	lines := slices.DeleteFunc(sentenceEnd.Split(g.r.Title, -1), isOfEdition)
	about := g.about()
	about[0] = words.Read(strings.Join(lines, "\n"))
	years := mapped(about, func(p words.Phrase) string {
		if p.Edition {
			return ""
		}
		return p.Years
	})
	inTitle, _, _ := sheet.ParseYears(years[0])
	first, last, _ := sheet.ParseYears(g.naming.Year)
	switch {
	case years[1] != "" && len(g.naming.Sheets) > 1:
		g.take(&g.t.Year, "year", "", years[1])
	case g.naming.Year == "":
		g.take(&g.t.Year, "year", years...)
	case inTitle != 0 && (inTitle < first || inTitle > last):
		g.say(parsed.Warning, "the year is taken to be %s, although the title says %s; "+
			"leave out --year if the title is right", g.naming.Year, years[0])
	}
	if g.t.Year.IsSet() && slices.ContainsFunc(about, func(p words.Phrase) bool { return p.Cohort }) {
		g.say(parsed.Warning, "the table seems to be of a cohort, so its year is one of birth; "+
			"keep it apart from tables of periods, and give --year to confirm it")
	}
}

// placeAround takes the population from the sheet's name if the sheets are of several places, as in
// "Ontario - Males", or else from a country in that name or in the title.
func (g *Guess) placeAround() {
	var names []string
	for _, tab := range g.naming.Sheets {
		name := placeIn(tab)
		mayBePlace := name != "" && (words.Read(tab).Sex != "" || g.naming.Population == "")
		if mayBePlace && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	own, inTitle := placeIn(g.naming.Sheet), countryIn(g.r.Title)
	several := len(names) > 1 && slices.Contains(names, own)
	switch {
	case several && (slices.ContainsFunc(names, isCountry) || g.naming.Population == "" && inTitle == ""):
		g.take(&g.t.Population, "population", "", own)
	case several && words.Read(g.naming.Sheet).Sex != "" && !g.t.Subgroup.IsSet() && !g.r.Has("subgroup"):
		g.take(&g.t.Subgroup, "subgroup", "", own)
		fallthrough
	default:
		if !isCountry(own) {
			own = ""
		}
		if g.naming.Population == "" {
			g.take(&g.t.Population, "population", inTitle, own)
		}
	}
}

// countryIn returns the one country that stands between the commas of a title, or "". The rest of its line
// must be understood, as the table of "Ontario, Canada" is not Canada's.
func countryIn(title string) (country string) {
	isSeparator := func(c rune) bool { return strings.ContainsRune(",;:()\t\n", c) }
	for line := range strings.Lines(title) {
		for part := range strings.FieldsFuncSeq(line, isSeparator) {
			part = strings.TrimSpace(part)
			if places.ByName(part) == "" || strings.ContainsAny(part, "0123456789") {
				continue
			}
			others := words.Read(strings.Replace(line, part, "", 1))
			switch {
			case others.Edition || slices.ContainsFunc(others.Rest, func(word string) bool { return len(word) > 1 }):
			case country != "" && country != part:
				return ""
			default:
				country = part
			}
		}
	}
	return country
}

// placeIn returns a name from its first word that the vocabulary lacks to its last, or "".
func placeIn(name string) string {
	var parts []string
	isSeparator := func(c rune) bool { return c == ',' || c == '_' }
	for part := range strings.FieldsFuncSeq(strings.ReplaceAll(name, " - ", ","), isSeparator) {
		if words.Read(part).Rest == nil && !strings.Contains(part, ".") {
			continue
		}
		for word := range strings.FieldsSeq(part) {
			p := words.Read(word)
			isUnknown, isAbbreviation := p.Rest != nil && p.Sex == "", strings.Contains(word, ".")
			if isUnknown || isAbbreviation || p.Key == words.Place {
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
