package chart

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// Bar is one bar of an SVG, with a label before it and a figure after it.
type Bar struct {
	Label, Figure         string
	LabelRole, FigureRole theme.Role
	Value                 float64
	Whisker               *experiment.Interval
	Role                  theme.Role
}

// LongestLabel is the number of letters at which a bar's label is cut.
const LongestLabel = 48

const whiskerNote = "Each figure is the median of its rounds; whiskers and brackets give its 95% confidence interval."

func (b Bar) reach() float64 {
	if b.Whisker == nil {
		return b.Value
	}
	return max(b.Value, b.Whisker.High)
}

// Bars draws a bar chart.
func (d *SVG) Bars(bars []Bar, unit string, format func(float64) string) {
	const pitch, thickness, figureRoom = 26.0, 18.0, 230.0
	left, highest := 0.0, 0.0
	for _, b := range bars {
		left, highest = max(left, labelWidth(shorten(b.Label, LongestLabel))), max(highest, b.reach())
	}
	left += pageMargin + 16
	step, steps := Scale(highest, 7)
	x := func(value float64) float64 { return left + value/(step*float64(steps))*(pageWidth-figureRoom-left) }
	top := d.y + 12
	bottom := top + pitch*float64(len(bars))
	for i := range steps + 1 {
		value := step * float64(i)
		d.line(x(value), top, x(value), bottom, theme.GridLine)
		d.label(x(value), bottom+lineHeight, fromMiddle, theme.Faint, format(value))
	}
	for i, b := range bars {
		middle := top + pitch*(float64(i)+0.5)
		d.label(left-8, middle+4, fromEnd, b.LabelRole, shorten(b.Label, LongestLabel))
		d.box(left, middle-thickness/2, x(b.Value)-left, thickness, b.Role)
		if b.Whisker != nil && b.reach() > 0 {
			fmt.Fprintf(&d.body, `<path d="M%.1f %.1fv8m0 -4H%.1fm0 -4v8" stroke="%s" fill="none"/>`+"\n",
				x(b.Whisker.Low), middle-4, x(b.Whisker.High), theme.Plain.Hex())
		}
		d.label(x(b.reach())+6, middle+4, fromStart, b.FigureRole, b.Figure)
	}
	d.line(left, top, left, bottom, theme.Plain.Hex())
	d.label((left+pageWidth-figureRoom)/2, bottom+2.2*lineHeight, fromMiddle, theme.Plain, unit)
	d.y = bottom + 2.8*lineHeight
	if slices.ContainsFunc(bars, func(b Bar) bool { return b.Whisker != nil }) {
		d.Note(theme.Faint, whiskerNote)
	}
}
