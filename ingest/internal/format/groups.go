package format

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// others holds a table's counts that belong to no age group: those of unknown age, and the sum of all.
type others struct {
	unknown, sum Values
	line         int
}

// takeOthers removes the rows without an age, which sort first, and returns their counts.
func (d *Draft) takeOthers() (o others) {
	n, _ := slices.BinarySearch(d.Age, 0)
	for i := range n {
		into := &o.sum
		if d.Age[i] == sheet.UnknownAge {
			into = &o.unknown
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
		Message: "in some years the " + what.String() + " of unknown age had to be spread over the ages, in proportion",
	}
}

// spreadUnknown shares out the counts of unknown age, and holds the result to any stated sum of all ages.
func (b *Builder) spreadUnknown(d *Draft, o others) {
	if o.line == 0 {
		return
	}
	for _, c := range []parsed.Column{parsed.Deaths, parsed.Exposure, parsed.Births} {
		known := floats.Sum(slices.DeleteFunc(slices.Clone(d.Values[c]), math.IsNaN))
		whole := d.Age[0] == 0 && d.labels[len(d.Age)-1].open && !floats.HasNaN(d.Values[c]) && d.Values[parsed.Suppressed] == nil
		switch unknown := o.unknown[c]; {
		case d.Values[c] == nil:
		case whole && o.sum[c] > 0 && (known+unknown < 0.99*o.sum[c] || known > 1.01*o.sum[c]):
			b.fail(d, o.line, "expected the ages' %s to add up to their total of %.0f, found %.0f; check for missing or repeated ages", c, o.sum[c], known+unknown)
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
	if d.labels[last].end == 0 && last > 0 {
		d.Age[rest] = 2*d.Age[last] - d.Age[last-1]
	}
	d.keep(append(d.positions()[:last+1], rest))
}

func (d *Draft) isEmpty(i int) bool {
	return d.causes == nil && !slices.ContainsFunc(d.Values[:], func(values []float64) bool { return values != nil && !math.IsNaN(values[i]) })
}

// keepFinest leaves out the age groups that are sums of others, such as 0-4 beside 0 and 1-4, or 85+
// beside 85-89 and 90+. Of the chains of groups that follow one another from the first age, it takes
// one that ends open if there is any, and of those the longest.
func (d *Draft) keepFinest() (leftOut bool) {
	n := len(d.Age)
	const endsOpen = 2 * sheet.RestAge // outweighs any length
	next, score := make([]int, n), make([]int, n)
	best := func(from int) int { // of the rows with one start
		for i := from + 1; i < n && d.Age[i] == d.Age[from]; i++ {
			if score[i] > score[from] {
				from = i
			}
		}
		return from
	}
	for i := n - 1; i >= 0; i-- {
		// A label may end with its last age, as 5-9 does, or with the next group's first.
		after := max(d.Age[i]+1, float64(d.labels[i].end))
		j, _ := slices.BinarySearch(d.Age, after)
		if k, found := slices.BinarySearch(d.Age, float64(d.labels[i].end+1)); found && k > i {
			j = k
		}
		switch {
		case d.labels[i].open:
			next[i], score[i] = n, endsOpen
		case j == n:
			next[i], score[i] = n, 1
		default:
			next[i] = best(j)
			score[i] = score[next[i]] + 1
		}
	}
	var chain []int
	if n > 0 {
		for i := best(0); i < n; i = next[i] {
			chain = append(chain, i)
		}
	}
	if len(chain) < n {
		d.keep(chain)
	}
	return len(chain) < n
}
