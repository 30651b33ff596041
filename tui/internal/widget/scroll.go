package widget

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/viewport"

	"github.com/locklab/locklab/internal/draw/theme"
)

// Scroll is a window on more lines than fit. The zero value is at the top.
type Scroll struct{ port viewport.Model }

// Window returns the lines that show.
func (s *Scroll) Window(lines []string, height int) []string {
	s.port.Height = max(height, 0)
	s.port.SetContent(strings.Join(lines, "\n"))
	s.By(0)
	return lines[min(s.port.YOffset, len(lines)):min(s.port.YOffset+s.port.Height, len(lines))]
}

// Around is Window for a list: it moves as little as keeps one line in sight, and that
// line's neighbours if there is room.
func (s *Scroll) Around(lines []string, line, height int) []string {
	margin := min(1, (height-1)/2)
	s.port.YOffset = max(min(s.port.YOffset, line-margin), line+margin-height+1)
	return s.Window(lines, height)
}

// By scrolls down, or up.
func (s *Scroll) By(lines int) { s.port.SetYOffset(s.port.YOffset + lines) }

// Height is that of the window, as it was last drawn.
func (s *Scroll) Height() int { return s.port.Height }

// Below counts the lines after the window.
func (s *Scroll) Below() int { return max(s.port.TotalLineCount()-s.port.Height-s.port.YOffset, 0) }

// More says how many lines are out of sight, for a panel's foot.
func (s *Scroll) More() (note string) {
	if above := s.port.YOffset; above > 0 {
		note = fmt.Sprintf("↑%d ", above)
	}
	if s.Below() > 0 {
		note += fmt.Sprintf("↓%d ", s.Below())
	}
	if note == "" {
		return ""
	}
	return theme.Faint.Paint(note + "more")
}

// Keys scroll by the line and by the page.
func (s *Scroll) Keys() []Binding {
	return append(s.PageKeys(),
		Bind("up k", "scroll", func() { s.By(-1) }).Labelled("↑↓").Hinted("scroll"),
		Bind("down j", "", func() { s.By(1) }))
}

// PageKeys leave the arrows to a screen that has another use for them.
func (s *Scroll) PageKeys() []Binding {
	return []Binding{
		Bind("pgup", "scroll by a page", func() { s.port.PageUp() }).Labelled("pgup pgdn"),
		Bind("pgdown", "", func() { s.port.PageDown() }),
		Bind(WheelUp, "", func() { s.By(-3) }),
		Bind(WheelDown, "", func() { s.By(3) }),
	}
}

// Pager is a dialog that shows text.
type Pager struct {
	Title string
	Text  func(width int) []string // laid out anew for each frame
	Close func()
	// ToCopy leaves out the sides.
	ToCopy bool
	// Also are keys of its owner's.
	Also []Binding
	Scroll
}

// StartAt puts a line at the top.
func (p *Pager) StartAt(line int) { p.port.YOffset = max(line, 0) }

func (p *Pager) View(width, height int) []string {
	const longestLine = 110
	w, h := Inside(width, height)
	draw := Panel.Dialog
	w = min(w, longestLine)
	if p.ToCopy {
		w, draw = width, Panel.Sheet
	}
	body := p.Window(p.Text(w), h)
	return draw(Panel{Title: p.Title, Foot: p.More()}, body, width)
}

// Keys are the keys of the pager less.
func (p *Pager) Keys() []Binding {
	return append(slices.Concat(p.Also, p.Scroll.Keys()),
		Bind("space f", "", func() { p.port.PageDown() }), Bind("b", "", func() { p.port.PageUp() }),
		Bind("d ctrl+d", "", func() { p.port.HalfPageDown() }), Bind("u ctrl+u", "", func() { p.port.HalfPageUp() }),
		Bind("g home", "", func() { p.port.GotoTop() }), Bind("G end", "", func() { p.port.GotoBottom() }),
		Bind("esc enter ? y", "close", p.Close).Hinted("close"))
}
