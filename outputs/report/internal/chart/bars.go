package chart

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"lifespan/outputs/report/internal/words"
)

// A Part is one colour of stacked bars, with a value for each bar. Among Bars it is one bar, with one value.
type Part struct {
	Label  string
	Colour color.Color
	Values []float64
}

// MostBars is the number of bars whose labels stay apart.
const MostBars = 14

// Bars draws a horizontal bar for each part, from the top down.
func (c *Chart) Bars(parts []Part) {
	const longestLabel = 22
	var ticks plot.ConstantTicks
	bars := trace{name: func(i int) string { return parts[i].Label }}
	for i, p := range parts {
		x, y := p.Values[0], float64(i)
		room := strings.Repeat(" ", min(len(p.Label), longestLabel)/4) // for a wider font
		ticks = append(ticks, plot.Tick{Value: y, Label: words.Shorten(p.Label, longestLabel) + room})
		bars.x, bars.y = append(bars.x, x), append(bars.y, y)
		if c.take([]float64{x, x}, []float64{y - 0.5, y + 0.5}) {
			c.fill(p.Colour, 0, x, y-0.36, y+0.36)
		}
	}
	c.traces = append(c.traces, bars)
	c.YTicks, c.FlipY = ticks, true
	c.MarkZeroX()
}

// Stack draws a bar between each two ages. Positive parts pile up from 0, and negative ones down.
func (c *Chart) Stack(edges []float64, parts []Part) {
	above, below := make([]float64, len(edges)), make([]float64, len(edges))
	for _, p := range parts {
		c.Explain(p.Label, draw.LineStyle{Color: p.Colour, Width: 8})
		t := trace{label: p.Label, value: p.Values}
		t.name = func(i int) string { return fmt.Sprint("ages from ", edges[i]) }
		for i, value := range p.Values {
			end := &above[i]
			if value < 0 {
				end = &below[i]
			}
			from, to, left, right := *end, *end+value, edges[i]+0.3, edges[i+1]-0.3
			t.x, t.y = append(t.x, (left+right)/2), append(t.y, (from+to)/2)
			if !math.IsNaN(value) {
				*end = to
				c.take([]float64{left, right}, []float64{from, to})
				c.fill(p.Colour, left, right, from, to)
			}
		}
		c.traces = append(c.traces, t)
	}
	c.MarkZeroY()
}

// fill paints a rectangle.
func (c *Chart) fill(colour color.Color, left, right, bottom, top float64) {
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		canvas.FillPolygon(colour, []vg.Point{at(left, bottom), at(right, bottom), at(right, top), at(left, top)})
	})
}
