package transform

import (
	"slices"

	"lifespan/ingest/parsed"
)

// wellFormed reports an error unless the draft's tables have the shape that parsed.Table promises.
// The readers see to that, but a program may also make its own.
func (d *draft) wellFormed() bool {
	for _, list := range [][]parsed.Table{d.Tables, d.Deaths, d.Exposures, d.Borrowed, d.Births, d.Mothers} {
		for i := range list {
			if t := &list[i]; !hasShape(t) {
				d.report(parsed.Error, t, 0,
					"expected rising ages, and a value for each in every column and cause; correct the table")
				return false
			}
		}
	}
	return true
}

func hasShape(t *parsed.Table) bool {
	for _, values := range t.Values {
		if values != nil && len(values) != len(t.Age) {
			return false
		}
	}
	short := func(c parsed.Cause) bool { return len(c.Values) != len(t.Age) }
	return len(t.Age) > 0 && slices.IsSorted(t.Age) && !slices.ContainsFunc(t.Causes, short)
}
