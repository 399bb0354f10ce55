package report

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// diverging runs from blue to orange, which stay apart under every colour blindness.
var diverging = color.Palette{
	rgb(0x08457e), rgb(0x2f7bb8), rgb(0x7ab3d9), rgb(0xc6dfee), rgb(0xf6f4ef), rgb(0xfbdcb0), rgb(0xf3ad5c), rgb(0xd9761a), rgb(0x9c4503), color.White,
}

const blank = 9

// A cell is a rectangle of a heat map, with its value.
type cell struct {
	x, y  extent
	value float64
}

// heat colours cells by value. Each shade stands for three times the one before, as a single
// scale must serve infants and centenarians.
func (c *chart) heat(valueLabel string, cells []cell) {
	c.valueLabel = valueLabel
	cells = slices.DeleteFunc(cells, func(one cell) bool { return math.IsNaN(one.value) })
	if len(cells) == 0 {
		return
	}
	sizes := make([]float64, 0, len(cells))
	var middles trace
	for i, one := range cells {
		middles.x, middles.y = append(middles.x, (one.x.least+one.x.most)/2), append(middles.y, (one.y.least+one.y.most)/2)
		middles.value = append(middles.value, one.value)
		c.take([]float64{one.x.least, one.x.most}, []float64{one.y.least, one.y.most})
		if i%(len(cells)/2000+1) == 0 {
			sizes = append(sizes, math.Abs(one.value))
		}
	}
	c.traces = append(c.traces, middles)
	c.xTicks = wholeTicks{}
	c.explain(valueLabel+":", draw.LineStyle{})
	slices.Sort(sizes)
	top := math.Pow(10, math.Round(math.Log10(max(sizes[len(sizes)*9/10], 1e-300))))
	steps := []float64{top * 0.03, top * 0.1, top * 0.3, top}
	for i, colour := range diverging[:blank] {
		label := "near 0"
		if i < 4 {
			label = fmt.Sprintf("< -%.3g", steps[3-i])
		} else if i > 4 {
			label = fmt.Sprintf("> %.3g", steps[i-5])
		}
		c.explain(label, draw.LineStyle{Color: colour, Width: 8})
	}
	const width, height = 600, 400
	picture := image.NewPaletted(image.Rect(0, 0, width, height), diverging)
	for i := range picture.Pix {
		picture.Pix[i] = blank
	}
	x, y := c.x, c.y
	pixel := func(v float64, e extent, size float64) int {
		return int(math.Round((v - e.least) / (e.most - e.least) * size))
	}
	for _, one := range cells {
		shade, _ := slices.BinarySearch(steps, math.Abs(one.value))
		index := uint8(4 + math.Copysign(float64(shade), one.value))
		for row := height - pixel(one.y.most, y, height); row < height-pixel(one.y.least, y, height); row++ {
			for column, end := pixel(one.x.least, x, width), pixel(one.x.most, x, width); column < end; column++ {
				picture.Pix[row*picture.Stride+column] = index
			}
		}
	}
	c.tight = true
	c.layers = append(c.layers, func(canvas draw.Canvas, at func(x, y float64) vg.Point) {
		canvas.DrawImage(vg.Rectangle{Min: at(x.least, y.least), Max: at(x.most, y.most)}, picture)
	})
}
