package infer

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file reads the headings of the columns of numbers, and sorts those into blocks by their keys.

// A column holds the numbers of one column of the file, with what its heading and the lines above that say.
type column struct {
	index int
	curve
	words.Phrase
	// labels holds its sex, year and group, where those are across the columns.
	labels [numAcross]label
}

// The keys that can be across the columns.
const (
	sexAcross = iota
	yearAcross
	groupAcross
	numAcross
)

// A label is a key's value, and the text and the line that it was found in.
type label struct {
	value, text string
	line        int
}

// wordForAll is the sex of a column that is headed "total" or the like. It means both sexes only beside other sexes.
const wordForAll = "all"

// maxHeaderLines is the number of lines that a column's heading may take, the header among them.
const maxHeaderLines = 3

// isHeadingLine tells a line with labels over the columns from a title, which has only its first cell.
func isHeadingLine(cells []string) bool {
	return len(cells) > 1 && slices.ContainsFunc(cells[1:], func(cell string) bool { return cell != "" })
}

// columns returns the columns that hold numbers by age.
func (g *Guess) columns() (found []column) {
	ages, rows := g.firstTable()
	initials := sexesByInitial(g.r.Header, "")
	for i, heading := range g.r.Header {
		if g.isKey(i) {
			continue
		}
		c, ok := g.curveOf(ages, func(row int) string { return rows[row][i] })
		n := column{index: i, curve: c, Phrase: words.Read(sheet.Unmangled(heading))}
		if !ok {
			if n.Sex != "" || n.Years != "" {
				g.say(parsed.Warning, "%s is not read, as the first table has hardly any numbers in it; "+
					"name it in a description if later ones have", g.name(i))
			}
			continue
		}
		if sex := g.sexOfHeading(heading, initials); sex != "" {
			n.Phrase = words.Phrase{Sex: sex}
		}
		n.takeLabels(n.Phrase, sheet.Unmangled(heading), g.r.HeaderLine)
		top := g.r.HeaderLine - maxHeaderLines + 1
		for line := g.r.HeaderLine - 1; line >= top && isHeadingLine(g.r.Above(line)); line-- {
			n.addAbove(g.r.Above(line), line)
		}
		found = append(found, n)
	}
	return found
}

// sexOfHeading returns the sex of a heading that is nothing but a sex, or "". An initial counts only beside
// that of the other sex, since m alone is as likely the death rate. initials is the header's sexesByInitial.
func (g *Guess) sexOfHeading(heading string, initials map[string]string) string {
	if sex := initials[strings.ToUpper(heading)]; sex != "" {
		return sex
	}
	sex, isSex := sheet.ParseSex(heading)
	if isSex && startsWithLetter(heading) && (len(heading) > 1 || g.r.Has("m", "f") || g.r.Has("m", "w")) {
		return sex
	}
	return ""
}

// takeLabels gives a column the sex and the year that a text names, unless a nearer line has named them.
func (n *column) takeLabels(p words.Phrase, text string, line int) {
	if p.Sex == "" && p.Total && n.labels[sexAcross].value == "" {
		p.Sex = wordForAll
	}
	for key, value := range map[int]string{sexAcross: p.Sex, yearAcross: p.Years} {
		if value != "" && (n.labels[key].value == "" || n.labels[key].value == wordForAll) {
			n.labels[key] = label{value, text, line}
		}
	}
}

// addAbove adds the text that stands over a column in a line above the header, or to its left there.
func (n *column) addAbove(cells []string, line int) {
	i := min(n.index, len(cells)-1)
	for i > 0 && cells[i] == "" {
		i--
	}
	text := sheet.Unmangled(cells[i])
	p := words.Read(text)
	if p.Key == words.Age && p.Sex == "" {
		return
	}
	n.takeLabels(p, text, line)
	n.Cause = cmp.Or(n.Cause, p.Cause)
	n.Per, n.Other, n.Thousands = cmp.Or(n.Per, p.Per), cmp.Or(n.Other, p.Other), n.Thousands || p.Thousands
	switch {
	case p.Quantity != "" && (n.Quantity == "" || p.BySymbol && !n.BySymbol):
		n.Quantity, n.Rest = p.Quantity, append(n.Rest, p.Rest...)
	case p.Quantity == "" && p.Rest != nil && p.Sex == "" && p.Years == "":
		n.labels[groupAcross] = label{text, text, line}
	}
}

// placeKeysAcross describes the keys that are across the columns, and returns the columns that have a label of
// each. One without, as a ratio of the sexes is, belongs to no table.
func (g *Guess) placeKeysAcross(columns []column) []column {
	keys := [numAcross]*layout.Key{&g.t.Sex, &g.t.Year, g.groupKey(columns)}
	inRows := [numAcross]bool{g.r.Has("sex"), g.r.Has("year"), false}
	for k, key := range keys {
		var values []string
		for _, n := range columns {
			if value := n.labels[k].value; value != "" && n.Other == "" && !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		dividesNothing := values == nil || len(values) == 1 && (k == groupAcross || values[0] == wordForAll)
		if key.IsSet() || inRows[k] || dividesNothing {
			clearLabels(columns, k)
		} else {
			columns = placeAcross(key, columns, k, g.r.HeaderLine)
		}
	}
	return columns
}

// clearLabels removes the columns' labels of the k-th key across.
func clearLabels(columns []column, k int) {
	for i := range columns {
		columns[i].labels[k] = label{}
	}
}

// blocksOf sorts columns into blocks, each of those with the same labels.
func blocksOf(columns []column) (blocks [][]column) {
	sameValue := func(a, b label) bool { return a.value == b.value }
	for _, n := range columns {
		sameKeys := func(block []column) bool { return slices.EqualFunc(block[0].labels[:], n.labels[:], sameValue) }
		if i := slices.IndexFunc(blocks, sameKeys); i >= 0 {
			blocks[i] = append(blocks[i], n)
		} else {
			blocks = append(blocks, []column{n})
		}
	}
	return blocks
}

// placeAcross describes a key that is across the columns, and returns the columns that have a label of it.
// If only one year is there, as in "deaths" beside "population 2019", it is for all of them.
func placeAcross(key *layout.Key, columns []column, k, headerLine int) []column {
	labelled := filtered(columns, func(n column) bool { return n.labels[k].value != "" })
	first := labelled[0].labels[k]
	differs := func(n column) bool { return n.labels[k].value != first.value }
	if k == yearAcross && !slices.ContainsFunc(labelled, differs) {
		key.Value = first.value
		clearLabels(columns, k)
		return columns
	}
	labelled = slices.DeleteFunc(labelled, func(n column) bool { return n.labels[k].line != first.line })
	key.Line = first.line
	if first.line == headerLine {
		key.Line, key.From = 0, layout.Heading
	}
	for _, n := range labelled {
		if l := n.labels[k]; !strings.EqualFold(l.text, l.value) {
			if key.Labels == nil {
				key.Labels = map[string]string{}
			}
			key.Labels[l.text] = l.value
		}
	}
	return labelled
}

// groupKey returns the key that names across the columns are of. That is the population, unless the file
// or the user gives one and the names are no countries.
func (g *Guess) groupKey(columns []column) *layout.Key {
	ofCountry := func(n column) bool { return isCountry(cmp.Or(n.labels[groupAcross].value, g.r.Header[n.index])) }
	if g.t.Population.IsSet() || g.naming.Population != "" && !slices.ContainsFunc(columns, ofCountry) {
		return &g.t.Subgroup
	}
	return &g.t.Population
}

// Numbers finds the columns of numbers, and the keys that their headings hold.
func (g *Guess) Numbers() error {
	if !g.r.Has("age") {
		return g.withoutAges()
	}
	columns := g.columns()
	if len(columns) == 0 {
		return lack("ages, but no column of numbers by age")
	}
	found := map[parsed.Column][]string{}
	var first roles
	blocks := blocksOf(g.placeKeysAcross(columns))
	if err := g.checkLabelled(columns, slices.Concat(blocks...)); err != nil {
		return err
	}
	hasBothCounts := len(named(columns, "deaths")) > 0 && len(named(columns, "exposure")) > 0
	for _, block := range blocks {
		// Blocks with the same headings as the first hold the same, however few their deaths.
		r, err := first.repeatedIn(block), error(nil)
		if r == nil {
			r, err = g.rolesIn(block)
		}
		if err != nil {
			return err
		}
		if first == nil {
			first = r
		}
		// Half of a pair of counts may be all that a file has, but not all that its block has.
		if hasBothCounts && len(r) == 1 && isCount(r[0].quantity) {
			return lack("deaths and people by age whose headings are not of the same sexes and years; " +
				"name the columns in a description")
		}
		for _, role := range r {
			found[role.quantity] = append(found[role.quantity], reshape.HeadingOf(g.r, role.index)...)
		}
	}
	g.t.Quantities = found
	return nil
}

// checkLabelled refuses labels that stand over the middle of their blocks, as it is not known where those start.
func (g *Guess) checkLabelled(all, labelled []column) error {
	for _, n := range all {
		isTwin := func(other column) bool {
			return other.index != n.index && g.r.Header[other.index] == g.r.Header[n.index]
		}
		isLabelled := slices.ContainsFunc(labelled, func(other column) bool { return other.index == n.index })
		if g.r.Header[n.index] != "" && !isLabelled && slices.ContainsFunc(labelled, isTwin) {
			return lack("blocks of columns, but no label over the first %s; "+
				"put each label over its block's first column", g.name(n.index))
		}
	}
	return nil
}

// withoutAges says what a table without ages seems to be.
func (g *Guess) withoutAges() error {
	what, by := "a table", ""
	for _, p := range slices.Backward(append(mapped(g.r.Header, words.Read), g.about()...)) {
		what = cmp.Or(quantityNames[p.Quantity], what)
		if other := strings.ToLower(p.Other); strings.HasPrefix(other, "week") || strings.HasPrefix(other, "month") {
			by = " by " + strings.TrimSuffix(other, "ly")
		}
	}
	if years, _ := g.r.Across(); by == "" && (g.r.Has("year") || years > 0) {
		by = " by year"
	}
	return lack("%s%s, but no ages", what, by)
}

// quantityNames holds what a message calls each quantity.
var quantityNames = map[string]string{
	"deaths": "deaths", "exposure": "population", "ex": "life expectancies", "mx": "death rates",
	"qx": "probabilities of dying", "px": "probabilities of surviving",
	"lx": "survivors", "Lx": "person-years", "Tx": "person-years",
}
