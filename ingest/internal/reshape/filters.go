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
	leftOut string // what the account calls the other rows
}

func (b *binding) locateFilters(r *sheet.Reader) error {
	limits := slices.Clone(b.Limits)
	for _, heading := range slices.Sorted(maps.Keys(b.Keep)) {
		limits = append(limits, Limit{heading, Column(heading), b.Keep[heading], "correct keep in the file's description, or download those rows"})
	}
	for _, limit := range limits {
		l := newLocator(limit.Key)
		if err := l.findInTable(r, limit.Key); err != nil {
			return err
		}
		b.filters = append(b.filters, filter{limit, l, fmt.Sprintf("rows whose %.40q is not %.80s", limit.Name, strings.Join(limit.Labels, " or "))})
	}
	return nil
}

// A sieve applies the filters to one reading.
type sieve struct {
	passes  []map[string]bool // by filter and cell
	deepest int               // the most filters that a row has passed
	example string            // a label that stopped such a row
}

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
		g.r.Report(parsed.Problem{Severity: parsed.Error, Line: g.r.HeaderLine, Message: fmt.Sprintf(
			"expected rows with %.60q in the column %.40q, found only others, such as %.60q; %s", f.Labels[0], f.Name, g.sieve.example, f.Remedy)})
	}
}
