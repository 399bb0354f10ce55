package transform

import (
	"errors"
	"math"

	"lifespan/ingest/parsed"
)

// errReported says that a year has no table, and that the draft already says why.
var errReported = errors.New("reported")

const gapMessage = "skipped the year, as the source has no data for it"

// oldAge is the age from which a population may have nobody left, so that cells are empty.
const oldAge = 80

// lifeTable builds a year's table from the best columns that it has.
func (d *draft) lifeTable(t *parsed.Table) (builtYear, error) {
	d.axInYears(t)
	for i := range len(t.Age) - 1 {
		a, n := at(t, parsed.Ax, i), t.Age[i+1]-t.Age[i]
		if a > n && at(t, parsed.Qx, i) != 1 {
			return builtYear{}, d.refuse(t, i,
				"expected ax from 0 to %g at age %g, found %g; ax counts years from the start of the interval",
				n, t.Age[i], a)
		}
	}
	if !allMissing(t.Values[parsed.Deaths]) {
		return d.fromCounts(t)
	}
	switch qx := d.mostExact(t); {
	case qx != nil:
		return d.published(t, append(qx, lastProbability(t)))
	case !allMissing(t.Values[parsed.Qx]):
		return d.published(t, t.Values[parsed.Qx])
	case !allMissing(t.Values[parsed.Mx]):
		return d.fromRates(t)
	case !allMissing(t.Values[parsed.Lx]):
		return d.fromSurvivors(t)
	}
	d.report(parsed.Note, t, 0, gapMessage)
	return builtYear{}, errReported
}

// lastProbability returns the q of a table's last age: as printed, or else 1, which makes it open.
func lastProbability(t *parsed.Table) float64 {
	if q := at(t, parsed.Qx, len(t.Age)-1); !math.IsNaN(q) {
		return q
	}
	return 1
}

// refuse reports an error at the i-th age of a table, and returns errReported.
func (d *draft) refuse(t *parsed.Table, i int, format string, args ...any) error {
	d.report(parsed.Error, t, i, format, args...)
	return errReported
}

func (d *draft) emptyCell(t *parsed.Table, i int, what string) error {
	return d.refuse(t, i, "expected %s at age %g, found an empty cell; fill it in, or remove the year", what, t.Age[i])
}

// gap reports an empty cell, and returns errReported. In a user's own table that is an error. A database
// leaves empty what it does not know, so there the year is skipped.
func (d *draft) gap(t *parsed.Table, i int, what string) error {
	if d.producer().Own {
		return d.emptyCell(t, i, what)
	}
	d.report(parsed.Note, t, i, "skipped the year, as the source has no %s at age %g", what, t.Age[i])
	return errReported
}
