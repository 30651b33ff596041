package report

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/chart"
)

// grid is a table. One that is too wide for the terminal goes on below, with its
// key columns repeated.
type grid struct {
	caption string
	columns []column
	keys    int // the leading columns that name a row
}

type column struct {
	title string
	cells []cell
	left  bool
	// optional columns are left out where they would make the table too wide.
	optional bool
	// bars columns draw each cell that has no text as a bar, in the room that is left.
	bars bool
}

type cell struct {
	text  string
	ink   chart.Ink
	share float64 // of a bar
}

const (
	absent       = "-"
	narrowestBar = 8
	widestBar    = 30
)

func (c column) isEmpty() bool {
	return !slices.ContainsFunc(c.cells, func(c cell) bool { return c.text != "" && c.text != absent })
}

func (c column) width(view View) int {
	width := chart.Width(view.safe(c.title))
	if c.bars {
		width = narrowestBar
	}
	for _, cell := range c.cells {
		width = max(width, chart.Width(view.safe(cell.text)))
	}
	return width
}

// sized is a column with the width that it gets.
type sized struct {
	column
	room int
}

func span(columns []sized, gap int) int {
	total := -gap
	for _, c := range columns {
		total += c.room + gap
	}
	return total
}

func (g grid) lines(view View) (lines []string) {
	if len(g.columns) == 0 || len(g.columns[0].cells) == 0 {
		return nil
	}
	var columns []sized
	for _, c := range g.columns {
		// Only a name of absurd length is cut.
		columns = append(columns, sized{c, min(c.width(view), max(view.Width*2/3, narrowestBar))})
	}
	gap := 2
	if span(columns, gap) > view.Width {
		columns = slices.DeleteFunc(columns, func(c sized) bool { return c.optional })
	}
	if span(columns, gap) > view.Width && span(columns, 1) <= view.Width {
		gap = 1
	}
	if g.caption != "" {
		lines = remarks{{text: g.caption}}.lines(view)
	}
	for rest := columns[g.keys:]; ; lines = append(lines, "") {
		part := slices.Clone(columns[:g.keys])
		for len(rest) > 0 && (len(part) == g.keys || span(part, gap)+gap+rest[0].room <= view.Width) {
			part, rest = append(part, rest[0]), rest[1:]
		}
		lines = append(lines, drawRows(view, part, gap)...)
		if len(rest) == 0 {
			return lines
		}
	}
}

func drawRows(view View, columns []sized, gap int) []string {
	spare := max(view.Width-span(columns, gap), 0)
	rows := make([][]string, 1+len(columns[0].cells))
	for _, c := range columns {
		if c.bars {
			c.room, c.title = max(min(c.room+spare, widestBar), c.room), ""
		}
		for i, cell := range slices.Concat([]cell{{text: c.title, ink: chart.Bold}}, c.cells) {
			text := view.Shorten(view.safe(cell.text), c.room)
			if c.bars && text == "" {
				text = strings.TrimRight(view.Bar(cell.share, c.room), " ")
			}
			text = view.Paint(cell.ink, text)
			if !c.left {
				text = chart.AlignRight(text, c.room)
			}
			rows[i] = append(rows[i], chart.Fit(text, c.room))
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = view.Shorten(strings.TrimRight(strings.Join(row, strings.Repeat(" ", gap)), " "), view.Width)
	}
	return lines
}

func (g grid) markdown() string {
	if len(g.columns) == 0 || len(g.columns[0].cells) == 0 {
		return ""
	}
	rows := make([]string, 2+len(g.columns[0].cells))
	for _, c := range g.columns {
		if c.bars && c.isEmpty() {
			continue
		}
		rule := "--:"
		if c.left {
			rule = ":--"
		}
		rows[0] += "| " + EscapeMarkdown(c.title) + " "
		rows[1] += "| " + rule + " "
		for i, cell := range c.cells {
			text := EscapeMarkdown(strings.TrimSpace(cell.text))
			if cell.ink == chart.Red {
				text = "**" + text + "**"
			}
			rows[2+i] += "| " + text + " "
		}
	}
	table := strings.Join(rows, "|\n") + "|\n"
	if g.caption == "" {
		return table
	}
	return EscapeMarkdown(g.caption) + "\n\n" + table
}
