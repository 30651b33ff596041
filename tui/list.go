package tui

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// item is one choice in a list.
type item struct {
	group  string // items of a group stand together, under its name
	name   string
	detail string // may be inked
}

// list is a choice among items, which typing narrows down.
type list struct {
	items  []item
	filter field
	cursor int // into items
	scroll
}

// shown returns the indices of the items that have every word of the filter.
func (l *list) shown() (indices []int) {
	wanted := strings.Fields(strings.ToLower(l.filter.String()))
next:
	for i, it := range l.items {
		text := strings.ToLower(it.group + " " + it.name + " " + uncoloured(it.detail))
		for _, word := range wanted {
			if !strings.Contains(text, word) {
				continue next
			}
		}
		indices = append(indices, i)
	}
	return indices
}

// selected returns the index of the item under the cursor, if any item shows.
func (l *list) selected() (index int, found bool) { return l.cursor, len(l.shown()) > 0 }

// typed edits the filter, and puts the cursor on the name that matches it best.
func (l *list) typed(key tea.KeyMsg) {
	before := l.filter.String()
	if l.filter.typed(key); l.filter.String() == before {
		return
	}
	wanted, best := strings.ToLower(strings.TrimSpace(l.filter.String())), -1
	for _, i := range l.shown() {
		name, score := strings.ToLower(l.items[i].name), 0
		for _, holds := range []bool{strings.Contains(name, wanted), strings.HasPrefix(name, wanted), name == wanted} {
			if holds {
				score++
			}
		}
		if score > best {
			l.cursor, best = i, score
		}
	}
}

func (l *list) move(by int) {
	shown := l.shown()
	for at, i := range shown {
		if i == l.cursor {
			l.cursor = shown[max(min(at+by, len(shown)-1), 0)]
			return
		}
	}
}

// keys bind no letter, so that all can go to the filter.
func (l *list) keys() []binding {
	page := max(l.height-3, 1)
	return []binding{
		bind("up", "move through the list", func() { l.move(-1) }).labelled("↑↓").hinted("move"),
		bind("down", "", func() { l.move(1) }),
		bind("pgup", "", func() { l.move(-page) }),
		bind("pgdown", "", func() { l.move(page) }),
	}
}

// view draws the items that show. mark, if not nil, gives what stands before each.
func (l *list) view(width, height int, mark func(index int) string) []string {
	nameWidth := 0
	for _, it := range l.items {
		nameWidth = max(nameWidth, widthOf(it.name))
	}
	var lines []string
	group, at := "", 0
	for _, i := range l.shown() {
		it := l.items[i]
		if it.group != group {
			lines, group = append(lines, faint.on(it.group)), it.group
		}
		line, name := " ", fit(it.name, nameWidth)
		if i == l.cursor {
			line, name, at = accent.on("▸"), accent.and(bold).on(name), len(lines)
		}
		if mark != nil {
			line += mark(i)
		}
		lines = append(lines, cut(line+" "+name+" "+it.detail, width))
	}
	if lines == nil {
		lines = []string{faint.on("Nothing matches.")}
	}
	return l.around(lines, at, height)
}
