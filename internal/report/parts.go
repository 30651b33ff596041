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
	bars := make([]bar, len(plot.Ticks))
	for i, tick := range plot.Ticks {
		bars[i] = bar{label: cell{text: tick.Label}, figure: cell{text: absent}}
		if value, has := plot.Series[0].Value(i); has {
			bars[i].value, bars[i].figure.text = max(value, 0), plot.Label(value)
		}
	}
	d := newDrawing()
	d.heading(title)
	d.bars(bars, "", plot.Label)
	return d.finish()
}
