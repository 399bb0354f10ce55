package decompose

import "lifespan/measures/internal/kernel"

// stepwise fills the lanes' contributions. Each table on the way is the young ages of one
// side spliced to the old ages of the other, so the whole walk is one pass over age.
func (d *Decomposer) stepwise() {
	d.from.Forward()
	d.to.Forward()
	for k, s := range d.from.Schedules {
		l := &d.lanes[k]
		frame := s.Frame(0)
		// gap is the measure with the ages below i replaced, less that of the reverse walk.
		var gap [kernel.NumMeasures]float64
		for j, m := range d.measures {
			gap[m] = l.ends[0][j] - l.ends[1][j]
		}
		for i := range s.Age {
			there := d.to.Sums(0, k)
			back := d.from.Sums(0, k)
			if i+1 < len(s.Age) {
				there = d.to.Splice(&d.from, i+1, k)
				back = d.from.Splice(&d.to, i+1, k)
			}
			before := gap
			for j, m := range d.measures {
				a, _, _ := kernel.Formula(m, &there, frame)
				b, _, _ := kernel.Formula(m, &back, frame)
				gap[m] = a - b
				l.result.fine[j][i] = (gap[m] - before[m]) / 2
			}
		}
	}
}
