package chart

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

	"lifespan/outputs/internal/sheets"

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
func (c *Chart) eachPoint(digits int, use func(t *trace, i int, name, x, y, value string)) {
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
			if !Drawable(t.x[i], t.y[i]) {
				continue
			}
			name, y, value := "", read(c.YTicks, t.y[i]), ""
			if c.LogY {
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
			use(t, i, name, read(c.XTicks, t.x[i]), y, value)
		}
	}
}

// CSV returns every point of the charts, in full precision.
func (g *Grid) CSV() []byte {
	text := func(cell string) string {
		if _, err := strconv.ParseFloat(cell, 64); err == nil {
			return cell
		}
		return sheets.Text(cell)
	}
	var file bytes.Buffer
	out := csv.NewWriter(&file)
	// Writing to memory cannot fail.
	_ = out.Write([]string{"chart", "series", "point", "x_axis", "x", "y_axis", "y", "value"})
	for _, c := range g.Charts {
		c.eachPoint(-1, func(t *trace, _ int, name, x, y, value string) {
			_ = out.Write([]string{
				text(c.title), text(t.label), text(name), c.XLabel, text(x), c.YLabel, text(y), value,
			})
		})
	}
	out.Flush()
	return file.Bytes()
}

// Points returns, as JSON, each chart's points: where they lie in its SVG, and what to say of them.
func (g *Grid) Points() ([]byte, error) {
	g.Inline() // which places the points
	charts := make([][][3]any, len(g.Charts))
	for n, c := range g.Charts {
		charts[n] = [][3]any{}
		height := c.height()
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
			said := fmt.Sprintf("%s. %s: %s. %s: %s.", cmp.Or(name, t.label, c.title), c.XLabel, x, c.YLabel, y)
			if value != "" {
				said += fmt.Sprintf(" %s: %s.", c.valueLabel, value)
			}
			charts[n] = append(charts[n], [3]any{float32(p.X), float32(height - p.Y), said})
		})
	}
	return json.Marshal(charts)
}
