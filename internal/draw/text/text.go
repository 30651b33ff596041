// Package text measures and lays out lines for a terminal. Escape codes take no room.
// The packages in it write numbers with units, words in sentences, and shell commands.
package text

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
)

// Width returns the columns that a line takes. Ordinary letters and the screens' own
// glyphs are counted without the search for graphemes.
func Width(line string) (width int) {
	escaped := false
	for _, r := range line {
		switch {
		case escaped:
			escaped = r != 'm'
		case r == ansi.ESC:
			escaped = true
		case r >= ' ' && r <= '~', r >= '─' && r <= '◯', r >= '←' && r <= '↓',
			r == '…', r == '–', r == '×', r == '✓', r == '✗', r == '≥',
			r >= '⠀' && r <= '⣿', r == '·', r == 'µ':
			width++
		default:
			return lipgloss.Width(line)
		}
	}
	return width
}

// Widest returns the width of the widest line.
func Widest(lines []string) (width int) {
	for _, line := range lines {
		width = max(width, Width(line))
	}
	return width
}

// Spaces returns n of them, or none.
func Spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// Cut shortens a line that is too wide, and shows that it did.
func Cut(line string, width int) string {
	if Width(line) <= width {
		return line
	}
	return ansi.Truncate(line, max(width, 0), "…")
}

// Fit cuts or pads a line to exactly width columns.
func Fit(line string, width int) string {
	line = Cut(line, width)
	return line + Spaces(width-Width(line))
}

// Right pads a line on the left.
func Right(line string, width int) string { return Spaces(width-Width(line)) + line }

// Centre is Fit with the padding on both sides.
func Centre(line string, width int) string { return Fit(Spaces((width-Width(line))/2)+line, width) }

// Spread puts one text at each end of a line. The left one gives way.
func Spread(left, right string, width int) string { return Fit(left, width-Width(right)) + right }

// Wrap breaks prose at spaces, and keeps the breaks that it has. Only a word that is
// too long for a line is split, so that flags and lock names stay whole.
func Wrap(prose string, width int) (lines []string) {
	width = max(width, 2)
	for paragraph := range strings.SplitSeq(prose, "\n") {
		line := ""
		for word := range strings.FieldsSeq(paragraph) {
			if line != "" && Width(line)+1+Width(word) <= width {
				line += " " + word
				continue
			}
			for piece := range strings.SplitSeq(ansi.Hardwrap(word, width, false), "\n") {
				if line != "" {
					lines = append(lines, line)
				}
				line = piece
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// Hang wraps prose beside a lead.
func Hang(lead, prose string, width int) []string {
	return Beside([]string{lead}, Wrap(prose, width-Width(lead)))
}

// Flow sets items side by side, two spaces apart, on as many lines as they need.
func Flow(items []string, width int) (lines []string) {
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && Width(lines[last])+2+Width(item) <= width {
			lines[last] += "  " + item
		} else {
			lines = append(lines, Cut(item, width))
		}
	}
	return lines
}

// Fill returns exactly height lines.
func Fill(lines []string, height int) []string {
	filled := make([]string, max(height, 0))
	copy(filled, lines)
	return filled
}

// Beside joins blocks of lines from left to right.
func Beside(blocks ...[]string) []string {
	var joined []string
	for _, block := range blocks {
		if len(block) > 0 {
			joined = append(joined, strings.Join(block, "\n"))
		}
	}
	if joined == nil {
		return nil
	}
	return strings.Split(lipgloss.JoinHorizontal(lipgloss.Top, joined...), "\n")
}

// Stack joins blocks of lines with a blank line between them.
func Stack(blocks ...[]string) (lines []string) {
	for _, block := range blocks {
		if len(lines) > 0 && len(block) > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, block...)
	}
	return lines
}

// Join ends each line with a line break, and drops its trailing spaces.
func Join(lines []string) string {
	var joined strings.Builder
	for _, line := range lines {
		joined.WriteString(strings.TrimRight(line, " "))
		joined.WriteByte('\n')
	}
	return joined.String()
}
