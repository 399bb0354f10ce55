package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bands, stacked bars, crosses and labelled points.

// band shades the years' values from low to high. A year on its own becomes an upright line.
func (c *chart) band(label string, colour color.Color, years, low, high []float64) {
	x, low, high := withBreaks(years, years), withBreaks(years, low), withBreaks(years, high)
	if !c.take(x, low) || !c.take(x, high) {
		return
	}
	c.bandEnds = append(c.bandEnds, trace{label: label + ", lower end", x: x, y: low}, trace{label: label + ", upper end", x: x, y: high})
	shade, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
	shade.A = 56
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		var below, above []vg.Point
		for i := 0; i <= len(x); i++ {
			if i < len(x) && drawable(x[i], low[i]+high[i]) {
				below, above = append(below, at(x[i], low[i])), append(above, at(x[i], high[i]))
				continue
			}
			slices.Reverse(above)
			if len(below) == 1 {
				canvas.StrokeLines(draw.LineStyle{Color: shade, Width: 6}, append(below, above...))
			} else if len(below) > 1 {
				canvas.FillPolygon(shade, append(below, above...))
			}
			below, above = nil, nil
		}
	})
}

// interval shades 95% intervals, given the values' standard errors.
func (c *chart) interval(label string, colour color.Color, years, values, errors []float64) {
	low, high := make([]float64, len(values)), make([]float64, len(values))
	for i, value := range values {
		low[i], high[i] = value-1.96*errors[i], value+1.96*errors[i]
	}
	c.band(label+", 95% interval", colour, years, low, high)
}

// flagged marks the life tables that failed a check.
func (c *chart) flagged(x, y []float64, name func(i int) string) {
	if !c.take(x, y) {
		return
	}
	c.explain("× flagged as not believable", draw.LineStyle{})
	c.traces = slices.Insert(c.traces, 0, trace{label: "flagged", x: x, y: y, name: name})
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		for i := range x {
			if drawable(x[i], y[i]) {
				p := at(x[i], y[i])
				canvas.StrokeLine2(inkPen, p.X-3, p.Y-3, p.X+3, p.Y+3)
				canvas.StrokeLine2(inkPen, p.X-3, p.Y+3, p.X+3, p.Y-3)
			}
		}
	})
}

// A part is one colour of stacked bars, with a value for each bar.
type part struct {
	label  string
	values []float64
}

// stack draws a bar between each two edges. Positive parts pile up from 0, and negative ones down.
func (c *chart) stack(edges []float64, parts []part) {
	above, below := make([]float64, len(edges)), make([]float64, len(edges))
	for n, p := range parts {
		colour := rgb(0x999999)
		if n < len(palette) {
			colour = palette[(n+1)%len(palette)]
		}
		c.explain(p.label, draw.LineStyle{Color: colour, Width: 8})
		t := trace{label: p.label, value: p.values, name: func(i int) string { return "ages from " + span(edges[i], edges[i]) }}
		for i, value := range p.values {
			end := &above[i]
			if value < 0 {
				end = &below[i]
			}
			from, to, left, right := *end, *end+value, edges[i]+0.3, edges[i+1]-0.3
			t.x, t.y = append(t.x, (left+right)/2), append(t.y, (from+to)/2)
			if math.IsNaN(value) {
				continue
			}
			*end = to
			c.take([]float64{left, right}, []float64{from, to})
			c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
				canvas.FillPolygon(colour, []vg.Point{at(left, from), at(right, from), at(right, to), at(left, to)})
			})
		}
		c.traces = append(c.traces, t)
	}
	c.zero(true)
}

// labels writes names beside points, the earlier first, wherever one covers no other name or point.
// The first few are written even over points.
func (c *chart) labels(names []string, x, y []float64, few int) {
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		const mostTried = 400
		var written, points []vg.Rectangle
		for i := range names {
			points = append(points, vg.Rectangle{Min: at(x[i], y[i]), Max: at(x[i], y[i])})
		}
		style := textStyle(8.5)
		for i, name := range names[:min(len(names), mostTried)] {
			name = shorten(name, 14)
			size := vg.Point{X: widerFont * style.Width(name), Y: 8.5}
			for _, offset := range []vg.Point{{X: 3, Y: 1}, {X: -3 - size.X, Y: -size.Y}, {X: 3, Y: -size.Y}, {X: -3 - size.X, Y: 1}} {
				box := vg.Rectangle{Min: points[i].Min.Add(offset), Max: points[i].Min.Add(offset).Add(size)}
				if canvas.Contains(box.Min) && canvas.Contains(box.Max) && !covers(box, written) && (i < few || !covers(box, points)) {
					written = append(written, box)
					canvas.FillText(style, box.Min, name)
					break
				}
			}
		}
	})
}

func covers(box vg.Rectangle, others []vg.Rectangle) bool {
	return slices.ContainsFunc(others, func(other vg.Rectangle) bool {
		return box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y
	})
}
