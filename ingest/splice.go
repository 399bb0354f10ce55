package ingest

import (
	"maps"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// splice puts tables that have only an open age group on top of the same years' tables of younger
// ages. WONDER has no population by single age from 85, so users fetch 85+ by itself.
func (m *merger) splice(parts []format.Part) []format.Part {
	var tops []parsed.Table
	isTop := func(t parsed.Table) bool { return len(t.Age) == 1 }
	for i := range parts {
		for _, t := range parts[i].Tables {
			if isTop(t) {
				tops = append(tops, t)
			}
		}
		parts[i].Tables = slices.DeleteFunc(slices.Clone(parts[i].Tables), isTop)
	}
	for _, top := range tops {
		used := false
		for _, p := range parts {
			for i, t := range p.Tables {
				below, found := slices.BinarySearch(t.Age, top.Age[0])
				sameYears := t.Year == top.Year && t.LastYear == top.LastYear
				reachesTop := below > 0 && (found || t.End == top.Age[0])
				if sameYears && reachesTop {
					p.Tables[i], used = withTop(t, below, top), true
				}
			}
		}
		if !used {
			m.problems = append(m.problems, top.Problem(parsed.Warning, m.Key, 0,
				"skipped the table: it has only ages %g+, and no other file has the younger ages "+
					"of the same people and years; give both exports in one run", top.Age[0]))
		}
	}
	return parts
}

// withTop returns the first rows of a table, and then the one row of top. The result has causes only if both do.
func withTop(t parsed.Table, rows int, top parsed.Table) parsed.Table {
	joined := func(low, high []float64) []float64 {
		if low == nil && high == nil {
			return nil
		}
		all := make([]float64, rows+1)
		copy(all[:rows], low)
		copy(all[rows:], high)
		return all
	}
	t.Age, t.End = joined(t.Age, top.Age), 0
	t.Lines = append(slices.Clone(t.Lines[:rows]), t.Lines[rows-1])
	for c := range t.Values {
		t.Values[c] = joined(t.Values[c], top.Values[c])
	}
	if t.Causes == nil || top.Causes == nil {
		t.Causes = nil
		return t
	}
	type halves struct{ low, high []float64 }
	byName := map[string]halves{}
	for _, cause := range t.Causes {
		byName[cause.Name] = halves{low: cause.Values}
	}
	for _, cause := range top.Causes {
		byName[cause.Name] = halves{low: byName[cause.Name].low, high: cause.Values}
	}
	t.Causes = nil
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		t.Causes = append(t.Causes, parsed.Cause{Name: name, Values: joined(byName[name].low, byName[name].high)})
	}
	return t
}
