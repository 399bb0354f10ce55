package reshape

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A meaning is what one label of a key says. Which fields are set depends on the key's role.
type meaning struct {
	text        string
	place       Place
	first, last int // years
	age         sheet.Age
	quantity    parsed.Column
	// passed says that the label's numbers are not read. wanted says what a faulty label should have been.
	passed bool
	wanted string
}

// meaningOf reads a label.
func (b *binding) meaningOf(role Role, label string) *meaning {
	for _, from := range slices.Sorted(maps.Keys(b.Labels)) {
		if strings.EqualFold(from, label) {
			label = b.Labels[from]
			break
		}
	}
	keep, ok := true, true
	if b.Relabel != nil {
		label, keep = b.Relabel(role, label)
	}
	m := &meaning{text: label, passed: !keep}
	wanted := "a name in every row"
	switch role {
	case Sex:
		m.text, ok = sheet.ParseSex(label)
		wanted = sheet.SexWanted
	case Year:
		m.first, m.last, ok = sheet.ParseYears(label)
		wanted = sheet.YearWanted
	case Age:
		m.age, ok = sheet.ParseAge(label)
		wanted = sheet.AgeWanted
	case Indicator:
		m.quantity, ok = b.quantityOf(label)
		m.passed, ok = m.passed || !ok, true
	case Population, Subgroup, Cause:
		ok = label != ""
		b.readName(role, m)
	}
	if !ok && !m.passed {
		m.wanted = wanted
	}
	return m
}

func (b *binding) readName(role Role, m *meaning) {
	switch {
	case role == Population && b.Place != nil:
		m.place = b.Place(m.text)
		m.text = cmp.Or(m.place.Code, m.text)
	case role == Subgroup && sheet.IsSum(m.text):
		m.text = parsed.All
	case role == Cause && sheet.IsSum(m.text):
		m.text = format.AllCauses
	}
}

// quantityOf returns the quantity that an indicator's label names. Letter case is tried first, as it
// alone tells lx from Lx.
func (b *binding) quantityOf(label string) (parsed.Column, bool) {
	if b.Quantities == nil {
		return UsualQuantity(label)
	}
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower} {
		for _, c := range layout.Quantities() {
			if slices.ContainsFunc(b.Quantities[c], func(pattern string) bool { return layout.Match(fold(pattern), fold(label)) }) {
				return c, true
			}
		}
	}
	return 0, false
}

// UsualQuantity returns the quantity that has a label among its usual headings.
func UsualQuantity(label string) (parsed.Column, bool) {
	name := sheet.StandardName(label)
	switch {
	case name == "lx" && strings.Contains(label, "L") && !strings.Contains(label, "X"):
		return parsed.PersonYears, true
	case name == "population" || name == "pop":
		return parsed.Exposure, true
	}
	i := slices.IndexFunc(layout.Quantities(), func(c parsed.Column) bool { return c.String() == name })
	return layout.Quantities()[max(i, 0)], i >= 0
}
