package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

const (
	// lowestOpenAge is the lowest that producers end their tables at. One that ends below it without
	// a plus was more likely cut short.
	lowestOpenAge = 65
	// databaseOpenAge is where the HMD and its sisters end theirs.
	databaseOpenAge = 110
	// highestLostStart is the highest age that a table would start at if it had lost its first row.
	highestLostStart = 5
	// largeGroup is the share of a table's people above which a group is too large to have nobody older.
	largeGroup = 0.001
)

// checkSeries checks the ages of a series' tables, each by itself and against the others.
func (b *Builder) checkSeries(drafts []*Draft) {
	if len(drafts) == 0 {
		return
	}
	usual := usualAges(drafts)
	top := 0
	for _, d := range drafts {
		top = max(top, int(d.Age[len(d.Age)-1]))
	}
	if len(drafts) == 1 && !b.Independent || b.Strict {
		top = b.highestLast
	}
	if b.LongEnough > 0 {
		top = min(top, b.LongEnough)
	}
	var whole *Draft // the last table that lacked no age, which most tables are like
	for i, d := range drafts {
		if whole == nil || !slices.Equal(d.Age, whole.Age) || !slices.Equal(d.labels, whole.labels) {
			if at, age := b.missingAge(d, usual); at >= 0 {
				b.fail(d, int(d.Lines[at]), "expected age %d, found age %g; "+
					"add the missing row or, for uneven groups, label them as in 15-24", age, d.Age[at])
				continue
			}
			whole = d
		}
		if i > 0 && d.Year == drafts[i-1].Year {
			b.fail(d, int(d.Lines[0]), "expected one table to start in each year, found another from line %d; "+
				"keep one of them", drafts[i-1].Lines[0])
		}
		b.warnOfLostEnds(d)
		b.checkEnd(d, top)
	}
}

// warnOfLostEnds warns of ages that are possible, but that a lost first or last closed row would also leave.
func (b *Builder) warnOfLostEnds(d *Draft) {
	last := len(d.Age) - 1
	if last < 3 || b.isFertility() || b.Lenient {
		return
	}
	warn := func(i int, format string, args ...any) {
		message := fmt.Sprintf(format, args...)
		b.r.Once(parsed.Problem{Severity: parsed.Warning, Key: d.key, Line: int(d.Lines[i]), Message: message})
	}
	if d.Age[0] > 0 && d.Age[0] <= highestLostStart {
		warn(0, "the table starts at age %g, so its results are of those who reach that age; "+
			"add the younger ages if their row was lost", d.Age[0])
	}
	// Empty cells at the top mean that nobody is left, which cannot be right above a large group.
	if exposure := d.Values[parsed.Exposure]; exposure != nil && !b.Strict {
		i := slices.IndexFunc(exposure, math.IsNaN)
		if i > 0 && d.isEmpty(i) && d.isEmpty(last) && exposure[i-1] > largeGroup*floats.Sum(exposure[:i]) {
			warn(i, "there are no numbers from age %g, although the group before it has many people; "+
				"that one is taken as open, so fill in the cells if it is not", d.Age[i])
		}
	}
	if start := d.Age[last-1]; d.labels[last-1].until == 0 && d.Age[last]-start > start-d.Age[last-2] {
		warn(last-1, "the age %g is taken as %[1]g-%g, which is wider than the groups before it; "+
			"write it so if it is, and add the lost row if not", start, d.Age[last]-1)
	}
}

// usualAges returns the ages that most tables have, and the longest of several such.
func usualAges(drafts []*Draft) []float64 {
	type grid struct {
		ages  []float64
		count int
	}
	var grids []grid
	for _, d := range drafts {
		if i := slices.IndexFunc(grids, func(g grid) bool { return slices.Equal(g.ages, d.Age) }); i >= 0 {
			grids[i].count++
		} else {
			grids = append(grids, grid{d.Age, 1})
		}
	}
	byCount := func(a, b grid) int { return cmp.Or(a.count-b.count, len(a.ages)-len(b.ages)) }
	return slices.MaxFunc(grids, byCount).ages
}

// missingAge returns the position at which another age was due, and that age; or -1.
func (b *Builder) missingAge(d *Draft, usual []float64) (at, age int) {
	if b.Strict && d.Age[0] != 0 {
		return 0, 0
	}
	// Rows that a producer withholds are absent, and the first may be among them.
	if b.Lenient && !b.Independent && int(d.Age[0]) > b.lowestFirst {
		return 0, b.lowestFirst
	}
	ranges := slices.ContainsFunc(d.labels, func(l label) bool { return l.end > 0 })
	single := b.info.Layout.Ages == 1
	for i := 1; i < len(d.Age); i++ {
		before := int(d.Age[i-1])
		start := int(d.Age[i])
		switch until := int(d.labels[i-1].until); {
		case until > 0:
			if start != until {
				return i, until
			}
		case ranges || single:
			if start != before+1 {
				return i, before + 1
			}
		default:
			if width := dueWidth(d.Age, i); width != start-before && !b.isUneven(d) {
				return i, before + width
			}
		}
	}
	if slices.Equal(d.Age, usual) || b.MarksOpen {
		return -1, 0
	}
	return d.lostRow(usual, ranges)
}

// lostRow is missingAge for a table that is an age or two short of its series' usual ages, which is a lost row and
// not another grouping. If its labels are ranges, they have shown that no row is lost after the first.
func (d *Draft) lostRow(usual []float64, ranges bool) (at, age int) {
	var lacks []float64
	for _, x := range usual {
		_, found := slices.BinarySearch(d.Age, x)
		if !found && x < d.Age[len(d.Age)-1] && (!ranges || x < d.Age[0]) {
			lacks = append(lacks, x)
		}
	}
	if len(lacks) > 0 && len(lacks) <= 2 {
		at, _ = slices.BinarySearch(d.Age, lacks[0])
		return at, int(lacks[0])
	}
	return -1, 0
}

// dueWidth returns the width that the interval before position i should have when only the
// starts are given. Groups never narrow with age, and where they widen it is to 1-4 or to a
// multiple of five years.
func dueWidth(ages []float64, i int) int {
	width := int(ages[i] - ages[i-1])
	if i+1 < len(ages) && int(ages[i+1]-ages[i]) < width {
		if ages[i-1] == 1 && width > 4 {
			return 4
		}
		return int(ages[i+1] - ages[i])
	}
	if i > 1 {
		before := int(ages[i-1] - ages[i-2])
		usualWidening := (width%5 == 0 || ages[i-1] == 1) && int(ages[i])%5 == 0
		if width > before && !usualWidening {
			return before
		}
	}
	return width
}

// checkEnd tells an open last age from a closed one, and both from a table that was cut short. top is
// where comparable tables end.
func (b *Builder) checkEnd(d *Draft, top int) {
	last := len(d.Age) - 1
	if d.labels[last].open || slices.Contains(d.Values[parsed.Qx], 1) {
		return
	} else if d.endsEmpty {
		top = 0
	}
	end, line := int(d.Age[last]), int(d.Lines[last])
	closed := int(d.labels[last].end) > end || d.Values[parsed.Qx] != nil && d.Values[parsed.Qx][last] < 1
	fertility := b.isFertility()
	d.End = d.closedEnd()
	if b.MarksOpen && d.End == 0 {
		d.End = float64(end + 1)
	}
	d.Unlabelled = !closed && !fertility && d.End == 0
	const short = "expected ages up to %d as in the other tables, found none above %d; " +
		"if the file was cut short, download or save it again, and if this age is open, write %[2]d+"
	early := end < top && (b.Strict || closed || b.sawOpen || end < lowestOpenAge)
	// A published table may stop at a round age with survivors left, and another edition at another.
	atRoundAge := d.End == 0 && end%5 == 0 && end >= lowestOpenAge
	endsFile := line == b.lastLine
	stops := d.Values[parsed.Qx] != nil && atRoundAge && !b.Strict && !b.sawOpen && !endsFile
	switch {
	case early && stops && d.Values[parsed.Ex] != nil && d.Values[parsed.Ex][last] > 0:
	case early && stops:
		b.r.Report(d.Problem(parsed.Warning, d.key, last, "the table ends early, at age %d; "+
			"if that is right, set any_last_age in a description of the file", end))
	case early && endsFile:
		b.report(d, parsed.Error, line, short, top, end)
	case early:
		b.fail(d, line, short, top, end)
	case b.MarksOpen && end < lowestOpenAge:
		b.Skip(d, line, "a life table needs the old ages too, and these end with %g; download all ages", d.End-1)
	case b.Strict && !b.Lenient && b.tables == 1 && end < databaseOpenAge:
		b.fail(d, line, "expected ages up to an open one such as 110+, found none above %d; "+
			"if the file was cut short, download it again, and if this age is open, write %d+", end, end)
	case last == 0 && !fertility:
		b.fail(d, line, "expected a table of several ages, found only age %d; "+
			"check this row's names and year, or write %d+", end, end)
	case fertility, closed, d.End != 0:
	case end < top || end < lowestOpenAge:
		b.r.Report(d.Problem(parsed.Warning, d.key, last, "the table ends early, at age %d; "+
			"write %d+ if that age is open, and give the group's last age if it is not", end, end))
	}
}

// closedEnd returns the age at which the last group's label ends it, or 0 if it does not. A wide
// group that runs to 99 or beyond, such as 85-120, is a way to write an open one.
func (d *Draft) closedEnd() float64 {
	last := len(d.Age) - 1
	end := float64(d.labels[last].until)
	isWide := end-d.Age[last] > 10
	if end > databaseOpenAge || end >= 100 && isWide {
		return 0
	}
	return end
}
