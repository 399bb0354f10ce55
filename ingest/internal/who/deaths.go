package who

import (
	"math/big"
	"strings"

	"golang.org/x/text/unicode/norm"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
)

// A cell adds up the rows of one country, year, list and sex.
type cell struct {
	// slots holds the all-cause row and the sums of the groups; see groupSlot.
	slots []counts
	// seen has a bit for each code that has had its row.
	seen big.Int
	// line is that of the all-cause row, or else of the first row.
	line int
	// subtotals is nil until a row has to do with one.
	subtotals *subtotalRows
	// unshared is the code of a subtotal that stands in place of several groups' codes, or "".
	unshared string
}

// A code is a cause code of one list.
type code struct {
	// id numbers the codes of a list, and slot says where a cell adds up this one's rows.
	id, slot int
	// subtotal is the code's index among the list's subtotals, or -1. partOf holds those that contain the code.
	subtotal int
	partOf   []int
}

// touchesSubtotal reports whether a code is a subtotal or a part of one.
func (c code) touchesSubtotal() bool {
	return c.subtotal >= 0 || c.partOf != nil
}

// A codebook numbers the codes of one list as they appear.
type codebook struct {
	list  string
	codes map[string]code
}

// maxCodes is several times the size of the ICD.
const maxCodes = 100_000

// find returns the code in a column of the current row, which it looks up in the groups only once.
func (b *codebook) find(r *sheet.Reader, column int, groups *Groups) code {
	c, known := b.codes[string(r.Cell(column))]
	if !known {
		if b.codes == nil {
			b.codes = map[string]code{}
		}
		text := strings.ToUpper(norm.NFKC.String(strings.ReplaceAll(r.Text(column), ".", "")))
		c = code{id: len(b.codes), slot: groups.slot(b.list, text)}
		c.subtotal, c.partOf = subtotalsOf(b.list, text)
		b.codes[string(r.Cell(column))] = c
		if c.id >= maxCodes {
			r.Abandonf("the list has more than the limit of %d cause codes", maxCodes)
		}
	}
	return c
}

// readDeaths adds up the file's rows by cause group, and returns the tables of deaths.
func (f file) readDeaths(r *sheet.Reader, job format.Job, groups *Groups) []format.Part {
	listColumn := r.Column("list")
	causeColumn := r.Column("cause")
	books := map[string]*codebook{}
	cells := map[countryYear]*[numSexes]cell{}
	previous := sheet.NewKey(f.country, f.admin, f.subdivision, f.year, listColumn)
	var book *codebook
	var bySex *[numSexes]cell // This is nil while the rows are to be left out.
	var leftOut string
	var row counts
	for r.Next() {
		if !previous.Repeats(r) {
			var at countryYear
			at, leftOut = f.place(r, job)
			at.list = strings.ToUpper(r.Text(listColumn))
			bySex = nil
			previous.Remember(r)
			if leftOut == "" {
				book = entry(books, at.list)
				bySex = entry(cells, at)
				book.list = at.list
			}
		}
		if bySex == nil {
			r.LeaveOut(leftOut)
			continue
		}
		c := &bySex[f.sexOf(r)]
		code := book.find(r, causeColumn, groups)
		c.admit(r, code, len(groups.names))
		if code.slot != unused || code.touchesSubtotal() {
			f.ages.read(r, &row, code.slot != totalSlot)
			c.add(code, &row)
		} else {
			r.LeaveOut("rows of causes that are in no group, or that another row takes in")
		}
	}
	if r.Failed() {
		return nil
	}
	return tabulateDeaths(r, cells, groups).parts(r, format.Deaths)
}

// admit records that the current row is the cell's one row of a code.
func (c *cell) admit(r *sheet.Reader, code code, groups int) {
	if c.slots == nil {
		c.slots = make([]counts, groupSlot(groups, false))
		c.line = r.Line
	}
	if c.seen.Bit(code.id) == 1 {
		r.Errorf("expected one row for each country, year, cause and sex, found a second; " +
			"remove it, as its deaths would count twice")
	}
	c.seen.SetBit(&c.seen, code.id, 1)
	if code.slot == totalSlot {
		c.line = r.Line
	}
}

// add adds a row to its code's slot, and to the subtotals that it has to do with.
func (c *cell) add(code code, row *counts) {
	if code.slot != unused {
		c.slots[code.slot].add(row)
	}
	if c.subtotals == nil && code.touchesSubtotal() {
		c.subtotals = &subtotalRows{}
	}
	if code.subtotal >= 0 {
		c.subtotals[code.subtotal].own.add(row)
	}
	for _, i := range code.partOf {
		c.subtotals[i].codes.add(row)
	}
}
