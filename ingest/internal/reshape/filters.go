package reshape

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A Limit picks the rows to read by their label in one column, as the totals of a dimension are picked.
type Limit struct {
	Name string
	Key  layout.Key
	// Labels may have * for any text.
	Labels []string
	// Remedy is what to do about a file without such rows.
	Remedy string
}

// A filter is a Limit fitted to a file.
type filter struct {
	Limit
	*locator
	// leftOut is what the account calls the other rows.
	leftOut string
}

// locateFilters finds the columns of the table's Limits, and of the description's Keep.
func (b *binding) locateFilters(r *sheet.Reader) error {
	limits := slices.Clone(b.Limits)
	for _, heading := range slices.Sorted(maps.Keys(b.Keep)) {
		const remedy = "correct keep in the file's description, or download those rows"
		limits = append(limits, Limit{Name: heading, Key: Column(heading), Labels: b.Keep[heading], Remedy: remedy})
	}
	for _, limit := range limits {
		l := newLocator(limit.Key)
		if err := l.findInTable(r, limit.Key); err != nil {
			return err
		}
		leftOut := fmt.Sprintf("rows whose %.40q is not %.80s", limit.Name, strings.Join(limit.Labels, " or "))
		b.filters = append(b.filters, filter{limit, l, leftOut})
	}
	return nil
}

// A sieve applies the filters to one reading.
type sieve struct {
	// passes remembers, for each filter, whether each cell that it has met passes.
	passes []map[string]bool
	// deepest is the most filters that any row has passed, and example is a label that stopped such a row.
	deepest int
	example string
}

// passesFilters reports whether the current row is to be read, and accounts for it if not.
func (g *reading) passesFilters() bool {
	s := &g.sieve
	for i, f := range g.filters {
		if i == len(s.passes) {
			s.passes = append(s.passes, map[string]bool{})
		}
		cell := g.r.Cell(f.cells[0])
		passes, known := s.passes[i][string(cell)]
		if !known {
			label := f.extract(g.r.Label(cell))
			passes = slices.ContainsFunc(f.Labels, func(pattern string) bool {
				return matching(strings.Join(strings.Fields(pattern), " "), []string{label}) != nil
			})
			s.passes[i][string(cell)] = passes
			if !passes && i >= s.deepest {
				s.example = label
			}
		}
		if !passes {
			g.r.LeaveOut(f.leftOut)
			return false
		}
		s.deepest = max(s.deepest, i+1)
	}
	return true
}

// checkFilters refuses a file of which the filters left nothing.
func (g *reading) checkFilters() {
	if g.sieve.deepest < len(g.filters) && !g.r.Failed() {
		f := g.filters[g.sieve.deepest]
		g.r.Report(headerProblem(g.r, parsed.Error,
			"expected rows with %.60q in the column %.40q, found only others, such as %.60q; %s",
			f.Labels[0], f.Name, g.sieve.example, f.Remedy))
	}
}
