package report

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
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
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// shorten makes a name fit, and drops the characters that XML does not allow.
func shorten(name string, most int) string {
	letters := []rune(strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return ' '
		}
		return c
	}, name))
	if len(letters) > most {
		return string(letters[:most-3]) + "..."
	}
	return string(letters)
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
		ticks = append(ticks, plot.Tick{Value: min(max(n*step, from), to), Label: strconv.FormatFloat(n*step+0, 'f', decimals, 64)})
	}
	return ticks
}

// wholeTicks is for years and ranks.
type wholeTicks struct{}

func (wholeTicks) Ticks(from, to float64) []plot.Tick { return roundTicks(from, to, 1) }

// powersOfTen labels an axis of base-10 logarithms.
func powersOfTen(from, to float64) (ticks []plot.Tick) {
	for power := math.Ceil(from); power <= to; power++ {
		ticks = append(ticks, plot.Tick{Value: power, Label: strconv.FormatFloat(math.Pow(10, power), 'f', max(0, -int(power)), 64)})
	}
	return ticks
}

func setAxis(a *plot.Axis, label string, e extent, ticks plot.Ticker, margin float64) {
	room := margin * (e.most - e.least)
	if e.most-e.least <= 1e-12*math.Abs(e.most) {
		room = math.Min(1, math.Max(math.Abs(e.most)/10, 0.01))
	}
	a.Min = e.least - room
	a.Max = e.most + room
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
func (c *chart) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	c.at = func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
	for _, paint := range c.layers {
		paint(canvas, c.at)
	}
}

// placeLegend returns where each entry starts, below the plot, and the height of them all.
func (c *chart) placeLegend() (places []vg.Point, height vg.Length) {
	at := vg.Point{X: chartWidth}
	for _, e := range c.legend {
		width := swatchWidth + widerFont*textStyle(10).Width(shorten(e.label, 56)) + 10
		if at.X+width > chartWidth {
			at = vg.Point{X: 10, Y: at.Y + legendLine}
		}
		places = append(places, at)
		at.X += width
	}
	return places, at.Y + 6
}

func (c *chart) draw(canvas draw.Canvas) {
	p := plot.New()
	p.Title.Text = shorten(c.title, 58)
	p.Title.TextStyle.Font = textStyle(11.5).Font
	p.Title.Padding = 6
	margin := 0.03
	if c.tight {
		margin = 0
	}
	setAxis(&p.X, c.xLabel, c.x, c.xTicks, margin)
	setAxis(&p.Y, c.yLabel, c.y, c.yTicks, margin)
	if c.flipY {
		p.Y.Scale = plot.InvertedScale{Normalizer: p.Y.Scale}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color = rgb(0xe4e4e4)
	grid.Horizontal.Color = rgb(0xe4e4e4)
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
		canvas.FillText(style, vg.Point{X: x + swatchWidth + 2, Y: y}, shorten(e.label, 56))
	}
}

// A rendered figure has its charts as SVG for the page, and its files by format.
type rendered struct {
	figure
	Charts []template.HTML
	SQL    []string
	files  map[string][]byte
}

func (f figure) render(page bool, formats []string) rendered {
	r := rendered{figure: f, files: map[string][]byte{}}
	r.Columns = cmp.Or(f.Columns, 3)
	if n := len(f.charts); n <= 2 || n == 4 {
		r.Columns = 2
	}
	var height vg.Length
	for _, c := range f.charts {
		_, legend := c.placeLegend()
		height = max(height, plotHeight+legend)
		if page {
			r.Charts = append(r.Charts, c.inline(plotHeight+legend))
		}
	}
	columns := min(r.Columns, len(f.charts))
	tiles := draw.Tiles{Cols: columns, Rows: (len(f.charts) + columns - 1) / columns}
	for _, format := range formats {
		width := chartWidth * vg.Length(tiles.Cols)
		height := height * vg.Length(tiles.Rows)
		var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
		if format == "pdf" {
			canvas = pdfCanvas{vgpdf.New(width, height)}
		}
		for i, c := range f.charts {
			c.draw(tiles.At(draw.New(canvas), i%columns, i/columns))
		}
		var file bytes.Buffer
		must(canvas.WriteTo(&file))
		r.files[format] = file.Bytes()
	}
	return r
}

// inline returns the chart as an svg element that scales with the page. The library escapes its text.
func (c *chart) inline(height vg.Length) template.HTML {
	canvas := vgsvg.New(chartWidth, height)
	c.draw(draw.New(canvas))
	var file strings.Builder
	must(canvas.WriteTo(&file))
	_, body, _ := strings.Cut(file.String(), "<svg")
	_, body, _ = strings.Cut(body, ">")
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g" role="img" aria-label="%s">%s`, float64(chartWidth), float64(height),
		html.EscapeString(fmt.Sprintf("%s: %s against %s", shorten(c.title, 200), c.yLabel, c.xLabel)), body))
}
