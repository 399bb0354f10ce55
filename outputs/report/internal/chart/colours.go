package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// RGB returns a colour that is written as in CSS.
func RGB(hex uint32) color.Color {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

var (
	// Palette holds Okabe and Ito's colours, which readers with any colour blindness can tell apart.
	Palette = []color.Color{RGB(0xd55e00), RGB(0x0072b2), RGB(0x009e73), RGB(0xcc79a7), RGB(0xe69f00), RGB(0x56b4e9)}
	// further holds some of Paul Tol's, which lie farthest from those.
	further = []color.Color{RGB(0x332288), RGB(0x882255), RGB(0x999933), RGB(0xddcc77), RGB(0x114422), RGB(0xaa4499)}
	// dashes tell the lines apart in grey too.
	dashes = [][]vg.Length{nil, nil, {5, 2}, {2, 1.5}, {7, 2, 2, 2}, {3, 3}}

	// Ink is the colour of text.
	Ink = RGB(0x222222)
	// Grey is the colour of whatever has none of its own.
	Grey = RGB(0x999999)
)

// The pens that do not stand for one population or measure.
var (
	InkPen   = draw.LineStyle{Color: Ink, Width: 1.3}
	FaintPen = draw.LineStyle{Color: RGB(0xc4c4c4), Width: 0.6}
	guidePen = draw.LineStyle{Color: Ink, Width: 0.7, Dashes: []vg.Length{3, 2}}
)

// Pen returns the pen of a chart's i-th line.
func Pen(i int) draw.LineStyle {
	return draw.LineStyle{Color: Palette[i%len(Palette)], Width: 1.5, Dashes: dashes[(i+i/len(Palette))%len(dashes)]}
}

// Colour returns the i-th of any number of colours. The first twelve are the easiest to tell apart.
func Colour(i int) color.Color {
	switch {
	case i < len(Palette):
		return Palette[i]
	case i < len(Palette)+len(further):
		return further[i-len(Palette)]
	}
	// Steps of the golden ratio round the circle of hues never come back to the same one.
	_, hue := math.Modf(float64(i) * math.Phi)
	return color.RGBAModel.Convert(palette.HSVA{H: hue, S: 0.65, V: 0.5 + 0.2*float64(i%3), A: 1})
}
