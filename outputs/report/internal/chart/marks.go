package chart

import (
	"image/color"
	"slices"

	"lifespan/outputs/report/internal/words"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file draws bands, crosses and labelled points.

// Band shades the years' values from low to high. A year on its own becomes an upright line.
func (c *Chart) Band(label string, colour color.Color, years, low, high []float64) {
	x, low, high := withBreaks(years, years), withBreaks(years, low), withBreaks(years, high)
	if !c.take(x, low) || !c.take(x, high) {
		return
	}
	c.bandEnds = append(c.bandEnds,
		trace{label: label + ", lower end", x: x, y: low},
		trace{label: label + ", upper end", x: x, y: high})
	shade, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
	shade.A = 56
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		var below, above []vg.Point
		for i := 0; i <= len(x); i++ {
			if i < len(x) && Drawable(x[i], low[i]+high[i]) {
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

// Reach95 is the number of standard errors on either side of a value that its 95% interval holds.
const Reach95 = 1.96

// Interval shades 95% intervals, given the values' standard errors.
func (c *Chart) Interval(label string, colour color.Color, years, values, errors []float64) {
	low, high := make([]float64, len(values)), make([]float64, len(values))
	for i, value := range values {
		low[i], high[i] = value-Reach95*errors[i], value+Reach95*errors[i]
	}
	c.Band(label+", 95% interval", colour, years, low, high)
}

// Flagged marks the life tables that failed a check.
func (c *Chart) Flagged(x, y []float64, name func(i int) string) {
	if !c.take(x, y) {
		return
	}
	c.Remark("× flagged as not believable")
	c.traces = slices.Insert(c.traces, 0, trace{label: "flagged", x: x, y: y, name: name})
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		for i := range x {
			if Drawable(x[i], y[i]) {
				p := at(x[i], y[i])
				canvas.StrokeLine2(InkPen, p.X-3, p.Y-3, p.X+3, p.Y+3)
				canvas.StrokeLine2(InkPen, p.X-3, p.Y+3, p.X+3, p.Y-3)
			}
		}
	})
}

// Remark adds some words to the legend.
func (c *Chart) Remark(text string) { c.Explain(text, draw.LineStyle{}) }

// Labels writes names beside points, the earlier first, wherever one covers no other name or point.
// The first few are written even over points.
func (c *Chart) Labels(names []string, x, y []float64, few int) {
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		const mostTried = 400
		var written, points []vg.Rectangle
		for i := range names {
			points = append(points, vg.Rectangle{Min: at(x[i], y[i]), Max: at(x[i], y[i])})
		}
		style := textStyle(8.5)
		for i, name := range names[:min(len(names), mostTried)] {
			name = words.Shorten(name, 14)
			size := vg.Point{X: widerFont * style.Width(name), Y: 8.5}
			right, left, above, below := vg.Length(3), -3-size.X, vg.Length(1), -size.Y
			corners := []vg.Point{{X: right, Y: above}, {X: left, Y: below}, {X: right, Y: below}, {X: left, Y: above}}
			for _, offset := range corners {
				box := vg.Rectangle{Min: points[i].Min.Add(offset), Max: points[i].Min.Add(offset).Add(size)}
				isInside := canvas.Contains(box.Min) && canvas.Contains(box.Max)
				if isInside && !covers(box, written) && (i < few || !covers(box, points)) {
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
