package tui

import (
	"math"
	"strings"
)

// column is one bar of a sparkline or a histogram.
type column struct {
	value  float64 // NaN for a gap
	ink    ink
	change bool // a mark in place of a bar
}

var eighths = []rune(" ▁▂▃▄▅▆▇█")

// highest returns the largest value in the charts.
func highest(charts ...[]column) (top float64) {
	for _, columns := range charts {
		for _, c := range columns {
			if c.value > top {
				top = c.value
			}
		}
	}
	return top
}

// roundUp returns a round number at or above v, so that a scale seldom moves.
func roundUp(v float64) float64 {
	if v <= 0 {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, step := range []float64{1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8} {
		if step*power >= v {
			return step * power
		}
	}
	return 10 * power
}

// drawColumns draws bars from 0 to top, in their own ink or else the given one.
// Anything above 0 shows, and 0 itself is a dot, so neither looks like a gap.
func drawColumns(columns []column, top float64, rows int, usual ink) []string {
	lines := make([]string, max(rows, 0))
	for row := range lines {
		var line, run strings.Builder
		below, current := 8*(rows-1-row), plain
		for _, c := range columns {
			glyph, colour := ' ', current
			switch {
			case c.change:
				glyph, colour = '┊', plain
			case c.value == 0 && below == 0:
				glyph, colour = '.', either(c.ink, usual)
			case c.value > 0:
				level := max(int(math.Round(min(c.value/top, 1)*float64(8*rows))), 1)
				if glyph = eighths[max(min(level-below, 8), 0)]; glyph != ' ' {
					colour = either(c.ink, usual)
				}
			}
			if colour != current {
				line.WriteString(current.on(run.String()))
				run.Reset()
				current = colour
			}
			run.WriteRune(glyph)
		}
		lines[row] = line.String() + current.on(run.String())
	}
	return lines
}

func either(first, second ink) ink {
	if first != plain {
		return first
	}
	return second
}

// seriesInk tells locks or clusters apart. Red is kept for what is wrong.
func seriesInk(i int) ink {
	inks := [...]ink{cyan, magenta, green, yellow, blue}
	return inks[i%len(inks)]
}
