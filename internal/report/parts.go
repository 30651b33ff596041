package report

import (
	"slices"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner/experiment"
)

// Part is a piece of a report, for a caller that tells a story of its own.
type Part struct{ block block }

// Lines draws the part for a terminal.
func (p Part) Lines(view View) []string { return p.block.lines(view) }

// Markdown writes the part as Markdown.
func (p Part) Markdown() string { return p.block.markdown() }

// EscapeMarkdown makes one line of raw text stay text.
func EscapeMarkdown(text string) string { return escapeMarkdown(text) }

// HostPart describes a host.
func HostPart(host experiment.Host) Part { return Part{remarks{hostRemark(host)}} }

// SettingsPart gives the settings that some results share.
func SettingsPart(results []experiment.Result) Part {
	return Part{remarks{{text: sharedSettings(arrange(results))}}}
}

// NotesPart is Notes for either medium.
func NotesPart(results []experiment.Result) Part { return Part{notesOf(arrange(results))} }

// Table gives a metric for each lock at each point of the sweep.
func (s Sweep) Table(metric Metric) Part { return Part{s.grid(metric.Title, metric.cell)} }

// TablePart is a table whose first row has the titles. The first keys columns name
// a row. Any shares are drawn as bars, after the column that follows those.
func TablePart(rows [][]string, keys int, shares []float64) Part {
	g, bars := grid{keys: keys}, column{bars: true, left: true, optional: true}
	for i, title := range rows[0] {
		c := column{title: title, left: i < keys}
		for _, row := range rows[1:] {
			c.cells = append(c.cells, cell{text: row[i]})
		}
		g.columns = append(g.columns, c)
	}
	for _, share := range shares {
		bars.cells = append(bars.cells, cell{share: share, ink: chart.Cyan})
	}
	if shares != nil {
		g.columns = slices.Insert(g.columns, keys+1, bars)
	}
	return Part{g}
}

// BarsSVG draws a plot's first series as a bar for each tick.
func BarsSVG(title string, plot chart.Plot) []byte {
	const pitch, thickness, longestName, figureRoom = 26.0, 18.0, 52, 110.0
	d, left := newDrawing(), 0.0
	d.heading(title)
	for _, tick := range plot.Ticks {
		left = max(left, textWidth(shorten(tick.Label, longestName))+pageMargin+8)
	}
	for i, tick := range plot.Ticks {
		d.y += pitch
		d.text(left-8, d.y, fromEnd, black, shorten(tick.Label, longestName))
		length, text := 0.0, absent
		if value, has := plot.Series[0].Value(i); has {
			if text = plot.Label(value); value > 0 {
				length = value / plot.Highest() * (pageWidth - figureRoom - left)
			}
		}
		d.box(left, d.y-thickness+5, length, thickness, seriesColor(0))
		d.text(left+length+6, d.y, fromStart, black, text)
	}
	return d.finish()
}
