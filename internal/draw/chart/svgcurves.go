package chart

import (
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/draw/theme"
)

// Curves draws a line chart.
func (d *SVG) Curves(plot Plot, yTitle string) {
	const left, height, inset, longestName = 88.0, 320.0, 14.0, 36
	plot = plot.onLinearAxis()
	legendWidth, highest := 0.0, plot.Highest()
	for _, series := range plot.Series {
		legendWidth = max(legendWidth, labelWidth(shorten(series.Name, longestName)))
		for _, whisker := range series.Whiskers {
			highest = max(highest, whisker.High)
		}
	}
	top, right := d.y+16, pageWidth-pageMargin-legendWidth-56
	bottom := top + height
	step, steps := plot.scale(highest, 7)
	places, xTitle := plot.XAxis()
	x := func(tick int) float64 { return left + inset + places[tick]*(right-left-2*inset) }
	y := func(value float64) float64 { return bottom - value/(step*float64(steps))*height }

	for i := range steps + 1 {
		value := step * float64(i)
		d.line(left, y(value), right, y(value), theme.GridLine)
		d.label(left-8, y(value)+4, fromEnd, theme.Faint, plot.Label(value))
	}
	taken := 0.0
	for i, tick := range plot.Ticks {
		if half := labelWidth(tick.Label) / 2; x(i)-half > taken {
			d.line(x(i), bottom, x(i), bottom+4, theme.Plain.Hex())
			d.label(x(i), bottom+lineHeight+2, fromMiddle, theme.Faint, tick.Label)
			taken = x(i) + half + 8
		}
	}
	d.line(left, top, left, bottom, theme.Plain.Hex())
	d.line(left, bottom, right, bottom, theme.Plain.Hex())
	d.label((left+right)/2, bottom+2.3*lineHeight, fromMiddle, theme.Plain, xTitle)
	const upright = `<text transform="translate(%.1f %.1f) rotate(-90)" text-anchor="middle" fill="%s">%s</text>` + "\n"
	fmt.Fprintf(&d.body, upright,
		pageMargin+6, top+height/2, theme.Plain.Hex(), escapeXML(yTitle))

	hasWhiskers := false
	for n, series := range plot.Series {
		for i := range plot.Ticks {
			if whisker, has := series.Whiskers[i]; has {
				d.line(x(i), y(whisker.Low), x(i), y(whisker.High), series.Role.Hex())
				hasWhiskers = true
			}
		}
		var path strings.Builder
		for i := range plot.Ticks {
			if value, has := series.Value(i); has {
				move := "M"
				if _, joined := series.Value(i - 1); joined {
					move = "L"
				}
				fmt.Fprintf(&path, "%s%.1f %.1f", move, x(i), y(value))
				d.marker(n, series.Role, x(i), y(value))
			}
		}
		key := top + 8 + 20*float64(n)
		fmt.Fprintf(&path, "M%.1f %.1fh28", right+16, key)
		dashes := [...]string{"none", "7 3", "2 3"}[n%3]
		fmt.Fprintf(&d.body, `<path d="%s" fill="none" stroke="%s" stroke-width="1.8" stroke-dasharray="%s"/>`+"\n",
			&path, series.Role.Hex(), dashes)
		d.marker(n, series.Role, right+30, key)
		d.label(right+50, key+4, fromStart, theme.Plain, shorten(series.Name, longestName))
	}
	d.y = max(bottom+2.9*lineHeight, top+20*float64(len(plot.Series)))
	if hasWhiskers {
		d.Note(theme.Faint, "Each point is the median of its rounds; whiskers give its 95% confidence interval.")
	}
}

// marker gives each series a shape, so that the chart also reads in black and white.
func (d *SVG) marker(series int, role theme.Role, x, y float64) {
	shapes := [...]string{
		"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", "m-3.5 -3.5h7v7h-7z",
		"m0 -5l4.5 8h-9z", "m0 -5l5 5l-5 5l-5 -5z", "m0 5l4.5 -8h-9z",
	}
	fmt.Fprintf(&d.body, `<path d="M%.1f %.1f%s" fill="%s"/>`+"\n", x, y, shapes[series%len(shapes)], role.Hex())
}
