package who

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A cell adds up the rows of one country, year, list and sex.
type cell struct {
	slots []counts
	seen  big.Int // a bit for each code that has had its row
	line  int     // of the all-cause row, or else the first

	subtotals *subtotalRows
	unshared  string // a subtotal that stands in place of several groups' codes
}

// A code is a cause code of one list.
type code struct {
	id, slot int
	subtotal int // which it is, or -1
	partOf   []int
}

// A codebook numbers the codes of one list as they appear.
type codebook struct {
	list  string
	codes map[string]code
}

// maxCodes is several times the size of the ICD.
const maxCodes = 100_000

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

func (f file) readDeaths(r *sheet.Reader, job format.Job, groups *Groups) []format.Part {
	listColumn := r.Column("list")
	causeColumn := r.Column("cause")
	books := map[string]*codebook{}
	cells := map[countryYear]*[3]cell{}
	previous := sheet.NewKey(f.country, f.admin, f.subdivision, f.year, listColumn)
	var book *codebook
	var bySex *[3]cell // nil for rows to skip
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
		if code.slot != unused || code.subtotal >= 0 || code.partOf != nil {
			f.ages.read(r, &row, code.slot != totalSlot)
			c.add(code, &row)
		} else {
			r.LeaveOut("rows of causes that are in no group, or that another row takes in")
		}
	}
	if r.Failed() {
		return nil
	}
	tables := series{}
	// Backwards, so that of two lists for one year the later is taken.
	order := slices.SortedFunc(maps.Keys(cells), countryYear.compare)
	for _, at := range slices.Backward(order) {
		for sex := range cells[at] {
			cells[at][sex].unshared = cells[at][sex].shareOut(at.list, groups)
		}
		for _, out := range outputs {
			if taken := tables[at.key(out.sex)]; len(taken) > 0 && taken[len(taken)-1].Year == at.year {
				report(r, parsed.Note, at, out.sex, cells[at][out.parts[0]].line, "skipped list %s, as the year has another", at.list)
			} else if sum, ok := combine(r, at, out.sex, out.parts, cells[at]); ok {
				sum.tabulate(r, at, out.sex, groups, tables)
			}
		}
	}
	for _, list := range tables {
		slices.Reverse(list)
	}
	return tables.parts(r, format.Deaths)
}

// admit records that the current row is the cell's one row of a code.
func (c *cell) admit(r *sheet.Reader, code code, groups int) {
	if c.slots == nil {
		c.slots = make([]counts, groupSlot(groups, false))
		c.line = r.Line
	}
	if c.seen.Bit(code.id) == 1 {
		r.Errorf("expected one row for each country, year, cause and sex, found a second; remove it, as its deaths would count twice")
	}
	c.seen.SetBit(&c.seen, code.id, 1)
	if code.slot == totalSlot {
		c.line = r.Line
	}
}

func (c *cell) add(code code, row *counts) {
	if code.slot != unused {
		c.slots[code.slot].add(row)
	}
	if c.subtotals == nil && (code.subtotal >= 0 || code.partOf != nil) {
		c.subtotals = &subtotalRows{}
	}
	if code.subtotal >= 0 {
		c.subtotals[code.subtotal].own.add(row)
	}
	for _, i := range code.partOf {
		c.subtotals[i].codes.add(row)
	}
}

// A tally is the deaths of one of our sexes: all causes, and each group.
type tally struct {
	total    counts
	groups   []counts
	line     int
	unshared string
}

// combine adds up WHO's sexes. It reports false, with a note, if they make no table.
func combine(r *sheet.Reader, at countryYear, name string, sexes []int, cells *[3]cell) (t tally, ok bool) {
	t.line = cells[sexes[0]].line
	for _, sex := range sexes {
		c := &cells[sex]
		hasTotal := c.slots != nil && c.slots[totalSlot].rows > 0
		switch {
		case sex == notStated && !hasTotal:
			if c.slots != nil {
				r.Report(parsed.Problem{Severity: parsed.Note, Line: c.line, Key: at.key(name), Year: at.year,
					Message: "left out the deaths of unstated sex, which have no all-cause row", Adjustment: "deaths of unstated sex left out"})
			}
			continue
		case lists[at.list].revision == "":
			report(r, parsed.Warning, at, name, t.line, "skipped the year, as its list of causes, %.20q, is unknown", at.list)
			return t, false
		case !hasTotal:
			report(r, parsed.Warning, at, name, t.line, "skipped the year, as a sex has no all-cause row; if the file was cut short, download it again")
			return t, false
		case sex != notStated && c.slots[totalSlot].known() == 0:
			report(r, parsed.Note, at, name, t.line, "skipped the year, as WHO gives its deaths without ages")
			return t, false
		}
		t.total.add(&c.slots[totalSlot])
		t.unshared = cmp.Or(t.unshared, c.unshared)
		if t.groups == nil {
			t.groups = make([]counts, len(c.slots)/2)
		}
		for g := range t.groups {
			t.groups[g].add(&c.slots[groupSlot(g, c.slots[groupSlot(g, false)].rows == 0)])
		}
	}
	return t, true
}

// tabulate adds the tally's table, on the age groups that all its rows share.
func (t *tally) tabulate(r *sheet.Reader, at countryYear, sex string, groups *Groups, tables series) {
	g := t.total.grid
	suppressed := slices.ContainsFunc(t.groups, func(group counts) bool { return group.suppressed })
	for _, group := range t.groups {
		if !suppressed { // an empty cell then says nothing of the age groups
			g &= group.grid
		}
	}
	table := tables.add(r, at, sex, t.line, g)
	table.Classification = lists[at.list].revision
	deaths := t.total.on(g)
	factor := t.total.spreadFactor()
	other := slices.Clone(deaths)
	floats.Scale(factor, deaths)
	table.Values[parsed.Deaths] = deaths
	if factor > 1 {
		r.Once(format.SpreadNote(at.key(sex), parsed.Deaths))
	}
	switch {
	case suppressed:
		report(r, parsed.Warning, at, sex, t.line, "the year has no causes, as their small counts are suppressed and are not zero; its life table is from the all-cause rows, which are whole")
		return
	case t.unshared != "":
		report(r, parsed.Warning, at, sex, t.line, "the year has no causes, as it gives the subtotal %s in place of codes that the groups tell apart", t.unshared)
		return
	}

	var causes []parsed.Cause
	for i, group := range t.groups {
		if group.rows > 0 {
			values := group.on(g)
			floats.Sub(other, values)
			causes = append(causes, parsed.Cause{Name: groups.names[i], Values: values})
		}
	}
	if causes == nil {
		report(r, parsed.Note, at, sex, t.line, "the year has no causes, as no code of list %s falls in a cause group", at.list)
		return
	}
	if i := floats.MinIdx(other); other[i] < -1e-6 {
		report(r, parsed.Warning, at, sex, t.line, "the year has no causes, as at age %g the groups have %g deaths more than all causes", table.Age[i], -other[i])
		return
	}
	for i, value := range other {
		other[i] = max(value, 0)
	}
	table.Causes = append(causes, parsed.Cause{Name: parsed.OtherCause, Values: other})
	for _, cause := range table.Causes {
		floats.Scale(factor, cause.Values)
	}
	slices.SortFunc(table.Causes, func(a, b parsed.Cause) int { return strings.Compare(a.Name, b.Name) })
}
