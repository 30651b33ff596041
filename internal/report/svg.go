package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner/experiment"
)

// PlotSVG draws any plot as a line chart, with lines of a caption under it.
func PlotSVG(title, yTitle string, plot chart.Plot, caption ...string) []byte {
	d := newDrawing()
	d.heading(title)
	d.curves(plot, yTitle, nil)
	for _, line := range caption {
		d.remarks(remarks{{text: line}})
	}
	return d.finish()
}

// writeSVG draws throughput: as bars, or as curves if there is a sweep.
func writeSVG(sources []Source) []byte {
	d, p := newDrawing(), newPairing(sources)
	if len(p.swept) == 0 {
		d.heading(titleOf("Throughput", p.arranged...))
		d.bars(p.bars(), unitOf(p.arranged[0]), rate)
		if len(sources) > 1 {
			d.remarks(append(p.legend(), p.caveats()...))
		} else {
			d.remarks(introduction(sources[0].Host, p.arranged[0]))
		}
		for i, a := range p.arranged {
			notes := notesOf(a)
			for n := 0; n < len(notes) && len(sources) > 1; n++ {
				notes[n].lead = letter(i) + ", " + notes[n].lead
			}
			d.remarks(notes)
		}
		return d.finish()
	}
	for i, source := range sources {
		a, title := p.arranged[i], "Throughput"
		if len(sources) > 1 {
			title = source.Label + ": throughput"
		}
		if len(a.points) == 1 {
			d.heading(titleOf(title, a))
			d.bars(newPairing(sources[i:i+1]).bars(), unitOf(a), rate)
		}
		for _, sweep := range a.sweeps() {
			d.heading(titleOf(strings.TrimSuffix(fmt.Sprintf("%s by %s, %s", title, sweep.Axis.Name, sweep.Fixed), ", "), a))
			d.curves(sweep.Plot(Throughput), unitOf(a), sweep.curves())
		}
		d.remarks(append(introduction(source.Host, a), notesOf(a)...))
		d.y += lineHeight
	}
	return d.finish()
}

func titleOf(title string, all ...arrangement) string {
	for _, a := range all {
		if slices.ContainsFunc(a.points, func(p point) bool { return p.Machine.Simulated() }) {
			return title + " (SIMULATED)"
		}
	}
	return title
}

func unitOf(a arrangement) string {
	if len(a.points) == 0 || a.varies(experiment.SettingWorkload) {
		return "ops a second"
	}
	return a.points[0].Workload.Unit() + " a second"
}

const whiskerNote = "Each figure is the median of its rounds; whiskers span its 95% confidence interval."

// reach is how far an entry's point and its whisker go.
func (e entry) reach() float64 {
	switch {
	case e.Result == nil || e.violated():
		return 0
	case e.Interval != nil:
		return max(e.rate(), e.Interval.High)
	}
	return e.rate()
}

func colorOf(c cell) string {
	if c.ink == chart.Red {
		return alarmRed
	}
	return black
}

// curves draws a plot. Given its throughput's curves, it adds their whiskers.
func (d *drawing) curves(plot chart.Plot, yTitle string, measured []curve) {
	const left, height, inset, longestName = 88.0, 320.0, 14.0, 36
	legendWidth, highest := 0.0, plot.Highest()
	for _, series := range plot.Series {
		legendWidth = max(legendWidth, textWidth(shorten(series.Name, longestName)))
	}
	for _, c := range measured {
		for _, e := range c.entries {
			highest = max(highest, e.reach())
		}
	}
	top, right := d.y+16, pageWidth-pageMargin-legendWidth-56
	bottom := top + height
	step, steps := chart.Scale(highest, 7)
	places, xTitle := plot.XAxis()
	x := func(tick int) float64 { return left + inset + places[tick]*(right-left-2*inset) }
	y := func(value float64) float64 { return bottom - value/(step*float64(steps))*height }

	for i := range steps + 1 {
		value := step * float64(i)
		d.line(left, y(value), right, y(value), lightGrey)
		d.text(left-8, y(value)+4, fromEnd, grey, plot.Label(value))
	}
	taken := 0.0
	for i, tick := range plot.Ticks {
		if half := textWidth(tick.Label) / 2; x(i)-half > taken {
			d.line(x(i), bottom, x(i), bottom+4, black)
			d.text(x(i), bottom+lineHeight+2, fromMiddle, grey, tick.Label)
			taken = x(i) + half + 8
		}
	}
	d.line(left, top, left, bottom, black)
	d.line(left, bottom, right, bottom, black)
	d.text((left+right)/2, bottom+2.3*lineHeight, fromMiddle, black, xTitle)
	fmt.Fprintf(&d.body, `<text transform="translate(%.1f %.1f) rotate(-90)" text-anchor="middle" fill="%s">%s</text>`+"\n",
		pageMargin+6, top+height/2, black, escapeXML(yTitle))

	hasWhiskers := false
	for n, c := range measured {
		for i, e := range c.entries {
			if e.reach() > 0 && e.Interval != nil {
				d.line(x(i), y(e.Interval.Low), x(i), y(e.Interval.High), seriesColor(n))
				hasWhiskers = true
			}
		}
	}
	for n, series := range plot.Series {
		var path strings.Builder
		for i := range plot.Ticks {
			if value, has := series.Value(i); has {
				move := "M"
				if _, joined := series.Value(i - 1); joined {
					move = "L"
				}
				fmt.Fprintf(&path, "%s%.1f %.1f", move, x(i), y(value))
				d.marker(n, x(i), y(value))
			}
		}
		key := top + 8 + 20*float64(n)
		fmt.Fprintf(&path, "M%.1f %.1fh28", right+16, key)
		dashes := [...]string{"none", "7 3", "2 3"}[n%3]
		fmt.Fprintf(&d.body, `<path d="%s" fill="none" stroke="%s" stroke-width="1.8" stroke-dasharray="%s"/>`+"\n", &path, seriesColor(n), dashes)
		d.marker(n, right+30, key)
		d.text(right+50, key+4, fromStart, black, shorten(series.Name, longestName))
	}
	d.y = max(bottom+2.9*lineHeight, top+20*float64(len(plot.Series)))
	if hasWhiskers {
		d.remarks(remarks{{text: whiskerNote}})
	}
}

// marker gives each series a shape, so that the chart also reads in black and white.
func (d *drawing) marker(series int, x, y float64) {
	shapes := [...]string{
		"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", "m-3.5 -3.5h7v7h-7z", "m0 -5l4.5 8h-9z", "m0 -5l5 5l-5 5l-5 -5z", "m0 5l4.5 -8h-9z",
	}
	fmt.Fprintf(&d.body, `<path d="M%.1f %.1f%s" fill="%s"/>`+"\n", x, y, shapes[series%len(shapes)], seriesColor(series))
}
