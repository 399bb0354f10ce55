package report

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// A trace is the data behind one line, cloud or set of bars, for downloads and for pointing at.
type trace struct {
	label string
	x, y  []float64
	// value holds what a cell or a stacked bar stands for, and name names each point. Both may be nil.
	value []float64
	name  func(i int) string
}

// eachPoint passes on a chart's points, with their coordinates as the axes read.
func (c *chart) eachPoint(digits int, use func(t *trace, i int, name, x, y, value string)) {
	read := func(ticks plot.Ticker, v float64) string {
		if named, isNamed := ticks.(plot.ConstantTicks); isNamed && int(v) < len(named) {
			return strings.TrimSpace(named[int(v)].Label)
		}
		return strconv.FormatFloat(v, 'g', digits, 64)
	}
	traces := slices.Concat(c.traces, c.bandEnds)
	for n := range traces {
		t := &traces[n]
		for i := range t.x {
			if !drawable(t.x[i], t.y[i]) {
				continue
			}
			name, y, value := "", read(c.yTicks, t.y[i]), ""
			if c.logY {
				y = read(nil, math.Pow(10, t.y[i]))
			}
			if t.name != nil {
				name = t.name(i)
			}
			if t.value != nil {
				value = read(nil, t.value[i])
			}
			if t.value != nil && c.valueLabel == "" { // the height of a stacked bar
				y, value = value, ""
			}
			use(t, i, name, read(c.xTicks, t.x[i]), y, value)
		}
	}
}

// csv returns every point of a figure, in full precision.
func (f figure) csv() []byte {
	// A spreadsheet must not take a name for a formula.
	text := func(cell string) string {
		if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
			cell = "'" + cell
		}
		return shorten(cell, 1000)
	}
	var file bytes.Buffer
	out := csv.NewWriter(&file)
	// Writing to memory cannot fail.
	_ = out.Write([]string{"chart", "series", "point", "x_axis", "x", "y_axis", "y", "value"})
	for _, c := range f.charts {
		c.eachPoint(-1, func(t *trace, _ int, name, x, y, value string) {
			_ = out.Write([]string{text(c.title), text(t.label), text(name), c.xLabel, text(x), c.yLabel, text(y), value})
		})
	}
	out.Flush()
	return file.Bytes()
}

// points returns, as JSON, each drawn chart's points: where they lie in its SVG, and what to say of them.
func (f figure) points() []byte {
	charts := make([][][3]any, len(f.charts))
	for n, c := range f.charts {
		charts[n] = [][3]any{}
		_, legend := c.placeLegend()
		taken := map[[2]int]bool{} // one point is enough where no pointer can tell two apart
		c.eachPoint(5, func(t *trace, i int, name, x, y, value string) {
			p := c.at(t.x[i], t.y[i])
			cell := [2]int{int(2 * p.X), int(2 * p.Y)}
			if taken[cell] {
				return
			}
			taken[cell] = true
			if name != "" && t.label != "" && len(t.x) < 1000 {
				name = t.label + ", " + name
			}
			said := fmt.Sprintf("%s. %s: %s. %s: %s.", cmp.Or(name, t.label, c.title), c.xLabel, x, c.yLabel, y)
			if value != "" {
				said += fmt.Sprintf(" %s: %s.", c.valueLabel, value)
			}
			charts[n] = append(charts[n], [3]any{float32(p.X), float32(plotHeight + legend - p.Y), said})
		})
	}
	return must(json.Marshal(charts))
}
