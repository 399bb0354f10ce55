package who

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// This file makes a table of deaths by cause from the cells of one country and year.

// tabulateDeaths makes a table for each country, year and sex of ours.
func tabulateDeaths(r *sheet.Reader, cells map[countryYear]*[numSexes]cell, groups *Groups) series {
	tables := series{}
	// The years are taken backwards, so that of two lists for one year, the one whose name sorts last is taken.
	for _, at := range slices.Backward(slices.SortedFunc(maps.Keys(cells), countryYear.compare)) {
		bySex := cells[at]
		for sex := range bySex {
			bySex[sex].unshared = bySex[sex].shareOut(at.list, groups)
		}
		for _, out := range ourSexes {
			t := tally{reporter: reporter{r: r, at: at, sex: out.sex, line: bySex[out.whoSexes[0]].line}}
			if taken := tables[at.key(out.sex)]; len(taken) > 0 && taken[len(taken)-1].Year == at.year {
				t.report(parsed.Note, "skipped list %s, as the year has another", at.list)
			} else if t.addUp(out.whoSexes, bySex) {
				t.tabulate(groups, tables)
			}
		}
	}
	for _, list := range tables {
		slices.Reverse(list)
	}
	return tables
}

// A tally is the deaths of one of our sexes: all causes, and each group.
type tally struct {
	reporter
	total  counts
	groups []counts
	// unshared is the code of a subtotal that stands in place of several groups' codes, or "".
	unshared string
}

// addUp adds up some of WHO's sexes. It reports false, with a note, if they make no table.
func (t *tally) addUp(sexes []int, cells *[numSexes]cell) bool {
	for _, sex := range sexes {
		c := &cells[sex]
		hasTotal := c.slots != nil && c.slots[totalSlot].rows > 0
		switch {
		case sex == notStated && !hasTotal:
			if c.slots != nil {
				t.r.Report(parsed.Problem{
					Severity: parsed.Note, Line: c.line, Key: t.at.key(t.sex), Year: t.at.year,
					Message:    "left out the deaths of unstated sex, which have no all-cause row",
					Adjustment: "deaths of unstated sex left out",
				})
			}
			continue
		case lists[t.at.list].revision == "":
			t.report(parsed.Warning, "skipped the year, as its list of causes, %.20q, is unknown", t.at.list)
			return false
		case !hasTotal:
			t.report(parsed.Warning, "skipped the year, as a sex has no all-cause row; "+
				"if the file was cut short, download it again")
			return false
		case sex != notStated && c.slots[totalSlot].known() == 0:
			t.report(parsed.Note, "skipped the year, as WHO gives its deaths without ages")
			return false
		}
		t.total.add(&c.slots[totalSlot])
		t.unshared = cmp.Or(t.unshared, c.unshared)
		if t.groups == nil {
			t.groups = make([]counts, len(c.slots)/2) // Each group has two slots.
		}
		for g := range t.groups {
			useFallback := c.slots[groupSlot(g, false)].rows == 0
			t.groups[g].add(&c.slots[groupSlot(g, useFallback)])
		}
	}
	return true
}

// tabulate adds the tally's table, on the age groups that all its rows share.
func (t *tally) tabulate(groups *Groups, tables series) {
	g := t.total.grid
	suppressed := slices.ContainsFunc(t.groups, func(group counts) bool { return group.suppressed })
	if !suppressed { // Where counts are suppressed, an empty cell says nothing of the age groups.
		for _, group := range t.groups {
			g &= group.grid
		}
	}
	table := tables.add(t.r, t.at, t.sex, t.line, g)
	table.Classification = lists[t.at.list].revision
	deaths, factor := t.total.on(g), t.total.spreadFactor()
	floats.Scale(factor, deaths)
	table.Values[parsed.Deaths] = deaths
	if factor > 1 {
		t.r.Once(format.SpreadNote(t.at.key(t.sex), parsed.Deaths))
	}
	switch {
	case suppressed:
		t.report(parsed.Warning, "the year has no causes, as their small counts are suppressed and are not zero; "+
			"its life table is from the all-cause rows, which are whole")
	case t.unshared != "":
		t.report(parsed.Warning, "the year has no causes, "+
			"as it gives the subtotal %s in place of codes that the groups tell apart", t.unshared)
	default:
		table.Causes = t.causes(g, groups)
		for _, cause := range table.Causes {
			floats.Scale(factor, cause.Values)
		}
	}
}

// roundingError is by how many deaths the sum of the groups may pass the total.
const roundingError = 1e-6

// causes returns the deaths of known age in each group and in all other causes, in order of name. It says why
// and returns nil if the groups do not divide the total.
func (t *tally) causes(g grid, groups *Groups) (causes []parsed.Cause) {
	other := t.total.on(g)
	for i, group := range t.groups {
		if group.rows > 0 {
			values := group.on(g)
			floats.Sub(other, values)
			causes = append(causes, parsed.Cause{Name: groups.names[i], Values: values})
		}
	}
	if causes == nil {
		t.report(parsed.Note, "the year has no causes, as no code of list %s falls in a cause group", t.at.list)
		return nil
	}
	if i := floats.MinIdx(other); other[i] < -roundingError {
		t.report(parsed.Warning, "the year has no causes, as at age %g the groups have %g deaths more than all causes",
			g.ages()[i], -other[i])
		return nil
	}
	for i, value := range other {
		other[i] = max(value, 0)
	}
	causes = append(causes, parsed.Cause{Name: parsed.OtherCause, Values: other})
	slices.SortFunc(causes, func(a, b parsed.Cause) int { return strings.Compare(a.Name, b.Name) })
	return causes
}
