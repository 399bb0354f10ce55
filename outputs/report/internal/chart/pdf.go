package chart

import (
	"image"
	"image/draw"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A pdfCanvas mends two faults of the library's: it takes UTF-8 for Windows-1252, and draws
// images upside down.
type pdfCanvas struct{ *vgpdf.Canvas }

// FillString writes a question mark for a letter that the PDF's font encoding lacks.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	var encoded []byte
	for _, letter := range text {
		b, ok := charmap.Windows1252.EncodeRune(letter)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

func (c pdfCanvas) DrawImage(place vg.Rectangle, picture image.Image) {
	bounds := picture.Bounds()
	flipped := image.NewRGBA(bounds)
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		row := image.Rect(bounds.Min.X, y, bounds.Max.X, y+1)
		draw.Draw(flipped, row, picture, image.Pt(bounds.Min.X, bounds.Min.Y+bounds.Max.Y-1-y), draw.Src)
	}
	c.Canvas.DrawImage(place, flipped)
}
