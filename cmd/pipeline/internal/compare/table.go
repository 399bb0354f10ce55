package compare

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"gonum.org/v1/gonum/floats"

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
	fmt.Fprintf(&text, "%s less %s\nby %s, %s, %s method\n", display.Line(r.To.String()), display.Line(r.From.String()), r.By, ages, r.Method)
	for _, m := range r.Measures {
		r.writeMeasure(&text, m)
	}
	fmt.Fprintf(&text, "\n%s\n", strings.Join(r.Remarks(), "\n"))
	_, err := io.WriteString(w, text.String())
	return err
}

// Remarks says whether one Lorenz curve dominates, and at which omega the two swap rank.
func (r *Result) Remarks() []string {
	lorenz := "Neither Lorenz curve dominates the other, so relative measures may disagree on which is more equal."
	if r.Dominant >= 0 {
		lorenz = fmt.Sprintf("The Lorenz curve of %s dominates: it is the more equal by gini, cv, theil and mld alike.", display.Line([]Key{r.From, r.To}[r.Dominant].String()))
	}
	omega := fmt.Sprintf("On gini_norm the two would swap rank at omega = %.1f.", r.Crossing)
	switch {
	case r.Span.To > 0:
		omega = "Over a range of ages omega is its end, so the two cannot swap rank."
	case math.IsNaN(r.Values[0][measures.GiniNorm] + r.Values[1][measures.GiniNorm]):
		omega = "Warning: omega is not above both life expectancies, so the normalized measures are null; raise measures.omega."
	case math.IsNaN(r.Crossing):
		omega = fmt.Sprintf("On gini_norm the two never swap rank at any omega from %g up.", r.Omega)
	}
	return []string{lorenz, omega}
}

// ageGroups returns the starts and the labels of the printed age groups.
func (r *Result) ageGroups() (starts []int, labels []string) {
	for _, row := range r.Rows {
		if row.Age != nil && !slices.Contains(starts, *row.Age) && (starts == nil || slices.Contains(broadAges, *row.Age)) {
			starts = append(starts, *row.Age)
		}
	}
	for i, start := range starts {
		end := int(r.Span.To)
		if i+1 < len(starts) {
			end = starts[i+1]
		}
		labels = append(labels, display.Years(start, end-1))
		if end == 0 {
			labels[i] = fmt.Sprint(start, "+")
		}
	}
	return starts, labels
}

// A line holds the contributions of one cause or subgroup, by age group.
type line struct {
	label  string
	values []float64
}

func (r *Result) writeMeasure(text *strings.Builder, m measures.Measure) {
	title := fmt.Sprintf("%s (%s)", m, outputs.MeasureUnit(m))
	scale := 1.0
	if outputs.MeasureUnit(m) == "" {
		title = "100 × " + m.String()
		scale = 100
	}
	from := scale * r.Values[0][m]
	to := scale * r.Values[1][m]
	decimals := 2
	if size := math.Abs(to - from); size > 0 {
		decimals = min(max(2, 1-int(math.Floor(math.Log10(size)))), 6)
	}
	number := func(x float64) string { return rounded(x, decimals) }
	share := func(x float64) string { return rounded(100*x/(to-from), 1) + "%" }
	fmt.Fprintf(text, "\n%s: %s to %s, a difference of %s\n", title, number(from), number(to), number(to-from))

	starts, labels := r.ageGroups()
	var lines []line
	total := make([]float64, len(starts))
	remainder := math.NaN()
	for _, row := range r.Rows {
		label := cmp.Or(row.Cause, row.Subgroup)
		switch {
		case row.Measure != m:
		case row.Age == nil:
			remainder = scale * row.Contribution
		default:
			if row.Effect != "" {
				label = strings.TrimSuffix(row.Effect+", "+label, ", all")
			}
			i := slices.IndexFunc(lines, func(l line) bool { return l.label == label })
			if i < 0 {
				i = len(lines)
				lines = append(lines, line{label, make([]float64, len(starts))})
			}
			group, _ := slices.BinarySearch(starts, *row.Age+1)
			lines[i].values[group-1] += scale * row.Contribution
			total[group-1] += scale * row.Contribution
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int {
		return cmp.Compare(math.Abs(floats.Sum(b.values)), math.Abs(floats.Sum(a.values)))
	})

	grid := [][]string{slices.Concat([]string{r.By}, labels, []string{"all ages", "share"})}
	if r.By == ByAge {
		grid = [][]string{{"age", "contribution", "share"}}
		lines = nil
		for i, label := range labels {
			grid = append(grid, []string{label, number(total[i]), share(total[i])})
		}
		total = nil
	}
	add := func(label string, values []float64, sum float64) {
		cells := make([]string, 1+len(total))
		cells[0] = display.Line(label)
		for i, value := range values {
			cells[1+i] = number(value)
		}
		grid = append(grid, append(cells, number(sum), share(sum)))
	}
	for _, l := range lines {
		add(l.label, l.values, floats.Sum(l.values))
	}
	if !math.IsNaN(remainder) && number(remainder) != number(0) {
		add(remainderLabel, nil, remainder)
	}
	add("total", total, to-from)
	writeGrid(text, grid)
}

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
