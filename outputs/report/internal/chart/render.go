package chart

import (
	"math"
	"strconv"

	"lifespan/outputs/report/internal/words"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A chart is about as many points wide as a phone has pixels, so its text is legible there.
const (
	chartWidth  vg.Length = 350
	plotHeight  vg.Length = 255
	legendLine  vg.Length = 14
	swatchWidth vg.Length = 18
)

// widerFont leaves room for a browser that lacks the font and takes a wider one.
const widerFont = 1.14

func textStyle(size vg.Length) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: Ink, Font: sans, Handler: plot.DefaultTextHandler}
}

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten, no finer than least.
func roundTicks(from, to, least float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((to-from)/6.5)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (to-from)/step > 6.5 {
			step *= factor
		}
	}
	step = max(step, least)
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for n := math.Ceil(from/step - 1e-9); n*step <= to+1e-9*step; n++ {
		label := strconv.FormatFloat(n*step+0, 'f', decimals, 64) // adding 0 turns -0 into 0
		ticks = append(ticks, plot.Tick{Value: min(max(n*step, from), to), Label: label})
	}
	return ticks
}

// WholeTicks is for years and ranks.
type WholeTicks struct{}

// Ticks marks round whole numbers.
func (WholeTicks) Ticks(from, to float64) []plot.Tick { return roundTicks(from, to, 1) }

// PowersOfTen labels an axis of base-10 logarithms.
func PowersOfTen(from, to float64) (ticks []plot.Tick) {
	for power := math.Ceil(from); power <= to; power++ {
		label := strconv.FormatFloat(math.Pow(10, power), 'f', max(0, -int(power)), 64)
		ticks = append(ticks, plot.Tick{Value: power, Label: label})
	}
	return ticks
}

func setAxis(a *plot.Axis, label string, e Extent, ticks plot.Ticker, margin float64) {
	room := margin * (e.Most - e.Least)
	if e.Most-e.Least <= 1e-12*math.Abs(e.Most) {
		room = math.Min(1, math.Max(math.Abs(e.Most)/10, 0.01))
	}
	a.Min = e.Least - room
	a.Max = e.Most + room
	a.Padding = 0
	a.Label.Text = label
	a.Label.TextStyle.Font = textStyle(10.5).Font
	a.Label.Padding = 4
	a.Tick.Label.Font = textStyle(10).Font
	a.Tick.Length = 3
	a.Tick.Marker = ticks
	if ticks == nil {
		a.Tick.Marker = plot.TickerFunc(func(from, to float64) []plot.Tick { return roundTicks(from, to, 0) })
	}
}

// Plot draws the layers, for the plotting library.
func (c *Chart) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	c.at = func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
	for _, paint := range c.layers {
		paint(canvas, c.at)
	}
}

// placeLegend returns where each entry starts, below the plot, and the height of them all.
func (c *Chart) placeLegend() (places []vg.Point, height vg.Length) {
	at := vg.Point{X: chartWidth}
	for _, e := range c.legend {
		width := swatchWidth + widerFont*textStyle(10).Width(words.Shorten(e.label, 56)) + 10
		if at.X+width > chartWidth {
			at = vg.Point{X: 10, Y: at.Y + legendLine}
		}
		places = append(places, at)
		at.X += width
	}
	return places, at.Y + 6
}

func (c *Chart) draw(canvas draw.Canvas) {
	p := plot.New()
	p.Title.Text = words.Shorten(c.title, 58)
	p.Title.TextStyle.Font = textStyle(11.5).Font
	p.Title.Padding = 6
	margin := 0.03
	if c.tight {
		margin = 0
	}
	setAxis(&p.X, c.XLabel, c.X, c.XTicks, margin)
	setAxis(&p.Y, c.YLabel, c.Y, c.YTicks, margin)
	if c.FlipY {
		p.Y.Scale = plot.InvertedScale{Normalizer: p.Y.Scale}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color = RGB(0xe4e4e4)
	grid.Horizontal.Color = RGB(0xe4e4e4)
	p.Add(grid, c)
	base := canvas.Max.Y - plotHeight
	p.Draw(draw.Crop(canvas, 4, -8, base-canvas.Min.Y, -4))

	places, _ := c.placeLegend()
	style := textStyle(10)
	style.YAlign = draw.YCenter
	for i, e := range c.legend {
		x := canvas.Min.X + places[i].X
		y := base - places[i].Y + 2
		line := e.style
		switch {
		case line.Color == nil:
			x -= swatchWidth
		case line.Width == 0:
			dot(canvas, line.Color, 4.2, vg.Point{X: x + swatchWidth - 6, Y: y})
		default:
			canvas.StrokeLine2(line, x, y, x+swatchWidth-2, y)
		}
		canvas.FillText(style, vg.Point{X: x + swatchWidth + 2, Y: y}, words.Shorten(e.label, 56))
	}
}

// height returns that of the plot with its legend.
func (c *Chart) height() vg.Length {
	_, legend := c.placeLegend()
	return plotHeight + legend
}
