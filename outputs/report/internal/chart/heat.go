package chart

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
	RGB(0x08457e), RGB(0x2f7bb8), RGB(0x7ab3d9), RGB(0xc6dfee), RGB(0xf6f4ef),
	RGB(0xfbdcb0), RGB(0xf3ad5c), RGB(0xd9761a), RGB(0x9c4503), color.White,
}

// blank is the shade of a place without a cell.
const blank = 9

// A Cell is a rectangle of a heat map, with its value.
type Cell struct {
	X, Y  Extent
	Value float64
}

// Heat colours cells by value. Each shade stands for three times the one before, as a single
// scale must serve infants and centenarians.
func (c *Chart) Heat(valueLabel string, cells []Cell) {
	c.valueLabel = valueLabel
	cells = slices.DeleteFunc(cells, func(one Cell) bool { return math.IsNaN(one.Value) })
	if len(cells) == 0 {
		return
	}
	sizes := make([]float64, 0, len(cells))
	var middles trace
	for i, one := range cells {
		middles.x = append(middles.x, (one.X.Least+one.X.Most)/2)
		middles.y = append(middles.y, (one.Y.Least+one.Y.Most)/2)
		middles.value = append(middles.value, one.Value)
		c.take([]float64{one.X.Least, one.X.Most}, []float64{one.Y.Least, one.Y.Most})
		if i%(len(cells)/2000+1) == 0 {
			sizes = append(sizes, math.Abs(one.Value))
		}
	}
	c.traces = append(c.traces, middles)
	c.XTicks = WholeTicks{}
	c.Remark(valueLabel + ":")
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
		c.Explain(label, draw.LineStyle{Color: colour, Width: 8})
	}
	const width, height = 600, 400
	picture := image.NewPaletted(image.Rect(0, 0, width, height), diverging)
	for i := range picture.Pix {
		picture.Pix[i] = blank
	}
	x, y := c.X, c.Y
	pixel := func(v float64, e Extent, size float64) int {
		return int(math.Round((v - e.Least) / (e.Most - e.Least) * size))
	}
	for _, one := range cells {
		shade, _ := slices.BinarySearch(steps, math.Abs(one.Value))
		index := uint8(4 + math.Copysign(float64(shade), one.Value))
		for row := height - pixel(one.Y.Most, y, height); row < height-pixel(one.Y.Least, y, height); row++ {
			for column, end := pixel(one.X.Least, x, width), pixel(one.X.Most, x, width); column < end; column++ {
				picture.Pix[row*picture.Stride+column] = index
			}
		}
	}
	c.tight = true
	c.layers = append(c.layers, func(canvas draw.Canvas, at placing) {
		canvas.DrawImage(vg.Rectangle{Min: at(x.Least, y.Least), Max: at(x.Most, y.Most)}, picture)
	})
}
