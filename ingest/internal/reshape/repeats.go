package reshape

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Where a table has each age several times, a column that was not named, such as "Degree", may tell the
// rows apart. This file finds it. That takes a pass of its own, so it is done only once a reading has failed.

// A census holds the rows of a file by their labels.
type census struct {
	rows []censusRow
	// columns has one for each column that is not read.
	columns []censusColumn
}

// A censusRow holds hashes of a row's cells: of those that pick its table, of those and the cells that pick its
// place in the table, and of its cause, its deaths and its exposure.
type censusRow struct{ table, place, cause, deaths, exposure uint64 }

// A censusColumn holds the labels of a column that is not read.
type censusColumn struct {
	cell int
	// numbers gives each label a number, and byRow holds that of each row. Both are nil if there are too many.
	numbers map[string]uint16
	byRow   []uint16
	isText  bool
}

// takeCensus reads the file to its end. It keeps the unread columns whose labels could be subgroups.
func (b *binding) takeCensus(r *sheet.Reader) *census {
	r.Conventions = b.Conventions
	g, c, seed := b.newReading(r, format.Job{}), &census{}, maphash.MakeSeed()
	for _, i := range b.unread(r) {
		c.columns = append(c.columns, censusColumn{cell: i, numbers: map[string]uint16{}})
	}
	var numbers [parsed.NumColumns][]int
	for _, n := range b.numbers {
		numbers[n.quantity] = append(numbers[n.quantity], n.cell)
	}
	hash := func(sum uint64, cells ...[]int) uint64 {
		for _, i := range slices.Concat(cells...) {
			sum = maphash.Comparable(seed, [2]uint64{sum, maphash.Bytes(seed, r.Cell(i))})
		}
		return sum
	}
	cells, section := b.blocks[0].cells, uint64(0)
	for r.Next() {
		if r.IsSection() {
			section = uint64(r.Line)
		} else if g.passesFilters() {
			table := hash(section, cells[:Age]...)
			c.rows = append(c.rows, censusRow{
				table: table, place: hash(table, cells[Age:]...), cause: hash(0, cells[Cause]),
				deaths: hash(0, numbers[parsed.Deaths]), exposure: hash(0, numbers[parsed.Exposure]),
			})
			for j := range c.columns {
				c.columns[j].add(r.Cell(c.columns[j].cell))
			}
		}
	}
	// With the ages across, any column of numbers differs from row to row, and so seems to tell them apart.
	c.columns = slices.DeleteFunc(c.columns, func(column censusColumn) bool {
		return len(column.numbers) < 2 || cells[Age] == nil && !column.isText
	})
	return c
}

// add records the next row's label.
func (c *censusColumn) add(label []byte) {
	if c.numbers == nil {
		return
	}
	n, known := c.numbers[string(label)]
	if !known {
		_, err := strconv.ParseFloat(strings.Replace(string(label), ",", ".", 1), 64)
		c.isText = c.isText || err != nil && len(label) > 0
		n = uint16(len(c.numbers))
		c.numbers[string(label)] = n
	}
	c.byRow = append(c.byRow, n)
	if n == format.MaxSubgroups {
		c.numbers, c.byRow = nil, nil
	}
}

// distinct counts the different combinations of something that the rows have with their labels in some columns.
func (c *census) distinct(of func(censusRow) uint64, columns ...censusColumn) int {
	seen, seed := map[uint64]bool{}, maphash.MakeSeed()
	for n, row := range c.rows {
		sum := of(row)
		for _, column := range columns {
			sum = maphash.Comparable(seed, [2]uint64{sum, uint64(column.byRow[n])})
		}
		seen[sum] = true
	}
	return len(seen)
}

func tableOfRow(row censusRow) uint64 { return row.table }
func placeOfRow(row censusRow) uint64 { return row.place }
func causeOfRow(row censusRow) uint64 { return row.cause }

// separating returns the fewest columns that tell all repeated rows apart, or nil. Such a column splits
// whole tables, where a flag or a further result would scatter their ages.
func (c *census) separating(mayScatter bool) (found []censusColumn) {
	const minShareOfAges = 0.7 // The tables that a column makes keep at least this share of their rows.
	// size returns the mean number of rows in a table, were the tables split by some columns.
	size := func(columns ...censusColumn) float64 {
		return float64(c.distinct(placeOfRow, columns...)) / float64(c.distinct(tableOfRow, columns...))
	}
	whole := size()
	for _, column := range c.columns {
		if size(column) >= minShareOfAges*whole || mayScatter && column.isText {
			found = append(found, column)
		}
	}
	if c.distinct(placeOfRow, found...) < len(c.rows) {
		return nil
	}
	// Of a code and a name that say the same, the name stays.
	for _, text := range []bool{false, true} {
		for j := len(found) - 1; j >= 0; j-- {
			rest := slices.Delete(slices.Clone(found), j, j+1)
			if found[j].isText == text && c.distinct(placeOfRow, rest...) == len(c.rows) {
				found = rest
			}
		}
	}
	return found
}

// withSubgroups returns a second way to read a table whose ages repeat: with the columns that tell those rows
// apart as its subgroup. It returns nil if there are none.
func (b *binding) withSubgroups(r *sheet.Reader) (*format.Info, error) {
	c := b.takeCensus(r)
	found := c.separating(false)
	if len(found) == 0 || r.Failed() || b.keys[Subgroup] != nil && b.keys[Subgroup].cells == nil {
		return nil, nil
	}
	revised, subgroup := *b, locator{}
	if b.keys[Subgroup] != nil {
		subgroup = *b.keys[Subgroup]
	}
	var names []string
	for _, column := range found {
		subgroup.cells = append(slices.Clip(subgroup.cells), column.cell)
		names = append(names, strconv.Quote(r.Header[column.cell]))
	}
	named := strings.Join(names, " and ")
	if name := r.Names[found[0].cell]; name == parsed.Female || name == parsed.Male {
		return nil, r.HeaderError(`the column %.100s seems to hold the sex in codes; `+
			`say which is which in a description, `+
			`as in sex = { column = %.100[1]s, labels = { "0" = "female", "1" = "male" } }`, named)
	}
	if b.hasExposureColumn() && b.Info.Kind != format.Exposures && c.hasOneExposure() {
		return nil, r.HeaderError("the rows of one age differ in the column %.100s but have one exposure, "+
			"so they are not of different people; "+
			"call the column cause if it is that, and else keep the rows of one of its labels", named)
	}
	p := headerProblem(r, parsed.Note, "the column %.100s tells repeated ages apart, so it is read as the subgroup; "+
		"call it subgroup to have its parts pooled too", named)
	if !b.hasExposureColumn() && b.canHaveCauses() {
		p.Severity, p.Message = parsed.Warning, p.Message+", or cause if they are causes of death"
	}
	revised.keys[Subgroup], revised.Problems = &subgroup, append(slices.Clip(b.Problems), p)
	revised.Selective = b.Selective || len(found) > 1 || r.Names[found[0].cell] != "region"
	revised.formBlocks()
	revised.Info.Read, revised.Info.Again, revised.Info.Reading = revised.read, nil, revised.inWords(r)
	return &revised.Info, nil
}

// hasExposureColumn reports whether the exposures are in a column of their own, so that a census has them.
func (b *binding) hasExposureColumn() bool { return b.has(parsed.Exposure) && b.keys[Indicator] == nil }

// deathsDiffer reports whether some rows of one age and cause have different deaths.
func (c *census) deathsDiffer() bool {
	return c.distinct(func(row censusRow) uint64 { return row.place ^ row.deaths }) > c.distinct(placeOfRow)
}

// hasOneExposure reports whether all the rows of one age and cause have the same exposure.
func (c *census) hasOneExposure() bool {
	return c.distinct(func(row censusRow) uint64 { return row.place ^ row.exposure }) == c.distinct(placeOfRow)
}

// findPieces finds the columns that are not read but tell apart the people that add_repeats merges. Areas have
// exposures of their own. A column that splits only the deaths, as the month or a finer cause does, has not.
func (b *binding) findPieces(r *sheet.Reader) error {
	c := b.takeCensus(r)
	found := c.separating(true)
	switch {
	case len(found) == 0 || b.Info.Kind == format.Exposures:
	case b.hasExposureColumn() && c.hasOneExposure() && b.keys[Cause] != nil:
		return nil
	case b.hasExposureColumn() && c.hasOneExposure() && c.deathsDiffer():
		return r.HeaderError("the rows that add_repeats would add differ in the column %.40q but have one exposure, "+
			"which would count it twice; "+
			"name that column as the cause if it splits the deaths, and else as the subgroup, "+
			"with labels that merge its parts", r.Header[found[0].cell])
	case !b.hasExposureColumn() && b.has(parsed.Mx):
		b.Problems = append(b.Problems, headerProblem(r, parsed.Warning, "rates are added over the column %.40q, "+
			"which is right only if it splits the deaths, as causes do, and not the people", r.Header[found[0].cell]))
		return nil
	}
	for _, column := range found {
		// An area has many causes, and a finer cause lies within one.
		if b.keys[Cause] == nil || c.distinct(causeOfRow, column) > len(column.numbers) {
			b.pieces = append(b.pieces, column.cell)
		}
	}
	return nil
}
