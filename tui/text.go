package tui

import (
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/chart"
)

// widthOf returns the columns that a line takes. Lines of ordinary letters and of
// the screens' own glyphs are counted without the search for graphemes.
func widthOf(line string) (width int) {
	escaped := false
	for _, r := range line {
		switch {
		case escaped:
			escaped = r != 'm'
		case r == ansi.ESC:
			escaped = true
		case r >= ' ' && r <= '~', r >= '─' && r <= '◂', r == '·', r == 'µ':
			width++
		default:
			return ansi.StringWidth(line)
		}
	}
	return width
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// cut shortens a line that is too wide, and shows that it did.
func cut(line string, width int) string {
	if widthOf(line) <= width {
		return line
	}
	return ansi.Truncate(line, max(width, 0), "…")
}

// fit cuts or pads a line to exactly width columns.
func fit(line string, width int) string {
	line = cut(line, width)
	return line + spaces(width-widthOf(line))
}

// right pads a line on the left.
func right(line string, width int) string { return spaces(width-widthOf(line)) + line }

// spread puts one text at each end of a line. The left one gives way.
func spread(left, right string, width int) string {
	return fit(left, width-widthOf(right)) + right
}

// wrap breaks text into lines, and keeps the breaks that it has.
func wrap(text string, width int) (lines []string) {
	for paragraph := range strings.SplitSeq(text, "\n") {
		lines = append(lines, chart.Wrap("", paragraph, width)...)
	}
	return lines
}

// wrapIn is wrap with every line in one ink.
func wrapIn(i ink, text string, width int) []string {
	lines := wrap(text, width)
	for n, line := range lines {
		lines[n] = i.on(line)
	}
	return lines
}

// fill returns exactly height lines.
func fill(lines []string, height int) []string {
	filled := make([]string, max(height, 0))
	copy(filled, lines)
	return filled
}

// beside joins blocks from left to right. Each but the last must have lines of
// one width, as a panel has.
func beside(blocks ...[]string) (lines []string) {
	indent := 0
	for _, block := range blocks {
		for i, line := range block {
			if i == len(lines) {
				lines = append(lines, "")
			}
			lines[i] += spaces(indent-widthOf(lines[i])) + line
		}
		if len(block) > 0 {
			indent += widthOf(block[0])
		}
	}
	return lines
}
