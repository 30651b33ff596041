package tui

import "fmt"

// scroll is a window on more lines than fit.
type scroll struct {
	top           int
	total, height int // as last drawn
}

// window returns the lines that show.
func (s *scroll) window(lines []string, height int) []string {
	s.total, s.height = len(lines), max(height, 0)
	s.by(0)
	return lines[s.top:min(s.top+s.height, s.total)]
}

// around is window for a list: it moves as little as keeps one line in sight, and
// that line's neighbours if there is room.
func (s *scroll) around(lines []string, line, height int) []string {
	margin := min(1, (height-1)/2)
	s.top = max(min(s.top, line-margin), line+margin-height+1)
	return s.window(lines, height)
}

func (s *scroll) by(lines int) { s.top = max(min(s.top+lines, s.total-s.height), 0) }

// more says how many lines are out of sight, for a panel's foot.
func (s *scroll) more() string {
	switch below := s.total - s.height - s.top; {
	case s.top > 0 && below > 0:
		return faint.on(fmt.Sprintf("↑%d ↓%d more", s.top, below))
	case s.top > 0:
		return faint.on(fmt.Sprintf("↑%d more", s.top))
	case below > 0:
		return faint.on(fmt.Sprintf("↓%d more", below))
	}
	return ""
}

// keys scroll by the line and by the page.
func (s *scroll) keys() []binding {
	return append(s.pageKeys(),
		bind("up k", "scroll", func() { s.by(-1) }).labelled("↑↓").hinted("scroll"),
		bind("down j", "", func() { s.by(1) }))
}

// pageKeys leave the arrows to a screen that has another use for them.
func (s *scroll) pageKeys() []binding {
	return []binding{
		bind("pgup", "scroll by a page", func() { s.by(-max(s.height-1, 1)) }).labelled("pgup pgdn"),
		bind("pgdown", "", func() { s.by(max(s.height-1, 1)) }),
	}
}

// pager is a dialog that shows text.
type pager struct {
	*shell
	title string
	text  func(width int) []string
	scroll
}

// read shows text until the user has read it. It is laid out anew for each frame.
func (sh *shell) read(title string, text func(width int) []string) {
	sh.dialog = &pager{shell: sh, title: title, text: text}
}

func (p *pager) view(width, height int) []string {
	const longestLine = 110
	w, h := inside(width, height)
	body := p.window(p.text(min(w, longestLine)), h)
	return panel{title: p.title, foot: p.more(), edge: accent}.draw(body, width, len(body)+2)
}

func (p *pager) keys() []binding {
	return append(p.scroll.keys(), bind("esc enter ?", "close", p.closeDialog).hinted("close"))
}
