package format

import (
	"math"
	"slices"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// withheld stands for a suppressed count of deaths until its table is settled. No number read is negative.
const withheld = -1

// Number reads a cell of the current row for a table's column. A cell that is suppressed, or faulty
// under lenient rules, may skip the table.
func (b *Builder) Number(d *Draft, cell int, c parsed.Column) (value float64) {
	if b.Lenient {
		var fault string
		value, fault = b.r.TryNumber(cell)
		if fault != "" {
			b.fail(d, b.r.Line, "%s", fault)
		}
	} else {
		value = b.r.Number(cell)
	}
	if !math.IsNaN(value) {
		return value
	}
	most, suppressed := b.r.IsSuppressed(cell)
	switch {
	case !suppressed:
		return value
	case c == parsed.Deaths && most > 0:
		d.suppressed = [2]float64{0, max(most, d.suppressed[1])}
	case c == parsed.Deaths && b.SuppressedMost > 0:
		d.suppressed = [2]float64{1, b.SuppressedMost}
	default:
		b.Skip(d, b.r.Line, "a cell of %s is suppressed, and nothing bounds it; add years, ages or places together before they are suppressed", c)
	}
	return withheld
}

// Set gives a table one number, for layouts in which a row is not one age of one table. cause is nil
// in a table without causes.
func (b *Builder) Set(d *Draft, age sheet.Age, cause *string, c parsed.Column, value float64) {
	i := d.findGroup(age)
	if i < 0 {
		var empty Values
		for c := range empty {
			empty[c] = math.NaN()
		}
		i = len(d.Age)
		b.append(d, age, &empty)
	}
	cell := &d.Values[c][i]
	shared := cause != nil && c != b.counted() // as the exposure is, by all causes
	if cause != nil && !shared {
		cell = b.causeCell(d, *cause, i)
	}
	switch {
	case math.IsNaN(value):
	case c == parsed.Qx && value > 1:
		b.failQx(d, value, age)
	case math.IsNaN(*cell):
		*cell = value
	case shared:
		b.checkShared(d, c, i, value)
	case b.AddRepeats && min(*cell, value) == withheld:
		b.Skip(d, b.r.Line, "a suppressed cell cannot be added to others")
	case b.AddRepeats:
		*cell += value
	case b.Lenient && *cell == value:
		b.r.Notef("rows that repeat an earlier one are used once")
	default:
		b.fail(d, b.r.Line, "expected one %s for each age, found another for age %d after line %d; remove the repeated row, or name the column that tells the two apart", c, age.Start, d.Lines[i])
	}
}

// findGroup returns the position of the row with an age's whole label, or -1.
func (d *Draft) findGroup(age sheet.Age) int {
	start, wanted := float64(age.Start), label{int32(age.End), age.Open}
	if n := len(d.Age); !d.shuffle && (n == 0 || d.Age[n-1] < start) {
		return -1
	}
	for i, x := range slices.Backward(d.Age) {
		if x == start && d.labels[i] == wanted {
			return i
		}
	}
	d.shuffle = true
	return -1
}

// boundSuppressed puts the middle of their bounds in place of suppressed deaths.
func (b *Builder) boundSuppressed(d *Draft) {
	for i, deaths := range d.Values[parsed.Deaths] {
		if deaths == withheld {
			d.Values[parsed.Deaths][i] = d.bound(i)
		}
	}
}

// bound returns the middle of a suppressed cell's bounds, and records their reach at position i.
func (d *Draft) bound(i int) float64 {
	if d.Values[parsed.Suppressed] == nil {
		d.Values[parsed.Suppressed] = make([]float64, len(d.Age))
	}
	d.Values[parsed.Suppressed][i] += (d.suppressed[1] - d.suppressed[0]) / 2
	return (d.suppressed[0] + d.suppressed[1]) / 2
}

// checkComplete reports the first number that a table lacks.
func (b *Builder) checkComplete(d *Draft) {
	for _, c := range b.Columns {
		if i := slices.IndexFunc(d.Values[c], math.IsNaN); i >= 0 && !b.r.Failed() {
			b.fail(d, b.r.Line, "expected %s for age %g, found no such number; if the file was cut short, download it again", c, d.Age[i])
		}
	}
}
