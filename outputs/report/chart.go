package report

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	// Okabe and Ito's colours, which readers with any colour blindness can tell apart.
	palette = []color.Color{rgb(0xd55e00), rgb(0x0072b2), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9)}
	// Dashes tell the lines apart in grey too.
	dashes     = [][]vg.Length{nil, nil, {5, 2}, {2, 1.5}, {7, 2, 2, 2}, {3, 3}}
	ink, faint = rgb(0x222222), rgb(0xc4c4c4)
)

func pen(i int) draw.LineStyle {
	return draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5, Dashes: dashes[(i+i/len(palette))%len(dashes)]}
}

var (
	inkPen   = draw.LineStyle{Color: ink, Width: 1.3}
	guidePen = draw.LineStyle{Color: ink, Width: 0.7, Dashes: []vg.Length{3, 2}}
	faintPen = draw.LineStyle{Color: faint, Width: 0.6}
)

// A chart is one pair of axes with what is drawn on them.
type chart struct {
	title, xLabel, yLabel string
	valueLabel            string      // what the shades of a heat map stand for
	xTicks, yTicks        plot.Ticker // nil for round numbers
	flipY, tight, logY    bool

	x, y   extent
	layers []layer
	legend []entry
	marks  int // points, bars or cells of data
	// traces and bandEnds hold the data that is drawn. Where two points coincide, the earlier is named.
	traces, bandEnds []trace
	// at is where a point lies on the canvas, once the chart is drawn.
	at func(x, y float64) vg.Point
}

// A layer draws, given where a point of the data lies on the canvas.
type layer func(c draw.Canvas, at func(x, y float64) vg.Point)

// An entry of the legend has a line or, if its width is 0, a dot. One without a colour is only words.
type entry struct {
	label string
	style draw.LineStyle
}

type extent struct{ least, most float64 }

func (e *extent) include(values ...float64) {
	for _, v := range values {
		e.least = min(e.least, v)
		e.most = max(e.most, v)
	}
}

func newChart(title, xLabel, yLabel string) *chart {
	none := extent{math.Inf(1), math.Inf(-1)}
	return &chart{title: title, xLabel: xLabel, yLabel: yLabel, x: none, y: none}
}

func (c *chart) empty() bool { return c.marks == 0 }

func drawable(x, y float64) bool { return !math.IsNaN(x+y) && !math.IsInf(x+y, 0) }

// take widens the axes to the points, and reports whether there is any.
func (c *chart) take(x, y []float64) bool {
	before := c.marks
	for i := range x {
		if drawable(x[i], y[i]) {
			c.x.include(x[i])
			c.y.include(y[i])
			c.marks++
		}
	}
	return c.marks > before
}

func (c *chart) explain(label string, style draw.LineStyle) {
	if label != "" && !slices.ContainsFunc(c.legend, func(e entry) bool { return e.label == label }) {
		c.legend = append(c.legend, entry{label, style})
	}
}

func dot(canvas draw.Canvas, colour color.Color, radius vg.Length, p vg.Point) {
	canvas.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}, p)
}

// line joins points, and breaks where one is missing. A point on its own becomes a dot.
func (c *chart) line(label string, style draw.LineStyle, x, y []float64) {
	if !c.take(x, y) {
		return
	}
	c.explain(label, style)
	c.traces = append(c.traces, trace{label: label, x: x, y: y})
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		var points []vg.Point
		for i := 0; i <= len(x); i++ {
			if i < len(x) && drawable(x[i], y[i]) {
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

// overTime draws a value by year, and leaves open the years that are missing.
func (c *chart) overTime(label string, style draw.LineStyle, years, values []float64) {
	c.xTicks = wholeTicks{}
	c.line(label, style, withBreaks(years, years), withBreaks(years, values))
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

// guide draws a line that is not data, and does not count as such.
func (c *chart) guide(label string, x, y []float64) {
	marks, traces := c.marks, c.traces
	c.line(label, guidePen, x, y)
	c.marks, c.traces = marks, traces
}

// zero marks 0 on the vertical axis, or on the horizontal one.
func (c *chart) zero(vertical bool) {
	if vertical {
		c.y.include(0)
	} else {
		c.x.include(0)
	}
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		o := at(0, 0)
		if vertical {
			canvas.StrokeLine2(guidePen, canvas.Min.X, o.Y, canvas.Max.X, o.Y)
		} else {
			canvas.StrokeLine2(guidePen, o.X, canvas.Min.Y, o.X, canvas.Max.Y)
		}
	})
}

// cloud draws many points as one path. Of those that would cover each other it draws one, which
// bounds the size of the page whatever the size of the input. name, if set, names each point.
func (c *chart) cloud(label string, colour color.Color, x, y []float64, name func(i int) string) {
	if !c.take(x, y) {
		return
	}
	c.traces = append(c.traces, trace{label: label, x: x, y: y, name: name})
	c.explain(label, draw.LineStyle{Color: colour})
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		const cell = 2.2
		radius := vg.Length(1.4)
		if len(x) == 1 {
			radius = 3.6
		} else if c.marks < 600 {
			radius = 2.2
		}
		var path vg.Path
		taken := map[[2]int]bool{}
		for i := range x {
			p := at(x[i], y[i])
			if key := [2]int{int(p.X / cell), int(p.Y / cell)}; drawable(x[i], y[i]) && canvas.Contains(p) && !taken[key] {
				taken[key] = true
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

// maxBars keeps the bars' labels apart.
const maxBars = 14

// bars draws a horizontal bar for each label, from the top down.
func (c *chart) bars(labels []string, values []float64) {
	var ticks plot.ConstantTicks
	for i, label := range labels {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(label, 22) + strings.Repeat(" ", min(len(label), 22)/4)}) // room for a wider font
		if c.take([]float64{values[i], values[i]}, []float64{float64(i) - 0.5, float64(i) + 0.5}) {
			c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
				y := float64(i)
				canvas.FillPolygon(palette[1], []vg.Point{at(0, y-0.36), at(values[i], y-0.36), at(values[i], y+0.36), at(0, y+0.36)})
			})
		}
	}
	places := make([]float64, len(labels))
	for i := range places {
		places[i] = float64(i)
	}
	c.traces = append(c.traces, trace{x: values[:len(labels)], y: places, name: func(i int) string { return labels[i] }})
	c.yTicks, c.flipY = ticks, true
	c.zero(false)
}

// note writes text in a corner; x and y are 0 or 1.
func (c *chart) note(text string, x, y float64) {
	c.layers = append(c.layers, func(canvas draw.Canvas, _ func(x, y float64) vg.Point) {
		style := textStyle(10)
		style.XAlign = draw.XAlignment(-x)
		style.YAlign = draw.YAlignment(-y)
		canvas.FillText(style, vg.Point{X: canvas.X(0.02 + 0.96*x), Y: canvas.Y(0.02 + 0.96*y)}, text)
	})
}
