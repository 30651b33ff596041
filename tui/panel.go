package tui

import "strings"

// panel is a frame with a title.
type panel struct {
	title string
	note  string // at the right of the title, if there is room
	foot  string // at the right of the bottom edge
	edge  ink    // faint unless set
}

// inside returns the room for text in a panel of the given size.
func inside(width, height int) (int, int) { return max(width-4, 0), max(height-2, 0) }

// draw returns exactly height lines of exactly width columns.
func (p panel) draw(body []string, width, height int) []string {
	lines := make([]string, max(height, 0))
	if width < 4 || height < 2 {
		for i := range lines {
			lines[i] = spaces(width)
		}
		return lines
	}
	if p.edge == plain {
		p.edge = faint
	}
	side := p.edge.on("│")
	for i, line := range fill(body, height-2) {
		lines[i+1] = side + " " + fit(line, width-4) + " " + side
	}
	lines[0], lines[height-1] = p.rule("╭", bold.on(p.title), p.note, "╮", width), p.rule("╰", "", p.foot, "╯", width)
	return lines
}

func (p panel) rule(first, left, right, last string, width int) string {
	if left != "" {
		left = " " + cut(left, width-4) + " "
	}
	if right = " " + right + " "; right == "  " || widthOf(left)+widthOf(right) > width-2 {
		right = ""
	}
	rule := strings.Repeat("─", max(width-2-widthOf(left)-widthOf(right), 0))
	return p.edge.on(first) + left + p.edge.on(rule) + right + p.edge.on(last)
}
