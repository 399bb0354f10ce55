package format

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// ageless holds a table's counts that belong to no age group: those of unknown age, and the sum of all.
type ageless struct {
	unknown, sum Values
	line         int // of the last such row, or 0 if there is none
}

// takeAgeless removes the rows without an age, which sort first, and returns their counts.
func (b *Builder) takeAgeless(d *Draft) (o ageless) {
	n, _ := slices.BinarySearch(d.Age, 0)
	for i := range n {
		into := &o.sum
		if d.Age[i] == sheet.UnknownAge {
			into = &o.unknown
		} else {
			b.r.LeaveOut("totals of all ages, against which the ages' counts are checked")
		}
		o.line = int(d.Lines[i])
		for c, values := range d.Values {
			if values != nil && values[i] > 0 {
				into[c] = values[i]
			}
		}
		if d.causes != nil && d.Values[parsed.Deaths] != nil {
			into[parsed.Deaths] = d.deathsAt(i)
		}
	}
	if n > 0 {
		d.keep(d.positions()[n:])
	}
	return o
}

// deathsAt returns the deaths from all causes at a position: their stated total, or else their sum.
func (d *Draft) deathsAt(i int) (sum float64) {
	for _, name := range d.causeNames() {
		if values := d.causes[name]; i < len(values) && values[i] > 0 {
			sum += values[i]
			if name == AllCauses { // which sorts first
				break
			}
		}
	}
	return sum
}

// SpreadNote is what a table is told whose counts of unknown age were spread.
func SpreadNote(key parsed.Key, what parsed.Column) parsed.Problem {
	return parsed.Problem{
		Severity: parsed.Note, Key: key, Adjustment: "unknown ages spread",
		Message: fmt.Sprintf("in some years the %s of unknown age had to be spread over the ages, in proportion", what),
	}
}

// agrees reports whether the sum of some counts is their stated total, within a share of it and the rounding of each.
func agrees(sum, total float64, counts int, share float64) bool {
	return math.Abs(sum-total) <= share*total+0.5*float64(counts+1)
}

// A sum that is further than these shares from its stated total gets a warning, or is a defect.
const (
	roughSum = 0.001
	wrongSum = 0.01
)

// spreadUnknown shares out the counts of unknown age, and holds the result to any stated sum of all ages.
func (b *Builder) spreadUnknown(d *Draft, o ageless) {
	if o.line == 0 {
		return
	}
	for _, c := range counts {
		if d.Values[c] == nil {
			continue
		}
		known := floats.Sum(slices.DeleteFunc(slices.Clone(d.Values[c]), math.IsNaN))
		b.checkSum(d, o, c, known)
		switch unknown := o.unknown[c]; {
		case unknown > known:
			b.Skip(d, o.line, "most of its %s are of unknown age", c)
		case unknown > 0:
			factor := 1 + unknown/known
			floats.Scale(factor, d.Values[c])
			if c == b.counted() {
				for _, cause := range d.Causes {
					floats.Scale(factor, cause.Values)
				}
			}
			b.r.Once(SpreadNote(d.key, c))
		}
	}
}

// checkSum holds the counts of known age to the stated sum of all ages, which may or may not take in those of
// unknown age.
func (b *Builder) checkSum(d *Draft, o ageless, c parsed.Column, known float64) {
	stated, n := o.sum[c], len(d.Age)
	nearest := min(max(stated, known), known+o.unknown[c])
	last := d.labels[n-1]
	// A table of some ages only may have less than the sum of all.
	startsLate := d.Age[0] != 0 && !b.isFertility()
	partial := nearest < stated && (startsLate || last.until != 0 || floats.HasNaN(d.Values[c]))
	const message = "expected the ages' %s to add up to their total of %.0f, found %.0f; " +
		"check for missing or repeated ages"
	switch {
	case stated == 0 || partial || d.Values[parsed.Suppressed] != nil || agrees(nearest, stated, n, roughSum):
	case agrees(nearest, stated, n, wrongSum) || nearest < stated && !last.open:
		b.report(d, parsed.Warning, o.line, message, c, stated, nearest)
	default:
		b.fail(d, o.line, message, c, stated, nearest)
	}
}

// placeRest gives an open group without a start the age at which the closed groups end. Rows
// without numbers before it are ages that this table does not tell apart.
func (d *Draft) placeRest() {
	rest := len(d.Age) - 1
	if rest < 0 || d.Age[rest] != sheet.RestAge {
		return
	}
	last := rest - 1
	for last >= 0 && (d.labels[last].open || d.isEmpty(last)) {
		last--
	}
	if last < 0 {
		d.keep(nil)
		return
	}
	d.Age[rest] = max(d.Age[last], float64(d.labels[last].end)) + 1
	if last > 0 && d.isRange(last) && float64(d.labels[last-1].end) == d.Age[last] {
		d.Age[rest]-- // the labels end at birthdays, as 75-80 and 80-85 do
	}
	if d.labels[last].end == 0 && last > 0 {
		d.Age[rest] = 2*d.Age[last] - d.Age[last-1]
	}
	d.keep(append(d.positions()[:last+1], rest))
}

// isEmpty reports whether a position has no number at all.
func (d *Draft) isEmpty(i int) bool {
	has := func(values []float64) bool { return i < len(values) && !math.IsNaN(values[i]) }
	for _, values := range d.causes {
		if has(values) {
			return false
		}
	}
	return !slices.ContainsFunc(d.Values[:], has)
}
