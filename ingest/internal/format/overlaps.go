package format

import (
	"cmp"
	"math"
	"slices"

	"lifespan/ingest/parsed"
)

// Producers often give an age twice: 0-4 beside 0 and 1-4, or 85+ beside 85-89 and 90+. This file
// decides where each group ends, takes the finest, and holds the others to them.

// noEnd is where an open group ends.
const noEnd = 1 << 20

// resolveEnds says where each group of a sorted table ends. The label 5-9 ends with the age 9, but 5-10 at
// the tenth birthday, which shows in that another group starts at 10. What most labels do, all do.
func (d *Draft) resolveEnds() {
	var ranges, shared int
	for i := range d.labels {
		l := &d.labels[i]
		if l.end == 0 {
			continue
		}
		l.until = l.end + 1
		if d.isRange(i) {
			ranges++
			if d.sharesEnd(i) {
				shared++
				l.until = l.end
			}
		}
	}
	if 2*shared < ranges || shared < 2 {
		return
	}
	for i := range d.labels {
		if d.isRange(i) {
			d.labels[i].until = d.labels[i].end
		}
	}
}

// isRange reports whether the label at a position names two ages, as 5-9 does.
func (d *Draft) isRange(i int) bool { return float64(d.labels[i].end) > d.Age[i] }

// sharesEnd reports whether a range's last number is the next group's first. A single age there may
// instead be the range's own last, as 4 is in 0-4 beside 0, 1, 2, 3 and 4.
func (d *Draft) sharesEnd(i int) bool {
	end := float64(d.labels[i].end)
	first, found := slices.BinarySearch(d.Age, end)
	for j := first; j < len(d.Age) && d.Age[j] == end; j++ {
		if d.isRange(j) || d.labels[j].open {
			return true
		}
	}
	return found && first == i+1 && (i == 0 || d.Age[i-1] < d.Age[i])
}

// ends returns where each group ends. One that has only its start is a single age in a table with
// ranges. Elsewhere it goes on to the next start, and the last has no known end, which is given as 0.
func (d *Draft) ends() []float64 {
	ranges := slices.ContainsFunc(d.labels, func(l label) bool { return l.until > 0 })
	ends := make([]float64, len(d.Age))
	for i, l := range d.labels {
		next, _ := slices.BinarySearch(d.Age, d.Age[i]+1)
		switch {
		case l.open:
			ends[i] = noEnd
		case l.until > 0:
			ends[i] = float64(l.until)
		case ranges:
			ends[i] = d.Age[i] + 1
		case next < len(d.Age):
			ends[i] = d.Age[next]
		}
	}
	return ends
}

// overlaps reports whether some age is in two groups.
func (d *Draft) overlaps() bool {
	for i := 1; i < len(d.Age); i++ {
		if before := d.labels[i-1]; before.open || d.Age[i] == d.Age[i-1] || d.Age[i] < float64(before.until) {
			return true
		}
	}
	return false
}

// keepFinest leaves a table with groups that do not overlap.
func (b *Builder) keepFinest(d *Draft) {
	d.resolveEnds()
	if !d.overlaps() {
		return
	}
	// Where tables with different open ages share their rows, each leaves the others' rows empty.
	rows := len(d.Age)
	d.endsEmpty = d.isEmpty(rows - 1)
	d.keep(slices.DeleteFunc(d.positions(), d.isEmpty))
	b.r.Account.LeaveOut("age groups without numbers, in tables whose groups overlap", rows-len(d.Age))
	if !d.overlaps() {
		return
	}
	ends := d.ends()
	chain := d.finestChain(ends)
	for i := range d.Age {
		if !slices.Contains(chain, i) {
			b.checkCovered(d, i, chain, ends)
			b.r.LeaveOut("age groups that overlap others, against which their counts are checked")
		}
	}
	d.keep(chain)
	const message = "where age groups overlap, the finest are read and the others left out"
	b.r.Once(parsed.Problem{Severity: parsed.Note, Message: message})
}

// finestChain returns the positions of groups that follow one another from the first age. Of all such
// chains it takes the one with the fewest gaps, then one that ends open, and then the longest.
func (d *Draft) finestChain(ends []float64) (chain []int) {
	// Going from the oldest group down, each gets the best next group, and the merit of the chain from there.
	type merit struct{ gaps, closed, groups int }
	n := len(d.Age)
	next, merits := make([]int, n), make([]merit, n)
	best := func(from int) int { // the best of the groups that have the same start
		for i := from + 1; i < n && d.Age[i] == d.Age[from]; i++ {
			if a, b := merits[i], merits[from]; cmp.Or(a.gaps-b.gaps, a.closed-b.closed, b.groups-a.groups) < 0 {
				from = i
			}
		}
		return from
	}
	for i := n - 1; i >= 0; i-- {
		next[i], _ = slices.BinarySearch(d.Age, max(ends[i], d.Age[i]+1))
		if next[i] < n {
			next[i] = best(next[i])
			merits[i] = merits[next[i]]
			if d.Age[next[i]] > ends[i] {
				merits[i].gaps++
			}
		} else if !d.labels[i].open {
			merits[i].closed = 1
		}
		merits[i].groups++
	}
	for i := best(0); i < n; i = next[i] {
		chain = append(chain, i)
	}
	return chain
}

// checkCovered holds a group that is left out to the kept groups that share ages with it. If they
// make it up exactly, their counts must add up to its own. If not, they must at least take it in.
func (b *Builder) checkCovered(d *Draft, out int, chain []int, ends []float64) {
	start, end, line := d.Age[out], max(ends[out], d.Age[out]+1), int(d.Lines[out])
	isApart := func(i int) bool { return d.Age[i] >= end || ends[i] != 0 && ends[i] <= start }
	kept := slices.DeleteFunc(slices.Clone(chain), isApart)
	if len(kept) == 0 || d.Age[kept[0]] > start || ends[kept[len(kept)-1]] < end {
		b.fail(d, line, "the age group %s overlaps others that do not cover it; "+
			"remove it, or add the missing ages", d.ageAt(out))
		return
	}
	exact := d.Age[kept[0]] == start && ends[kept[len(kept)-1]] == end
	if exact && len(kept) == 1 {
		b.failRepeat(d, kept[0], line)
		return
	}
	counted := false
	b.eachColumn(d, func(c parsed.Column, values []float64) {
		// The group has at least the counts of the kept groups inside it, and at most those of all that it touches.
		stated, inside, sum, filled := values[out], 0.0, 0.0, false
		for _, i := range kept {
			filled = filled || !math.IsNaN(values[i])
			switch {
			case values[i] == withheld || math.IsNaN(values[i]) && c == parsed.Exposure:
				sum = math.NaN()
			case values[i] > 0:
				sum += values[i]
				if d.Age[i] >= start && ends[i] <= end {
					inside += values[i]
				}
			}
		}
		counted = counted || isCount(c)
		switch {
		case !(stated > 0):
		case !filled && (isCount(c) || c == parsed.Mx):
			b.fail(d, line, "the age group %s has %s that the groups inside it lack; "+
				"give every number for the same age groups", d.ageAt(out), c)
		case isCount(c) && !math.IsNaN(sum) && !agrees(min(max(stated, inside), sum), stated, len(kept), wrongSum):
			b.fail(d, line, "expected the %s at ages %s to be those of the groups that overlap it, %.6g, found %.6g; "+
				"correct or remove the row", c, d.ageAt(out), sum, stated)
		}
	})
	switch wider := d.ageAt(kept[0]); {
	case len(kept) > 1:
	case counted:
		b.r.Once(d.Problem(parsed.Warning, d.key, kept[0], "the finer ages inside the group %s do not fill it, "+
			"so they are left out; add any that are missing", wider))
	default:
		b.fail(d, line, "the ages %s lie inside the group %s, but the finer ages do not fill it; "+
			"add the missing ages, or remove one of the two", d.ageAt(out), wider)
	}
}

// eachColumn visits a table's numbers by quantity, and those of causes one cause at a time.
func (b *Builder) eachColumn(d *Draft, visit func(parsed.Column, []float64)) {
	for _, c := range b.Columns {
		visit(c, d.Values[c])
	}
	for _, name := range d.causeNames() {
		visit(b.counted(), padded(d.causes[name], len(d.Age)))
	}
}
