package compare

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/measures"
	"lifespan/outputs"
)

// broadAges are where the age groups of the printed table start, if the tables have those ages.
var broadAges = []int{1, 15, 40, 65, 85}

const remainderLabel = "age groups or omega"

// WriteTable writes the result grouped and rounded, as a paper would print it.
func (r *Result) WriteTable(w io.Writer) error {
	var text strings.Builder
	ages := fmt.Sprintf("from age %g", r.Span.From)
	if r.Span.To > 0 {
		ages = fmt.Sprintf("ages %g-%g", r.Span.From, r.Span.To)
	}
	from, to := r.names()
	fmt.Fprintf(&text, "%s less %s\nby %s, %s, %s method\n", to, from, r.By, ages, r.Method)
	for _, m := range r.Measures {
		r.writeMeasure(&text, m)
	}
	fmt.Fprintf(&text, "\n%s\n", strings.Join(r.Remarks(), "\n"))
	_, err := io.WriteString(w, text.String())
	return err
}

// names returns the two tables' keys in a form that is safe to print.
func (r *Result) names() (from, to string) {
	return display.Line(r.From.String()), display.Line(r.To.String())
}

// Remarks says who is likely to outlive whom, whether one Lorenz curve dominates, and at which omega the two
// swap rank.
func (r *Result) Remarks() []string {
	from, to := r.names()
	lorenz := "Neither Lorenz curve dominates the other, so relative measures may disagree on which is more equal."
	if r.Dominant >= 0 {
		lorenz = fmt.Sprintf("The Lorenz curve of %s dominates: it is the more equal by gini, cv, theil and mld alike.",
			[]string{from, to}[r.Dominant])
	}
	omega := fmt.Sprintf("On gini_norm the two would swap rank at omega = %.1f.", r.Crossing)
	switch {
	case r.Span.To > 0:
		omega = "Over a range of ages omega is its end, so the two cannot swap rank."
	case math.IsNaN(r.Values[0][measures.GiniNorm] + r.Values[1][measures.GiniNorm]):
		omega = "Warning: omega is not above both life expectancies, so the normalized measures are null; " +
			"raise measures.omega."
	case math.IsNaN(r.Crossing):
		omega = fmt.Sprintf("On gini_norm the two never swap rank at any omega from %g up.", r.Omega)
	}
	outlives := fmt.Sprintf("A member of %s outlives one of %s with a chance of %.1f%%.", to, from, 100*r.Outlives)
	if r.unlikeLayouts {
		layouts := "The two tables came in different age groups, so they are decomposed in those that they share. " +
			"What the layout itself makes has no age."
		return []string{outlives, lorenz, omega, layouts}
	}
	return []string{outlives, lorenz, omega}
}

// label names a group of ages.
func (r *Result) label(s *split, g group) string {
	start, end := int(s.ages[g.first]), int(r.Span.To)
	if g.end < len(s.ages) {
		end = int(s.ages[g.end])
	}
	if end == 0 {
		return fmt.Sprint(start, "+")
	}
	return display.Years(start, end-1)
}

// z95 is the number of standard errors from the middle of a 95% interval to its end.
const z95 = 1.959963984540054

// A scale prints one measure's contributions.
type scale struct {
	factor    float64 // Each number is multiplied by this.
	whole     float64 // Shares are of this difference.
	decimals  int
	intervals bool // The table has a column of 95% intervals.
}

func (s scale) number(x float64) string { return rounded(s.factor*x, s.decimals) }

func (s scale) interval(x, standardError float64) string {
	if math.IsNaN(standardError) {
		return "-"
	}
	return s.number(x-z95*standardError) + " to " + s.number(x+z95*standardError)
}

// lastCells ends a line of the table: with a sum, its interval if there are any, and its share of the whole.
func (s scale) lastCells(sum, standardError float64) []string {
	cells := []string{s.number(sum), rounded(100*sum/s.whole, 1) + "%"}
	if s.intervals {
		cells = append(cells, s.interval(sum, standardError))
	}
	return cells
}

// scaleOf returns a measure's title and scale. A pure number is shown times 100, and there are enough decimals,
// from 2 to 6, to give the difference two digits.
func (r *Result) scaleOf(m measures.Measure) (title string, unit scale) {
	title = fmt.Sprintf("%s (%s)", m, outputs.MeasureUnit(m))
	unit = scale{factor: 1, whole: r.Values[1][m] - r.Values[0][m], decimals: 2}
	unit.intervals = !math.IsNaN(r.TotalErrors[m])
	if outputs.MeasureUnit(m) == "" {
		title, unit.factor = "100 × "+m.String(), 100
	}
	if size := unit.factor * math.Abs(unit.whole); size > 0 {
		unit.decimals = min(max(2, 1-int(math.Floor(math.Log10(size)))), 6)
	}
	return title, unit
}

// writeMeasure writes one measure's difference and the table of its contributions.
func (r *Result) writeMeasure(text *strings.Builder, m measures.Measure) {
	from, to := r.Values[0][m], r.Values[1][m]
	title, unit := r.scaleOf(m)
	fmt.Fprintf(text, "\n%s: %s to %s, a difference of %s\n",
		title, unit.number(from), unit.number(to), unit.number(to-from))

	s, j := r.splitOf(m)
	groups := s.groups(broadAges)
	if r.Groups != nil {
		groups = s.groups(r.Groups)
	}
	header, lines := r.ageLines(s, j, groups, unit)
	var totals []string
	if r.By != ByAge || r.Method == Arriaga {
		header, lines, totals = r.partLines(s, j, groups, unit)
	}
	if s.remainder != nil && unit.number(s.remainder[j]) != unit.number(0) {
		cells := unit.lastCells(s.sign*s.remainder[j], math.NaN())
		lines = append(lines, slices.Concat([]string{remainderLabel}, make([]string, len(totals)), cells))
	}
	header = append(header, "share")
	if unit.intervals {
		header = append(header, "95% interval")
	}
	total := slices.Concat([]string{"total"}, totals, unit.lastCells(to-from, r.TotalErrors[m]))
	writeGrid(text, slices.Concat([][]string{header}, lines, [][]string{total}))
}

// ageLines returns a line for each age group.
func (r *Result) ageLines(s *split, j int, groups []group, unit scale) (header []string, lines [][]string) {
	for _, g := range groups {
		row := s.row(0, j, g)
		lines = append(lines, append([]string{r.label(s, g)}, unit.lastCells(row.Contribution, row.StandardError)...))
	}
	return []string{"age", "contribution"}, lines
}

// partLines returns a line for each cause, subgroup or effect, the largest first, with the age groups across.
func (r *Result) partLines(
	s *split, j int, groups []group, unit scale,
) (header []string, lines [][]string, totals []string) {
	header = []string{r.By}
	if r.Method == Arriaga {
		header[0] = "effect"
	}
	order := make([]int, len(s.parts))
	for part := range order {
		order[part] = part
	}
	size := func(part int) float64 { return math.Abs(s.row(part, j, s.allAges()).Contribution) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	sums := make([]float64, len(groups))
	for _, part := range order {
		all := s.row(part, j, s.allAges())
		label := cmp.Or(all.Cause, all.Effect)
		if all.Effect == Mortality {
			label += ", " + all.Subgroup
		}
		cells := []string{display.Line(label)}
		for n, g := range groups {
			contribution := s.row(part, j, g).Contribution
			cells = append(cells, unit.number(contribution))
			sums[n] += contribution
		}
		lines = append(lines, append(cells, unit.lastCells(all.Contribution, all.StandardError)...))
	}
	for n, g := range groups {
		header, totals = append(header, r.label(s, g)), append(totals, unit.number(sums[n]))
	}
	return append(header, "all ages"), lines, totals
}

// rounded writes a number with some decimals. It writes a dash for one that is not finite, and no sign before a
// zero.
func rounded(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "-"
	}
	text := fmt.Sprintf("%.*f", decimals, x)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// writeGrid aligns the first column left and the others right.
func writeGrid(text *strings.Builder, grid [][]string) {
	widths := make([]int, len(grid[0]))
	for _, cells := range grid {
		for i, cell := range cells {
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	for _, cells := range grid {
		for i, cell := range cells {
			padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
			if i == 0 {
				text.WriteString("  " + cell + padding)
			} else {
				text.WriteString("  " + padding + cell)
			}
		}
		text.WriteByte('\n')
	}
}
