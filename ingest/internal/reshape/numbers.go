package reshape

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A numberColumn is a column of numbers, with the keys that its heading or block gives them.
type numberColumn struct {
	cell int
	// quantity is not used if the table has an indicator, which gives each row its own.
	quantity parsed.Column
	// own holds the column's labels of the keys that are across.
	own [numRoles]*meaning
}

// locateNumbers finds the columns of numbers, and the quantities that the tables have.
func (b *binding) locateNumbers(r *sheet.Reader) (err error) {
	if b.keys[Indicator] != nil {
		err = b.locateValues(r)
	} else {
		for _, c := range layout.Quantities() {
			if b.Quantities[c] != nil && err == nil {
				err = b.addNumbers(r, b.Quantities[c], c)
			}
		}
	}
	for _, n := range b.numbers {
		if b.keys[Indicator] == nil && !slices.Contains(b.quantities, n.quantity) {
			b.quantities = append(b.quantities, n.quantity)
		}
		if b.Own && n.quantity == parsed.Exposure && strings.Contains(strings.ToLower(r.Header[n.cell]), "pop") {
			b.Rules.Headcount = true
		}
	}
	return err
}

// locateValues finds the numbers of a table whose indicator says what they are.
func (b *binding) locateValues(r *sheet.Reader) error {
	b.quantities = slices.DeleteFunc(layout.Quantities(), func(c parsed.Column) bool {
		if b.Quantities == nil { // Any usual label is then read, apart from these two.
			return c == parsed.Births || c == parsed.Dx
		}
		return b.Quantities[c] == nil
	})
	switch {
	case b.Value != nil:
		return b.addNumbers(r, b.Value, 0)
	case b.hasAcross:
		return b.addNumbers(r, []string{"*"}, 0)
	}
	return b.addNumbers(r, []string{"value"}, 0)
}

// addNumbers adds the columns that some headings name. A heading with * also matches columns that hold
// no numbers, which show in that their labels mean nothing.
func (b *binding) addNumbers(r *sheet.Reader, patterns []string, quantity parsed.Column) error {
	before := len(b.numbers)
	var unreadable []string
	var missing error
	for _, pattern := range patterns {
		found, err := ColumnsOf(r, pattern)
		if err != nil {
			missing = err
		}
		for _, i := range slices.DeleteFunc(found, b.isUsed) {
			n, fault := b.numberColumn(i, quantity)
			switch {
			case fault == "":
				b.numbers = append(b.numbers, n)
			case !strings.Contains(pattern, "*"):
				return r.HeaderError("column %d, %.40q: %s; correct the file or its description",
					i+1, r.Header[i], fault)
			case strings.ContainsAny(r.Header[i], "0123456789"):
				unreadable = append(unreadable, r.Header[i])
			}
		}
	}
	switch {
	case len(b.numbers) == before && missing != nil:
		return missing
	case len(b.numbers) == before:
		return r.HeaderError("expected columns of numbers under %.60q, with labels that can be read, found %.200s; "+
			"correct the file's description", patterns[0], headings(r))
	case unreadable != nil && !b.SkipDefects:
		b.Problems = append(b.Problems, headerProblem(r, parsed.Warning,
			"the columns %.200s are not read, as their labels cannot be; correct any that holds data",
			strings.Join(unreadable, ", ")))
	}
	return nil
}

// numberColumn reads the labels over a column. The fault says what is wrong with one.
func (b *binding) numberColumn(i int, quantity parsed.Column) (n numberColumn, fault string) {
	n = numberColumn{cell: i, quantity: quantity}
	for role, l := range b.keys {
		if l != nil && l.across != nil {
			n.own[role] = b.meaningOf(Role(role), l.across[i])
			if wanted := n.own[role].wanted; wanted != "" {
				return n, fmt.Sprintf("expected over it %s, found %.60q", wanted, l.across[i])
			}
		}
	}
	return n, ""
}
