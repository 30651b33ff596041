package chart

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Width returns the columns that a line takes. Escape codes take none.
func Width(line string) int { return ansi.StringWidth(line) }

// Fit pads a line with spaces, or cuts it, to exactly the given width.
func Fit(line string, width int) string {
	line = ansi.Truncate(line, max(width, 0), "")
	return line + spaces(width-Width(line))
}

// AlignRight pads a line on the left to at least the given width.
func AlignRight(line string, width int) string { return spaces(width-Width(line)) + line }

// Shorten cuts a line that is wider than width, and marks the cut.
func (s Style) Shorten(line string, width int) string {
	return ansi.Truncate(line, max(width, 0), s.Pick("…", "~"))
}

// Wrap breaks text at spaces into lines of the given width. The first starts with
// lead, and the others are indented to match. Only a word that is too long for a
// line of its own is split, so that flags and lock names stay whole.
func Wrap(lead, text string, width int) []string {
	indent := Width(lead)
	room := max(width-indent, 2)
	var lines []string
	line := ""
	flush := func() {
		lines, line, lead = append(lines, lead+line), "", spaces(indent)
	}
	for word := range strings.FieldsSeq(text) {
		if line != "" && Width(line)+1+Width(word) <= room {
			line += " " + word
			continue
		}
		for piece := range strings.SplitSeq(ansi.Hardwrap(word, room, false), "\n") {
			if line != "" {
				flush()
			}
			line = piece
		}
	}
	flush()
	return lines
}

// Flow sets items side by side, two spaces apart, on as many lines as they need.
func (s Style) Flow(items []string, width int) (lines []string) {
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && Width(lines[last])+2+Width(item) <= width {
			lines[last] += "  " + item
		} else {
			lines = append(lines, s.Shorten(item, width))
		}
	}
	return lines
}

// Join ends each line with a line break, and drops its trailing spaces.
func Join(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(strings.TrimRight(line, " "))
		text.WriteByte('\n')
	}
	return text.String()
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }
