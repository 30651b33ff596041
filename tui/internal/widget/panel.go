package widget

import (
	"cmp"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/timeline"
)

// Panel is a frame with a title.
type Panel struct {
	Title string
	Note  string // at the right of the title, if there is room
	// Heads, if set, stand in the top edge in place of the title, over columns of the body.
	Heads []Head
	Under string     // at the left of the bottom edge
	Foot  string     // at the right of the bottom edge
	Edge  theme.Role // faint unless set
}

// Head is the title of a column that starts so far into a panel's body.
type Head struct {
	At   int
	Text string
}

// TimelineHeads has a heading on the left and a scale on the right, with a legend before that if it fits.
func TimelineHeads(heading string, picture timeline.Picture, scale string, width int) []Head {
	heads := []Head{{Text: heading}}
	const gaps = 6
	if legend := picture.LegendLine(width - text.Width(heading+scale) - gaps); legend != "" {
		heads = append(heads, Head{At: width - text.Width(scale+legend) - 3, Text: legend})
	}
	return append(heads, Head{At: width - text.Width(scale), Text: scale})
}

var border = lipgloss.RoundedBorder()

// Inside returns the room for text in a panel of the given size.
func Inside(width, height int) (int, int) { return max(width-4, 0), max(height-2, 0) }

// Draw returns exactly height lines of exactly width columns. It joins the sides by
// itself, since Lip Gloss's layout of a large live screen would take 3% of a core.
func (p Panel) Draw(body []string, width, height int) []string {
	if width < 4 || height < 2 {
		return slices.Repeat([]string{text.Spaces(width)}, max(height, 0))
	}
	side, rows := cmp.Or(p.Edge, theme.Faint).Paint(border.Left), text.Fill(body, height-2)
	for i, row := range rows {
		rows[i] = side + " " + text.Fit(row, width-4) + " " + side
	}
	return p.enclose(border, rows, width)
}

// Say draws a panel that has only a remark to show.
func (p Panel) Say(remark string, width, height int) []string {
	w, _ := Inside(width, height)
	return p.Draw(theme.Faint.Wrap(remark, w), width, height)
}

// Dialog draws a panel that is as tall as its body.
func (p Panel) Dialog(body []string, width int) []string {
	p.Edge = theme.Accent
	fitted := make([]string, len(body))
	for i, line := range body {
		fitted[i] = text.Cut(line, width-4)
	}
	box := p.Edge.Frame(border).Padding(0, 1).Width(width - 2).Render(strings.Join(fitted, "\n"))
	return p.enclose(border, strings.Split(box, "\n"), width)
}

// Sheet is a Dialog without sides, so that its text can be selected and copied.
func (p Panel) Sheet(body []string, width int) []string {
	p.Edge = theme.Accent
	rule := border.Top
	return p.enclose(lipgloss.Border{TopLeft: rule, TopRight: rule, BottomLeft: rule, BottomRight: rule}, body, width)
}

func (p Panel) enclose(corners lipgloss.Border, rows []string, width int) []string {
	edge := cmp.Or(p.Edge, theme.Faint)
	rule := func(first, left, right, last string) string {
		if left != "" {
			left = " " + text.Cut(left, width-4) + " "
		}
		right = " " + right + " "
		if right == "  " || text.Width(left+right) > width-2 {
			right = ""
		}
		line := strings.Repeat(border.Top, max(width-2-text.Width(left+right), 0))
		return edge.Paint(first) + left + edge.Paint(line) + right + edge.Paint(last)
	}
	top := rule(corners.TopLeft, theme.Strong.Paint(p.Title), p.Note, corners.TopRight)
	if p.Heads != nil {
		top = edge.Paint(corners.TopLeft)
		for _, head := range p.Heads {
			if gap := head.At + 1 - text.Width(top); gap >= 0 && head.At+text.Width(head.Text)+4 <= width {
				top += edge.Paint(strings.Repeat(border.Top, gap)) + " " + head.Text + " "
			}
		}
		top += edge.Paint(strings.Repeat(border.Top, width-1-text.Width(top)) + corners.TopRight)
	}
	return slices.Concat([]string{top}, rows, []string{rule(corners.BottomLeft, p.Under, p.Foot, corners.BottomRight)})
}

// Drawer draws a panel of exactly the given size.
type Drawer func(width, height int) []string

// Beside joins panels of one height from left to right.
func Beside(panels ...[]string) []string {
	lines := slices.Clone(panels[0])
	for _, panel := range panels[1:] {
		for i := range min(len(lines), len(panel)) {
			lines[i] += panel[i]
		}
	}
	return lines
}

// Across shares a width among panels. The first gets a little more.
func Across(width, height int, panels ...Drawer) []string {
	each := width * 16 / (16*len(panels) + 2)
	lines := panels[0](width-each*(len(panels)-1), height)
	for _, draw := range panels[1:] {
		lines = Beside(lines, draw(each, height))
	}
	return lines
}

// Zoom is which of a screen's panels fills it, counted from 1. It is 0 for none.
type Zoom int

// Keys go through so many panels.
func (z *Zoom) Keys(panels int) []Binding {
	return []Binding{
		Bind("e", "enlarge each panel in turn; esc shows them all", func() { *z = (*z + 1) % Zoom(panels+1) }).
			Hinted("enlarge"),
		Bind("esc", "", func() { *z = 0 }),
	}
}

// Of returns the enlarged panel, or nil.
func (z Zoom) Of(panels []Drawer) Drawer {
	if z == 0 || int(z) > len(panels) {
		return nil
	}
	return panels[z-1]
}
