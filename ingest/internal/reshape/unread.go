package reshape

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A column that nothing is read from is mostly a further result or another name for a key. But one that
// says "married" in every row limits the table to some people. This file watches for such columns.

// unread returns the columns that hold neither keys nor numbers.
func (b *binding) unread(r *sheet.Reader) (columns []int) {
	for i := range r.Header {
		filtered := slices.ContainsFunc(b.filters, func(f filter) bool { return f.cells[0] == i })
		if !b.isUsed(i) && !filtered && !slices.Contains(b.pieces, i) && (r.Header[i] != "" || r.Sample(i) != nil) {
			columns = append(columns, i)
		}
	}
	return columns
}

var (
	// aboutTheFile matches the standard names of columns that say where a table is from, and not whom it is of.
	aboutTheFile = regexp.MustCompile(`^(data|obs|last|download)?` +
		`(source|note|footnote|comment|remark|flag|version|date|updated?|url|file|dataset|author|producer|method|` +
		`reference|ref|origin|id|freq|frequency)(s|name)?$`)
	aYear = regexp.MustCompile(`^(1[7-9]|2[01])\d\d$`)
	// sayNothing matches the labels that limit nothing. One small letter is a flag, such as e for estimated.
	sayNothing = regexp.MustCompile(`(?i)^([\d.,-]*|(?-i:[a-z])|0x[\da-f]+|na|n/a|null|` +
		`number|count|persons?|period|national|final|observed|both( sexes)?|residents|all [^o].*)$`)
)

// A watch follows a column for as long as it has one label.
type watch struct {
	cell  int
	label []byte
}

// startWatches takes the labels of the first row that is read.
func (g *reading) startWatches() {
	g.watching = true
	for _, i := range g.unread(g.r) {
		label := g.r.Cell(i)
		mayBeDimension := g.Own && g.r.Header[i] != "" && !aboutTheFile.MatchString(g.r.Names[i])
		if mayBeDimension && !sayNothing.Match(label) && !sheet.IsSum(string(label)) {
			g.watches = append(g.watches, watch{i, bytes.Clone(label)})
		}
	}
}

// keepWatch gives up the watch of each column that has another label in the current row.
func (g *reading) keepWatch() {
	if !g.watching {
		g.startWatches()
	}
	if len(g.watches) > 0 {
		g.watches = slices.DeleteFunc(g.watches, func(w watch) bool { return !bytes.Equal(g.r.Cell(w.cell), w.label) })
	}
}

// reportUnread lists the columns that were not read, and warns of those that may limit the table.
func (g *reading) reportUnread() {
	for _, i := range g.unread(g.r) {
		heading := g.r.Header[i]
		if heading == "" {
			heading = Number(i)[0]
		}
		g.r.Account.Unread = append(g.r.Account.Unread, heading)
		if g.Own && g.Path == "" && aYear.MatchString(heading) && !g.r.Failed() {
			g.r.Report(headerProblem(g.r, parsed.Warning, "the column of the year %s is not read; "+
				"put a title that has commas in quotes, or give the file a description", heading))
		}
	}
	for _, w := range g.watches {
		label := g.r.Label(w.label)
		hasLabel := func(labels map[string]*meaning) bool { return labels[string(w.label)] != nil }
		isKey := slices.ContainsFunc(g.known[:], hasLabel)
		if !isKey && !places.IsPartOfWorld(label) && !g.namesThePopulation(label) && !g.r.Failed() {
			g.r.Report(headerProblem(g.r, parsed.Warning,
				"the column %.40q is not read, and says %.60q in every row; "+
					"the table is taken to be of everyone and of all causes, "+
					"so call the column subgroup if it picks some people, and remove it if it changes nothing",
				g.r.Header[w.cell], label))
		}
	}
}

// namesThePopulation reports whether a label is another name for a population that was read.
func (g *reading) namesThePopulation(label string) bool {
	for code := range g.places {
		country := places.ISO3(code)
		sameCountry := country != "" && (country == places.ISO3(label) || country == places.ISO3(places.ByISO(label)))
		if sameCountry || strings.EqualFold(code, label) {
			return true
		}
	}
	return false
}
