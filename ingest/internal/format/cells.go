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
		d.suppressed = bounds{0, max(most, d.suppressed.most)}
	case c == parsed.Deaths && b.SuppressedMost > 0:
		d.suppressed = bounds{1, b.SuppressedMost}
	default:
		b.Skip(d, b.r.Line, "a cell of %s is suppressed, and nothing bounds it; "+
			"add years, ages or places together before they are suppressed", c)
	}
	return withheld
}

// roundoff is the share by which two numbers may differ through floating-point arithmetic alone.
const roundoff = 1e-9

// A Number is one number of a table.
type Number struct {
	Value    float64
	Quantity parsed.Column
	// Cause is nil in a table without causes.
	Cause *string
	// People and Age are the row's labels as they are written. They tell apart the pieces that
	// Rules.AddRepeats adds up, such as two areas.
	People, Age string
}

// A pieceCell names one of the pieces that Rules.AddRepeats adds up in a cell.
type pieceCell struct {
	position    int
	quantity    parsed.Column
	people, age string
}

// Set gives a table one number, at a position that Position returned.
func (b *Builder) Set(d *Draft, i int, n *Number) {
	cell := &d.Values[n.Quantity][i]
	shared := n.Cause != nil && n.Quantity != b.counted() // as the exposure is, by all causes
	if n.Cause != nil && !shared {
		cell = b.causeCell(d, *n.Cause, i)
	}
	switch {
	case math.IsNaN(n.Value):
	case b.AddRepeats:
		b.addRepeat(d, i, n, cell, shared)
	case math.IsNaN(*cell):
		*cell = n.Value
	case shared:
		b.checkShared(d, i, n, *cell)
	case b.Lenient && *cell == n.Value:
		b.r.Notef("rows that repeat an earlier one are used once")
		b.r.LeaveOut("numbers that repeat an earlier one")
	case n.Cause != nil:
		b.fail(d, b.r.Line, "expected each cause once at each age, found %.60q again at age %s; "+
			"remove the repeated row", *n.Cause, d.ageAt(i))
	default:
		b.failRepeat(d, i, b.r.Line)
	}
}

// addRepeat adds a number to its cell. One that the causes share is added once for each piece.
func (b *Builder) addRepeat(d *Draft, i int, n *Number, cell *float64, shared bool) {
	if d.pieces == nil {
		d.pieces = map[pieceCell]float64{}
	}
	at := pieceCell{i, n.Quantity, n.People, n.Age}
	first, known := d.pieces[at]
	if !known {
		d.pieces[at] = n.Value
	}
	switch {
	case shared && known:
		b.checkShared(d, i, n, first)
	case !isCount(n.Quantity) && !d.mayAddRate(at, *cell, known):
		b.fail(d, b.r.Line, "expected counts to add up, found a second %s for age %s; "+
			"only the rates of causes can be added, so give deaths and exposure", n.Quantity, d.ageAt(i))
	case math.IsNaN(*cell):
		*cell = n.Value
	case min(*cell, n.Value) == withheld:
		b.Skip(d, b.r.Line, "a suppressed cell cannot be added to others")
	default:
		*cell += n.Value
	}
}

// mayAddRate reports whether a cell can take a piece's number that is no count. Only the death rates of one
// piece add up, as those of its causes do. known says that the piece has had a number before.
func (d *Draft) mayAddRate(at pieceCell, cell float64, known bool) bool {
	addsUp := at.quantity == parsed.Mx || math.IsNaN(cell)
	return addsUp && (known || !d.hasOtherPiece(at))
}

// hasOtherPiece reports whether a piece's cell has another piece too.
func (d *Draft) hasOtherPiece(at pieceCell) bool {
	for other := range d.pieces {
		if other.position == at.position && other.quantity == at.quantity && other != at {
			return true
		}
	}
	return false
}

// checkPieces warns if some of the people that are added up lack ages that others have.
func (b *Builder) checkPieces(d *Draft) {
	positions := map[string]map[int]bool{}
	for at := range d.pieces {
		if positions[at.people] == nil {
			positions[at.people] = map[int]bool{}
		}
		positions[at.people][at.position] = true
	}
	for i := range d.Age {
		for _, has := range positions {
			if !has[i] && len(positions) > 1 && d.Age[i] >= 0 {
				b.report(d, parsed.Warning, int(d.Lines[i]),
					"some of the parts that are added up have no row for age %s, so its rate is that of the others; "+
						"add their rows, with zeros if they have nobody", d.ageAt(i))
				return
			}
		}
	}
}

// counts are the quantities whose sums over ages mean something.
var counts = []parsed.Column{parsed.Deaths, parsed.Exposure, parsed.Births}

func isCount(c parsed.Column) bool { return slices.Contains(counts, c) }

// checkShared holds a number that all causes share, such as the exposure, to that of the age's first row.
func (b *Builder) checkShared(d *Draft, i int, n *Number, first float64) {
	if math.Abs(first-n.Value) > roundoff*first {
		b.fail(d, b.r.Line, "expected the same %s on each cause's row, found %g here and %g on line %d",
			n.Quantity, n.Value, first, d.Lines[i])
	}
}

// NeedNumber reports that the current row, which is of one cause, has no number for it.
func (b *Builder) NeedNumber(d *Draft, age sheet.Age, c parsed.Column) {
	if c == b.counted() && age.Start >= 0 {
		b.fail(d, b.r.Line, "expected %s for this cause, found none; write 0 if nobody died of it", c)
	}
}

// checkProbabilities holds q to 1, after dividing it by the unit of rates if it is in that.
func (b *Builder) checkProbabilities(d *Draft) {
	qx := d.Values[parsed.Qx]
	above := func(q float64) bool { return q > 1 }
	if b.RatePer > 1 && slices.ContainsFunc(qx, above) {
		for i := range qx {
			qx[i] /= b.RatePer
		}
	}
	if i := slices.IndexFunc(qx, above); i >= 0 {
		b.fail(d, int(d.Lines[i]), "expected qx from 0 to 1, found %g at age %g; "+
			"correct it, or set input.rate_per = 1000 if it is per thousand", qx[i], d.Age[i])
	}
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
	d.Values[parsed.Suppressed][i] += (d.suppressed.most - d.suppressed.least) / 2
	return (d.suppressed.least + d.suppressed.most) / 2
}

// checkComplete reports the first number that a table lacks.
func (b *Builder) checkComplete(d *Draft) {
	for _, c := range b.Columns {
		if i := slices.IndexFunc(d.Values[c], math.IsNaN); i >= 0 && !b.r.Failed() {
			b.fail(d, b.r.Line, "expected %s for age %g, found no such number; "+
				"if the file was cut short, download it again", c, d.Age[i])
		}
	}
}
