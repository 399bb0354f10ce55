package reshape

import (
	"cmp"
	"fmt"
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
	text                string
	place               Place
	firstYear, lastYear int
	age                 sheet.Age
	quantity            parsed.Column
	// leftOut is set if the label's rows are not to be read. It is what the account calls them.
	leftOut string
	// wanted is set if the label is faulty. It says what the label should have been.
	wanted string
	// written is the label as it stands in the file, and shared says that Description.Labels respelled it.
	written string
	shared  bool
	// next is the label that followed this one last time.
	next *meaning
}

// respelled returns the entry of some labels for a label in any letter case.
func respelled(labels map[string]string, label string) (string, bool) {
	if to, ok := labels[label]; ok {
		return to, true
	}
	for _, from := range slices.Sorted(maps.Keys(labels)) {
		if strings.EqualFold(from, label) {
			return labels[from], true
		}
	}
	return label, false
}

// meaningOf reads a label. The key's own labels come first. Those of the whole description apply only
// if the new spelling fits the key: female is no age and no region.
func (b *binding) meaningOf(role Role, label string) *meaning {
	if own, ok := respelled(b.key(role).Labels, label); ok {
		return b.parse(role, own, label)
	}
	if to, ok := respelled(b.Labels, label); ok {
		sex, _ := sheet.ParseSex(to)
		isWordForOneSex := len(to) >= len("men") && sex != "" && sex != parsed.Total
		if m := b.parse(role, to, label); m.wanted == "" && (role == Sex || !isWordForOneSex) {
			m.shared = true
			return m
		}
	}
	return b.parse(role, label, label)
}

// parse reads a label that has its usual spelling.
func (b *binding) parse(role Role, label, written string) *meaning {
	keep, ok := true, true
	if b.Relabel != nil {
		label, keep = b.Relabel(role, label)
	}
	m := &meaning{text: label, written: written}
	wanted := "a name in every row"
	switch role {
	case Sex:
		m.text, ok = sheet.ParseSex(label)
		wanted = sheet.SexWanted
	case Year:
		m.firstYear, m.lastYear, ok = sheet.ParseYears(label)
		wanted = sheet.YearWanted
	case Age:
		m.age, ok = sheet.ParseAge(label)
		wanted = sheet.AgeWanted
	case Indicator:
		m.quantity, ok = b.quantityOf(label)
		keep, ok = keep && ok, true
	case Population, Subgroup, Cause:
		ok = label != ""
		b.readName(role, m)
	}
	switch {
	case !keep && strings.Trim(written, ", ") == "":
		m.leftOut = fmt.Sprintf("rows without a %s, which are sums", role)
	case !keep:
		m.leftOut = fmt.Sprintf("rows of the %s %.60q", role, written)
	case !ok:
		m.wanted = wanted
	}
	return m
}

// readName gives a population its code, and the totals of the subgroups and of the causes their usual names.
func (b *binding) readName(role Role, m *meaning) {
	switch {
	case role == Population && b.Place != nil:
		m.place = b.Place(m.text)
		m.text = cmp.Or(m.place.Code, m.text)
	case role == Subgroup && (sheet.IsSum(m.text) || !slices.ContainsFunc(strings.Split(m.text, ", "), isPart)):
		m.text = parsed.All
	case role == Cause && (sheet.IsSum(m.text) || m.text == whoAllCauses):
		m.text = format.AllCauses
	}
}

// whoAllCauses is WHO's code of all causes of death.
const whoAllCauses = "AAA"

func isPart(label string) bool { return !sheet.IsSum(label) }

// quantityOf returns the quantity that an indicator's label names. Letter case is tried first, as it
// alone tells lx from Lx.
func (b *binding) quantityOf(label string) (parsed.Column, bool) {
	if b.Quantities == nil {
		return UsualQuantity(label)
	}
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower} {
		for _, c := range layout.Quantities() {
			matches := func(pattern string) bool { return layout.Match(fold(pattern), fold(label)) }
			if slices.ContainsFunc(b.Quantities[c], matches) {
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
	return QuantityNamed(name)
}

// QuantityNamed returns the quantity that has a standard name, such as qx.
func QuantityNamed(name string) (parsed.Column, bool) {
	i := slices.IndexFunc(layout.Quantities(), func(c parsed.Column) bool { return c.String() == name })
	return layout.Quantities()[max(i, 0)], i >= 0
}

// checkShared refuses a number that Description.Labels has respelled in two keys, as it cannot be meant
// for both. The exception is a code such as 999 for the total.
func (g *reading) checkShared(role Role, m *meaning) {
	isCode := strings.Trim(m.written, "0123456789") == ""
	isTotal := len(m.written) > 1 && strings.Trim(m.written, "9") == ""
	if !m.shared || !isCode || isTotal {
		return
	}
	if other, used := g.respelled[m.written]; used && other != role {
		g.r.Abandonf("the label %q is in both the %s and the %s, and labels changes both; "+
			"give it to one key, as in %s = { labels = { %[1]q = ... } }",
			m.written, other, role, other)
	}
	g.respelled[m.written] = role
}
