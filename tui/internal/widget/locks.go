package widget

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Locks is a table with a row for each lock: its name and throughput, and then columns of charts and figures.
type Locks[T any] struct {
	Rows  []LockRow[T]
	Focus int
	Zones *Zones
	// Follow moves the focus. Open is called by a click on the row that has it.
	Follow func(row int)
	Open   func()
}

// LockRow is one lock.
type LockRow[T any] struct {
	Lock       T
	Name, Rate string
	// Below, if set, gives the lines under the name, for a row that has several.
	Below func(width int) []string
	// Remark stands in place of the columns.
	Remark string
	// IsUnmeasured leaves out all columns but the first.
	IsUnmeasured bool
}

// Column is one subject of the table: a chart, and beside it a stack of figures. Either may have no width.
// All the locks are drawn to one scale.
type Column[T any] struct {
	Heads                   []string // the first that fits is used
	ChartWidth, FigureWidth int
	Chart                   func(lock T, rows int) []string
	// Figures has the most telling first. As many show as the row has lines.
	Figures func(lock T) []string
}

func (c Column[T]) width() int {
	if c.ChartWidth > 0 && c.FigureWidth > 0 {
		return c.ChartWidth + 1 + c.FigureWidth
	}
	return c.ChartWidth + c.FigureWidth
}

func (c Column[T]) cell(lock T, rows int) []string {
	lines := make([]string, rows)
	if c.ChartWidth > 0 {
		lines = text.Fill(c.Chart(lock, rows), rows)
	}
	if c.FigureWidth > 0 {
		for y, figure := range text.Fill(c.Figures(lock), rows) {
			lines[y] = text.Spread(lines[y], figure, c.width())
		}
	}
	return lines
}

const (
	divider = " │ "
	// DividerWidth is the room between two columns.
	DividerWidth = 3
	rateWidth    = len("9.12 M/s")
)

// RoomBeside returns what some columns leave of a width.
func RoomBeside[T any](columns []Column[T], width int) int {
	for _, c := range columns {
		width -= c.width() + DividerWidth
	}
	return width
}

// Lay returns the panel with its heads, and a body with so many lines for each lock. columnsIn shares out the
// width that the names and rates leave.
func (t Locks[T]) Lay(columnsIn func(width int) []Column[T], linesEach, width int) (p Panel, body []string) {
	const locksHead, rateHead = "Locks", "throughput"
	// The head of the rates reaches back over the names, and must not meet the panel's title.
	nameWidth := len(locksHead+"   "+rateHead) - rateWidth - 3
	for _, row := range t.Rows {
		nameWidth = max(nameWidth, text.Width(row.Name))
	}
	labelWidth := 2 + nameWidth + 1 + rateWidth
	columns := columnsIn(width - labelWidth - 2)
	p.Heads = []Head{{Text: theme.Strong.Paint(locksHead)}, {At: labelWidth - len(rateHead), Text: rateHead}}
	at := labelWidth + 2
	for _, c := range columns {
		if i := slices.IndexFunc(c.Heads, func(head string) bool { return text.Width(head) <= c.width() }); i >= 0 {
			p.Heads = append(p.Heads, Head{At: at, Text: c.Heads[i]})
		}
		at += c.width() + DividerWidth
	}
	for i, row := range t.Rows {
		marker := "  "
		if i == t.Focus {
			marker = theme.Selected.Paint("▸ ")
		}
		lines := []string{marker + text.Fit(row.Name, nameWidth) + " " + text.Right(row.Rate, rateWidth)}
		if row.Below != nil {
			for _, line := range row.Below(labelWidth - 4) {
				lines = append(lines, "    "+line)
			}
		}
		body = append(body, t.fillRow(i, text.Fill(lines, linesEach), labelWidth, columns, width)...)
	}
	return p, body
}

// fillRow puts a lock's cells after its label.
func (t Locks[T]) fillRow(i int, lines []string, labelWidth int, columns []Column[T], width int) []string {
	row := t.Rows[i]
	for y := range lines {
		lines[y] = text.Fit(lines[y], labelWidth)
	}
	for n, c := range columns {
		if row.Remark != "" || n > 0 && row.IsUnmeasured {
			break
		}
		gap := theme.Faint.Paint(divider)
		if n == 0 {
			gap = "  " // the sparkline belongs to the rate
		}
		for y, line := range c.cell(row.Lock, len(lines)) {
			lines[y] += gap + text.Fit(line, c.width())
		}
	}
	if row.Remark != "" {
		lines[0] += "  " + theme.Faint.Paint(row.Remark)
	}
	spot := OnClick(func() {
		if t.Focus == i {
			t.Open()
		}
		t.Follow(i)
	})
	spot.Wheel = func(by int) { t.Follow(max(min(t.Focus+by, len(t.Rows)-1), 0)) }
	for y, line := range lines {
		lines[y] = t.Zones.Mark(text.Fit(line, width), spot)
	}
	return lines
}
