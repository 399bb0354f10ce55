package transform

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/estimate"
)

// restore joins the life table of an earlier output to the counts that came with it, which hold its
// causes. The table itself stays as it is. If the counts give it again, it also gets back what the
// estimate knew, so that its intervals and its splits by cause are those of the earlier run.
func (d *draft) restore(y *builtYear) {
	made := y.source.Earlier
	i, found := slices.BinarySearchFunc(d.counts, *y.source, byFirstYear)
	if made == nil || !found || d.counts[i].Age[0] > y.Age[0] {
		return
	}
	counts := d.counts[i]
	counts.Flags = y.source.Flags
	y.source = &counts
	data := d.countsData(&counts)
	data.Fewest = d.fewestDeaths(&counts)
	again, err := estimate.Table(data, estimate.Options{Observed: made.Observed, Smooth: made.Smooth})
	const rounding = 1e-10
	if err == nil && slices.Equal(again.Age, y.Age) && floats.EqualApprox(again.Mx, y.Mx, rounding) {
		again.Mx, again.Ax = y.Mx, y.Ax
		y.Result = again
	}
}
