// Package chart draws lines, points, bars and heat maps, as SVG or PDF. A chart keeps its points, so that they
// can be downloaded or pointed at. It knows nothing of the tables.
package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart is one pair of axes with what is drawn on them.
type Chart struct {
	XLabel, YLabel string
	XTicks, YTicks plot.Ticker // nil for round numbers
	// X and Y are the ranges of the axes, which grow with what is drawn.
	X, Y Extent
	// FlipY puts the lowest values on top. LogY says that the values are logarithms to the base 10.
	FlipY, LogY bool

	title      string
	valueLabel string // what the shades of a heat map stand for
	tight      bool   // the axes have no margin
	layers     []layer
	legend     []entry
	marks      int // points, bars or cells of data
	// traces and bandEnds hold the data that is drawn. Where two points coincide, the earlier is named.
	traces, bandEnds []trace
	at               placing // set once the chart is drawn
}

// A placing says where a point of the data lies on the canvas.
type placing func(x, y float64) vg.Point

// A layer draws one part of a chart.
type layer func(c draw.Canvas, at placing)

// An entry of the legend has a line or, if its width is 0, a dot. One without a colour is only words.
type entry struct {
	label string
	style draw.LineStyle
}

// An Extent is a range of values.
type Extent struct{ Least, Most float64 }

// Include widens the range to some values.
func (e *Extent) Include(values ...float64) {
	for _, v := range values {
		e.Least = min(e.Least, v)
		e.Most = max(e.Most, v)
	}
}

// New returns a chart with nothing on it.
func New(title, xLabel, yLabel string) *Chart {
	none := Extent{math.Inf(1), math.Inf(-1)}
	return &Chart{title: title, XLabel: xLabel, YLabel: yLabel, X: none, Y: none}
}

// Empty reports whether the chart has no data.
func (c *Chart) Empty() bool { return c.marks == 0 }

// Drawable reports whether both of a point's coordinates are finite.
func Drawable(x, y float64) bool { return !math.IsNaN(x+y) && !math.IsInf(x+y, 0) }

// take widens the axes to the points, and reports whether there is any.
func (c *Chart) take(x, y []float64) bool {
	before := c.marks
	for i := range x {
		if Drawable(x[i], y[i]) {
			c.X.Include(x[i])
			c.Y.Include(y[i])
			c.marks++
		}
	}
	return c.marks > before
}

// Explain adds an entry to the legend, unless its label is empty or already there.
func (c *Chart) Explain(label string, style draw.LineStyle) {
	if label != "" && !slices.ContainsFunc(c.legend, func(e entry) bool { return e.label == label }) {
		c.legend = append(c.legend, entry{label, style})
	}
}

func dot(canvas draw.Canvas, colour color.Color, radius vg.Length, p vg.Point) {
	canvas.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}, p)
}

// Line joins points, and breaks where one is missing. A point on its own becomes a dot.
func (c *Chart) Line(label string, style draw.LineStyle, x, y []float64) {
	if !c.take(x, y) {
		return
	}
	c.Explain(label, style)
	c.traces = append(c.traces, trace{label: label, x: x, y: y})
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		var points []vg.Point
		for i := 0; i <= len(x); i++ {
			if i < len(x) && Drawable(x[i], y[i]) {
				points = append(points, at(x[i], y[i]))
				continue
			}
			if len(points) == 1 {
				dot(canvas, style.Color, 2*style.Width, points[0])
			} else if len(points) > 1 {
				canvas.StrokeLines(style, canvas.ClipLinesXY(points)...)
			}
			points = nil
		}
	})
}

// OverTime draws a value by year, and leaves open the years that are missing.
func (c *Chart) OverTime(label string, style draw.LineStyle, years, values []float64) {
	c.XTicks = WholeTicks{}
	c.Line(label, style, withBreaks(years, years), withBreaks(years, values))
}

// withBreaks puts NaN between the values wherever the years skip more than their usual step.
func withBreaks(years, values []float64) (broken []float64) {
	var steps []float64
	for i := 1; i < len(years); i++ {
		steps = append(steps, years[i]-years[i-1])
	}
	slices.Sort(steps)
	for i, value := range values {
		if i > 0 && years[i]-years[i-1] > 1.5*steps[(len(steps)-1)/2] {
			broken = append(broken, math.NaN())
		}
		broken = append(broken, value)
	}
	return broken
}

// Guide draws a line that is not data, and does not count as such.
func (c *Chart) Guide(label string, x, y []float64) {
	marks, traces := c.marks, c.traces
	c.Line(label, guidePen, x, y)
	c.marks, c.traces = marks, traces
}

// MarkZeroY draws the level line at 0.
func (c *Chart) MarkZeroY() {
	c.Y.Include(0)
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		y := at(0, 0).Y
		canvas.StrokeLine2(guidePen, canvas.Min.X, y, canvas.Max.X, y)
	})
}

// MarkZeroX draws the upright line at 0.
func (c *Chart) MarkZeroX() {
	c.X.Include(0)
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		x := at(0, 0).X
		canvas.StrokeLine2(guidePen, x, canvas.Min.Y, x, canvas.Max.Y)
	})
}

// Cloud draws many points as one path. Of those that would cover each other it draws one, which
// bounds the size of the page whatever the size of the input. name, if set, names each point.
func (c *Chart) Cloud(label string, colour color.Color, x, y []float64, name func(i int) string) {
	if !c.take(x, y) {
		return
	}
	c.traces = append(c.traces, trace{label: label, x: x, y: y, name: name})
	c.Explain(label, draw.LineStyle{Color: colour})
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		const cell = 2.2
		radius := vg.Length(1.4)
		if len(x) == 1 {
			radius = 3.6
		} else if c.marks < 600 {
			radius = 2.2
		}
		var path vg.Path
		columns, rows := int((canvas.Max.X-canvas.Min.X)/cell)+1, int((canvas.Max.Y-canvas.Min.Y)/cell)+1
		taken := make([]bool, columns*rows)
		for i := range x {
			p := at(x[i], y[i])
			if !Drawable(x[i], y[i]) || !canvas.Contains(p) {
				continue
			}
			if place := int((p.Y-canvas.Min.Y)/cell)*columns + int((p.X-canvas.Min.X)/cell); !taken[place] {
				taken[place] = true
				path.Move(p.Add(vg.Point{X: radius}))
				path.Line(p.Add(vg.Point{Y: radius}))
				path.Line(p.Sub(vg.Point{X: radius}))
				path.Line(p.Sub(vg.Point{Y: radius}))
			}
		}
		canvas.SetColor(colour)
		canvas.Fill(path)
	})
}

// Note writes text in a corner; x and y are 0 or 1.
func (c *Chart) Note(text string, x, y float64) {
	c.layers = append(c.layers, func(canvas draw.Canvas, _ placing) {
		style := textStyle(10)
		style.XAlign = draw.XAlignment(-x)
		style.YAlign = draw.YAlignment(-y)
		canvas.FillText(style, vg.Point{X: canvas.X(0.02 + 0.96*x), Y: canvas.Y(0.02 + 0.96*y)}, text)
	})
}
