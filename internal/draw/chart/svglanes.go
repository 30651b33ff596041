package chart

import (
	"github.com/locklab/locklab/internal/draw/theme"
)

// Lane is one row of boxes along an axis.
type Lane struct {
	Label string
	Boxes []Box
}

// Box is a stretch of a Lane.
type Box struct {
	From, To float64
	Height   float64 // as a share of the lane's
	Role     theme.Role
	Pale     bool
}

// Lanes draws so much of an axis, from a place on it.
func (d *SVG) Lanes(lanes []Lane, from, length float64, format func(float64) string) {
	const left, right, thinnest = pageMargin + 56, pageWidth - pageMargin - 16, 2
	each := min(max(800/float64(len(lanes)), 13), 26)
	x := func(at float64) float64 { return left + (at-from)/length*(right-left) }
	top, bottom := d.y+lineHeight/2, d.y+lineHeight/2+each*float64(len(lanes))
	step, _ := Scale(length, 8)
	for at := 0.0; at <= length; at += step {
		d.line(x(from+at), top, x(from+at), bottom, theme.GridLine)
		d.label(x(from+at), bottom+lineHeight, fromMiddle, theme.Faint, "+"+format(at))
	}
	for i, lane := range lanes {
		middle := top + each*(float64(i)+0.5)
		d.label(pageMargin, middle+4, fromStart, theme.Plain, lane.Label)
		for _, b := range lane.Boxes {
			if !b.Pale {
				d.box(x(b.From), middle-each*b.Height/2, max(x(b.To)-x(b.From), thinnest), each*b.Height, b.Role)
				continue
			}
			d.body.WriteString(`<g opacity="0.25">`)
			d.box(x(b.From), middle-each*b.Height/2, x(b.To)-x(b.From), each*b.Height, b.Role)
			d.body.WriteString("</g>\n")
		}
	}
	d.y = bottom + 1.5*lineHeight
}
