package who

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A subtotal is a code that some countries give in place of the codes from first to last, or beside them.
type subtotal struct {
	code        string
	first, last int
}

// subtotals holds those of each list, an inner one before the one that contains it. S47 is all
// accidents, and CH17 all external causes.
var subtotals = map[string][]subtotal{
	"07A": {{"S47", 138, 147}, {"CH17", 138, 150}},
	"08A": {{"S47", 138, 146}, {"CH17", 138, 150}},
}

func (s subtotal) codes() (codes []string) {
	for n := s.first; n <= s.last; n++ {
		codes = append(codes, fmt.Sprintf("A%03d", n))
	}
	return codes
}

// subtotalRows holds, for each of a list's subtotals, its own row and the sum of the rows of its codes.
type subtotalRows [2]struct{ own, codes counts }

// subtotalsOf returns which of a list's subtotals a code is, or -1, and which it is part of.
func subtotalsOf(list, code string) (is int, partOf []int) {
	is = slices.IndexFunc(subtotals[list], func(s subtotal) bool { return s.code == code })
	for i, s := range subtotals[list] {
		if slices.Contains(s.codes(), code) {
			partOf = append(partOf, i)
		}
	}
	return is, partOf
}

// shareOut gives what each subtotal has beyond its codes' rows to the group of those codes. It
// returns the code of a subtotal that several groups would have to share, or "".
func (c *cell) shareOut(list string, groups *Groups) (unshared string) {
	if c.subtotals == nil {
		return ""
	}
	rows := c.subtotals
	c.subtotals = nil
	var inner counts // This is what the earlier subtotals have added.
	for i, s := range subtotals[list] {
		rest := rows[i].own
		floats.Sub(rest.byAge[:], rows[i].codes.byAge[:])
		floats.Sub(rest.byAge[:], inner.byAge[:])
		if rest.rows == 0 || rest.known() <= 0 || groups.slot(list, s.code) != unused {
			continue
		}
		slots := map[int]bool{}
		for _, code := range s.codes() {
			slots[groups.slot(list, code)] = true
		}
		if len(slots) > 1 {
			return s.code
		}
		if slot := groups.slot(list, s.codes()[0]); slot != unused {
			c.slots[slot].add(&rest)
		}
		inner.add(&rest)
	}
	return ""
}
