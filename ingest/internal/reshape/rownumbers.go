package reshape

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// This file takes the numbers of a row to their tables.

// readNumbers gives each number of a block's current row to its table.
func (g *reading) readNumbers(c *cursor) {
	var (
		keys     = &c.row
		table    *cachedTable
		position int // This is the age's index in the table, or -1 until that has been looked up.
		leftOut  string
		used     bool
	)
	var number format.Number
	if g.AddRepeats {
		number.People = g.peopleOf(c)
	}
	for j := range c.numbers {
		n := &c.numbers[j]
		// A producer's mark for no data is most of its cells, and makes no table.
		if g.SkipDefects && marksNoData(g.r.Cell(n.cell)) {
			leftOut = cmp.Or(leftOut, "rows that are marked as having no data")
			continue
		}
		if table == nil || g.hasAcross {
			table, position = g.tableFor(c, j), -1
		}
		if table.draft == nil {
			leftOut = table.leftOut
			continue
		}
		used = true
		if g.bare {
			// This shortcut is for speed alone. By far the commonest number goes as it is into an empty cell, and
			// needs nothing that readNumber and Set do.
			if position < 0 {
				position = g.builder.Position(table.draft, keys[Age].age)
			}
			if cell := &table.draft.Values[n.quantity][position]; math.IsNaN(*cell) {
				*cell = g.builder.Number(table.draft, n.cell, n.quantity)
				continue
			}
		}
		if !g.readNumber(table.draft, n, keys, &number) {
			continue
		}
		if position < 0 {
			position = g.builder.Position(table.draft, keys[Age].age)
		}
		g.builder.Set(table.draft, position, &number)
	}
	if !used {
		g.r.LeaveOut(leftOut)
	}
}

func marksNoData(cell []byte) bool { return len(cell) == 1 && (cell[0] == ':' || cell[0] == '.') }

// readNumber reads a cell into number, and reports whether its table is to have it.
func (g *reading) readNumber(d *format.Draft, n *numberColumn, keys *[numRoles]*meaning, number *format.Number) bool {
	number.Quantity = n.quantity
	if keys[Indicator] != nil {
		number.Quantity = keys[Indicator].quantity
	}
	number.Age = keys[Age].written
	if keys[Cause] != nil {
		number.Cause = &keys[Cause].text
	}
	number.Value = g.inOurUnit(number.Quantity, g.builder.Number(d, n.cell, number.Quantity))
	switch {
	// Only an exposure may be merged over rows, as all the causes of one age share it.
	case g.r.IsMerged(n.cell) && (number.Cause == nil || number.Quantity != parsed.Exposure):
		g.r.Errorf("column %.40q: the cell is merged with the one above it, "+
			"so it is not known which row its number is of; give each row its own", g.r.Header[n.cell])
	case !math.IsNaN(number.Value):
	case g.SkipDefects:
		return false
	case number.Cause != nil && !g.hasAcross && g.r.Sound():
		g.builder.NeedNumber(d, keys[Age].age, number.Quantity)
	}
	return true
}

// peopleOf returns the labels, as they are written, of the people that the current row is about.
func (g *reading) peopleOf(c *cursor) (piece string) {
	for role, m := range c.row[:Age] {
		if m != nil && g.keys[role].across == nil {
			piece += strings.ToLower(m.written) + "\x00"
		}
	}
	for _, i := range g.pieces {
		piece += string(g.r.Cell(i)) + "\x00"
	}
	return piece
}

// inOurUnit makes rates and probabilities per person, and exposures person-years.
func (g *reading) inOurUnit(quantity parsed.Column, value float64) float64 {
	switch {
	case quantity == parsed.Mx && g.builder.RatePer > 0:
		return value / g.builder.RatePer
	case quantity == parsed.Qx && g.QxPer > 0:
		return value / g.QxPer
	case quantity == parsed.Exposure && g.ExposureUnit > 0:
		return value * g.ExposureUnit
	}
	return value
}

// tableFor adds the own labels of a block's j-th column to the row's keys, and returns their table.
func (g *reading) tableFor(c *cursor, j int) *cachedTable {
	cache, keys := &c.tables[j], &c.row
	if g.hasAcross {
		for role, m := range &c.numbers[j].own {
			if m != nil && m.leftOut != "" {
				return &cachedTable{leftOut: m.leftOut}
			} else if m != nil {
				keys[role] = m
			}
		}
	}
	if cache.keys != *(*[Age]*meaning)(keys[:Age]) {
		*cache = cachedTable{keys: [Age]*meaning(keys[:Age])}
		g.findTable(cache)
	}
	return cache
}

// findTable gives a cache the table of its keys, or the reason that it is not wanted.
func (g *reading) findTable(cache *cachedTable) {
	keys := &cache.keys
	key := parsed.Key{
		Source: textOf(keys[Source]), Population: keys[Population].text,
		Subgroup: cmp.Or(textOf(keys[Subgroup]), parsed.All), Sex: keys[Sex].text,
	}
	place := keys[Population].place
	place.Name = cmp.Or(textOf(keys[Name]), place.Name)
	year := keys[Year]
	g.places[key.Population] = place
	switch {
	case !g.job.Wants(key.Population) && (place.Name == "" || !g.job.WantsName(place.Name)):
		cache.leftOut = format.NotSelected
	case g.LastEstimate != 0 && year.lastYear > g.LastEstimate && !g.job.Projections:
		cache.leftOut = "rows of projections"
		g.r.Once(parsed.Problem{Severity: parsed.Note, Message: fmt.Sprintf(
			"the years after %d are taken as projections, as in %s; input.projections = true reads them too",
			g.LastEstimate, g.Edition)})
	default:
		cache.draft = g.builder.Draft(key, year.firstYear, year.lastYear)
		cache.draft.January = g.January
	}
}
