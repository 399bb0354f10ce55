package reshape

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// inWords says where each key and each quantity is taken from.
func (b *binding) inWords(r *sheet.Reader) string {
	var parts []string
	for _, role := range []Role{Population, Subgroup, Sex, Year, Age, Cause, Indicator} {
		switch l := b.keys[role]; {
		case l == nil:
		case l.cells != nil:
			parts = append(parts, fmt.Sprintf("%s from %s", role, listed(r, l.cells)))
		case l.across != nil && b.key(role).From == layout.Heading:
			parts = append(parts, fmt.Sprintf("%s from the headings", role))
		case l.across != nil:
			parts = append(parts, fmt.Sprintf("%s from line %d", role, b.key(role).Line))
		case l.section:
			parts = append(parts, fmt.Sprintf("%s from the sections", role))
		case l.byOrder:
			parts = append(parts, fmt.Sprintf("%s by the order of the rows", role))
		default:
			parts = append(parts, fmt.Sprintf("%s %.60s", role, l.constant))
		}
	}
	for _, c := range b.quantities {
		var cells []int
		for _, n := range b.numbers {
			if n.quantity == c || b.keys[Indicator] != nil {
				cells = append(cells, n.cell)
			}
		}
		if b.keys[Indicator] != nil {
			return strings.Join(append(parts, "numbers from "+listed(r, cells)), "; ")
		}
		part := fmt.Sprintf("%s from %s", c, listed(r, cells))
		if unit := map[parsed.Column]float64{parsed.Mx: b.RatePer, parsed.Qx: b.QxPer}[c]; unit > 1 {
			part += fmt.Sprintf(", per %.0f", unit)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

// listed returns the headings of the first few of some columns.
func listed(r *sheet.Reader, columns []int) string {
	const maxListed = 3
	var names []string
	for _, i := range columns {
		name := fmt.Sprintf("%.40q", r.Header[i])
		if r.Header[i] == "" {
			name = fmt.Sprint("column ", i+1)
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > maxListed {
		const shown = maxListed - 1
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
