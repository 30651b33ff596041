package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/theme"
)

// Column is one bar of a sparkline or a histogram.
type Column struct {
	Value  float64 // NaN for a gap
	Role   theme.Role
	Change bool // a mark in place of a bar
}

// Gaps returns n empty columns.
func Gaps(n int) []Column { return slices.Repeat([]Column{{Value: math.NaN()}}, max(n, 0)) }

// Highest returns the largest value in the charts.
func Highest(charts ...[]Column) (top float64) {
	for _, columns := range charts {
		for _, c := range columns {
			if c.Value > top {
				top = c.Value
			}
		}
	}
	return top
}

var eighths = []rune(" ▁▂▃▄▅▆▇█")

// Columns draws bars from 0 to top, in their own role or else the usual one.
// Anything above 0 shows, and 0 itself is a dot, so neither looks like a gap.
func Columns(columns []Column, top float64, rows int, usual theme.Role) []string {
	canvas := NewCanvas(len(columns), rows)
	for x, c := range columns {
		level := max(int(math.Round(min(c.Value/top, 1)*float64(8*rows))), 1)
		for y := range rows {
			switch below := 8 * (rows - 1 - y); {
			case c.Change:
				canvas.Set(x, y, '┊', theme.Plain)
			case c.Value == 0 && below == 0:
				canvas.Set(x, y, '.', cmp.Or(c.Role, usual))
			case c.Value > 0 && level > below:
				canvas.Set(x, y, eighths[min(level-below, 8)], cmp.Or(c.Role, usual))
			}
		}
	}
	return canvas.Lines()
}

// Crowd fits a bar for each of many things into a width. Few get several columns each,
// with a gap between them. Many share columns: bar gets those from one place up to another.
func Crowd(things, width int, bar func(from, to int) Column) (columns []Column, each int) {
	bars := min(things, width)
	if bars <= 0 {
		return nil, 1
	}
	each = width / bars
	for i := range bars {
		columns = append(columns, slices.Repeat([]Column{bar(i*things/bars, (i+1)*things/bars)}, max(each-1, 1))...)
		columns = append(columns, Gaps(min(each-1, 1))...)
	}
	return columns, each
}

// Low is Columns that stop short of the top, so that charts above each other stay apart.
func Low(columns []Column, top float64, rows int, role theme.Role) []string {
	return Columns(columns, top*float64(8*rows)/float64(8*rows-1), rows, role)
}

// Trace draws the same columns as a line, which weighs less than a tall chart of bars.
func Trace(columns []Column, top float64, rows int, role theme.Role) []string {
	if rows < 2 {
		return Low(columns, top, rows, role)
	}
	canvas := NewCanvas(len(columns), rows)
	y := func(c Column) float64 { return (float64(rows) - 0.25) * (1 - min(c.Value/top, 1)) }
	for x, c := range columns {
		for row := 0; c.Change && row < rows; row++ {
			canvas.Set(x, row, '┊', theme.Plain)
		}
		if math.IsNaN(c.Value) {
			continue
		}
		from := y(c)
		if x > 0 && !math.IsNaN(columns[x-1].Value) {
			from = y(columns[x-1])
		}
		canvas.Stroke(role, float64(x), from, float64(x), y(c))
		canvas.Stroke(role, float64(x), y(c), float64(x)+0.5, y(c))
	}
	return canvas.Lines()
}
