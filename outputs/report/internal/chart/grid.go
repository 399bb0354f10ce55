package chart

import (
	"bytes"
	"fmt"
	"html"
	"html/template"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"lifespan/outputs/report/internal/words"
)

// A Grid is the charts of one figure.
type Grid struct {
	Charts []*Chart
	// Paired says that the charts belong together in twos.
	Paired bool
}

// Add adds a chart, unless that has no data.
func (g *Grid) Add(charts ...*Chart) {
	for _, c := range charts {
		if !c.Empty() {
			g.Charts = append(g.Charts, c)
		}
	}
}

// Columns returns the number of charts in a full row.
func (g *Grid) Columns() int {
	if n := len(g.Charts); g.Paired || n <= 2 || n == 4 {
		return 2
	}
	return 3
}

// File returns the charts as one file, in the format svg or pdf.
func (g *Grid) File(format string) ([]byte, error) {
	var tallest vg.Length
	for _, c := range g.Charts {
		tallest = max(tallest, c.height())
	}
	columns := min(g.Columns(), len(g.Charts))
	tiles := draw.Tiles{Cols: columns, Rows: (len(g.Charts) + columns - 1) / columns}
	width, height := chartWidth*vg.Length(tiles.Cols), tallest*vg.Length(tiles.Rows)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "pdf" {
		canvas = pdfCanvas{vgpdf.New(width, height)}
	}
	for i, c := range g.Charts {
		c.draw(tiles.At(draw.New(canvas), i%columns, i/columns))
	}
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	return file.Bytes(), err
}

// Inline returns each chart as an svg element that scales with the page. The library escapes its text.
func (g *Grid) Inline() (elements []template.HTML) {
	for _, c := range g.Charts {
		canvas := vgsvg.New(chartWidth, c.height())
		c.draw(draw.New(canvas))
		var file strings.Builder
		_, _ = canvas.WriteTo(&file) // writing to memory cannot fail
		_, body, _ := strings.Cut(file.String(), "<svg")
		_, body, _ = strings.Cut(body, ">")
		label := html.EscapeString(fmt.Sprintf("%s: %s against %s", words.Shorten(c.title, 200), c.YLabel, c.XLabel))
		elements = append(elements, template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g" role="img" aria-label="%s">%s`,
			float64(chartWidth), float64(c.height()), label, body)))
	}
	return elements
}
