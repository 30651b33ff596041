package report

import (
	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner/experiment"
)

// Page is a report of the caller's own making, for a terminal or as Markdown. It
// takes raw text, and makes it safe. The zero value is empty.
type Page struct{ blocks document }

// Heading adds a heading.
func (p *Page) Heading(text string) { p.blocks = append(p.blocks, heading(text)) }

// Table adds a table whose first column names its rows. The caption may be empty.
func (p *Page) Table(caption string, titles []string, rows [][]string) {
	g := grid{caption: caption, keys: 1}
	for i, title := range titles {
		c := column{title: title, left: i == 0, cells: make([]cell, len(rows))}
		for n, row := range rows {
			if i < len(row) {
				c.cells[n].text = row[i]
			}
		}
		g.columns = append(g.columns, c)
	}
	p.blocks = append(p.blocks, g)
}

// Curves adds a line chart. Markdown leaves it out; link to a PlotSVG there.
func (p *Page) Curves(plot chart.Plot) { p.blocks = append(p.blocks, curves(plot)) }

// Introduction adds where a record was measured, and the settings that its results share.
func (p *Page) Introduction(record experiment.Record) {
	p.blocks = append(p.blocks, introduction(record.Host, arrange(record.Results)))
}

// Notes adds the violations, stalls, skips and warnings of some results, each kind once.
func (p *Page) Notes(results []experiment.Result) {
	p.blocks = append(p.blocks, notesOf(arrange(results)))
}

// Lines writes the page for a terminal.
func (p *Page) Lines(view View) []string { return p.blocks.lines(view) }

// Markdown writes the page as Markdown.
func (p *Page) Markdown() string { return p.blocks.markdown() }

// DescribeHost says in one line where and when something was measured.
func DescribeHost(host experiment.Host) string { return hostRemark(host).String() }
