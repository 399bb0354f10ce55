package format

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// allCauses is the name under which a stated total is kept.
const allCauses = ""

// counted returns the column that the causes split.
func (b *Builder) counted() parsed.Column {
	if slices.Contains(b.Columns, parsed.Deaths) {
		return parsed.Deaths
	}
	return parsed.Mx
}

// AddCause adds the current row, which is about one cause, to a table.
func (b *Builder) AddCause(d *Draft, age sheet.Age, cause string, values *Values) {
	counted := b.counted()
	i := d.find(age)
	if i < 0 {
		i = len(d.Age)
		b.append(d, age, values)
	}
	if d.labels[i] != (label{int32(age.End), age.Open}) {
		b.fail(d, b.r.Line, "the age group from %d is labelled otherwise on line %d; give every cause the same age groups", age.Start, d.Lines[i])
	}
	for _, c := range b.Columns {
		first := &d.Values[c][i]
		switch {
		case c == counted || math.IsNaN(values[c]):
		case math.IsNaN(*first):
			*first = values[c]
		case math.Abs(*first-values[c]) > 1e-9**first:
			b.fail(d, b.r.Line, "expected the same %s on each cause's row, found %g here and %g on line %d", c, values[c], *first, d.Lines[i])
		}
	}
	if d.causes == nil {
		d.causes = map[string][]float64{}
	}
	column := padded(d.causes[cause], i+1)
	d.causes[cause] = column
	switch {
	case len(d.causes) > MaxCauses:
		b.r.Abandonf("the table has more than the limit of %d causes; group them", MaxCauses)
	case math.IsNaN(values[counted]):
		b.fail(d, b.r.Line, "expected %s for this cause, found none; write 0 if nobody died of it", counted)
	case !math.IsNaN(column[i]):
		b.fail(d, b.r.Line, "expected each cause once at each age, found %.60q again at age %d; remove the repeated row", cause, age.Start)
	}
	column[i] = values[counted]
}

// sumCauses makes the table's own column the total of its causes. What a stated total has
// beyond them becomes the cause "other".
func (b *Builder) sumCauses(d *Draft) {
	if d.causes == nil {
		return
	}
	n := len(d.Age)
	total := d.Values[b.counted()]
	stated := padded(d.causes[allCauses], n)
	delete(d.causes, allCauses)
	clear(total)
	for _, name := range slices.Sorted(maps.Keys(d.causes)) {
		d.causes[name] = padded(d.causes[name], n)
		for i, value := range d.causes[name] {
			if math.IsNaN(value) {
				d.causes[name][i] = 0
				if !b.notedAbsent {
					b.notedAbsent = true
					b.r.Report(parsed.Problem{Severity: parsed.Warning, Line: int(d.Lines[i]), Key: d.key, Year: d.Year, Message: fmt.Sprintf(
						"the cause %.60q has no row at age %g; this and any other such cause counts as 0 there", name, d.Age[i])})
				}
			}
			total[i] += d.causes[name][i]
		}
	}
	named := len(d.causes) > 0
	for i, all := range stated {
		const rounding = 0.01
		rest := all - total[i]
		switch {
		case math.IsNaN(all):
			continue
		case rest < -rounding*all:
			b.fail(d, int(d.Lines[i]), "at age %g the causes add up to %g, above their total of %g; remove subtotals, as no death may count twice", d.Age[i], total[i], all)
		case rest > 1e-9*all && named:
			if d.causes[parsed.OtherCause] == nil {
				d.causes[parsed.OtherCause] = make([]float64, n)
			}
			d.causes[parsed.OtherCause][i] += rest
		}
		total[i] = all
	}
	for _, name := range slices.Sorted(maps.Keys(d.causes)) {
		d.Causes = append(d.Causes, parsed.Cause{Name: name, Values: d.causes[name]})
	}
}
