package widget

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Item is one choice in a list.
type Item struct {
	Group  string // items of a group stand together, under its name
	Name   string
	Detail string // may be painted
}

// List is a choice among items. The list of bubbles has no headings for groups, and turns
// pages where this one scrolls.
type List struct {
	Items  []Item
	Cursor int // into Items
	// Mark, if set, gives what stands before an item.
	Mark func(index int) string
	// Choose is for a click on the item under the cursor.
	Choose func()
	Zones  *Zones
	Scroll
	filter string
}

// shown returns the indices of the items that have every word of the filter.
func (l *List) shown() (indices []int) {
	for i, it := range l.Items {
		all := strings.ToLower(it.Group + " " + it.Name + " " + ansi.Strip(it.Detail))
		isMissing := func(word string) bool { return !strings.Contains(all, word) }
		if !slices.ContainsFunc(strings.Fields(l.filter), isMissing) {
			indices = append(indices, i)
		}
	}
	return indices
}

// Selected returns the index of the item under the cursor, if any item shows.
func (l *List) Selected() (index int, found bool) { return l.Cursor, len(l.shown()) > 0 }

// narrow sets the filter, and puts the cursor on the name that matches it best.
func (l *List) narrow(typed string) {
	wanted, best := strings.ToLower(strings.TrimSpace(typed)), -1
	if wanted == l.filter {
		return
	}
	l.filter = wanted
	for _, i := range l.shown() {
		name, score := strings.ToLower(l.Items[i].Name), 0
		for _, holds := range []bool{strings.Contains(name, wanted), strings.HasPrefix(name, wanted), name == wanted} {
			if holds {
				score++
			}
		}
		if score > best {
			l.Cursor, best = i, score
		}
	}
}

// Move goes down the list, or up.
func (l *List) Move(by int) {
	shown := l.shown()
	if at := slices.Index(shown, l.Cursor); at >= 0 {
		l.Cursor = shown[max(min(at+by, len(shown)-1), 0)]
	}
}

// Keys bind no letter, so that all can go to a filter.
func (l *List) Keys() []Binding {
	page := max(l.Height()-3, 1)
	return []Binding{
		Bind("up "+WheelUp, "move through the list", func() { l.Move(-1) }).Labelled("↑↓").Hinted("move"),
		Bind("down "+WheelDown, "", func() { l.Move(1) }),
		Bind("pgup", "", func() { l.Move(-page) }),
		Bind("pgdown", "", func() { l.Move(page) }),
	}
}

func (l *List) View(width, height int) []string {
	nameWidth := 0
	for _, it := range l.Items {
		nameWidth = max(nameWidth, text.Width(it.Name))
	}
	var lines []string
	group, at := "", 0
	for _, i := range l.shown() {
		it := l.Items[i]
		if it.Group != group {
			lines, group = append(lines, theme.Faint.Paint(it.Group)), it.Group
		}
		line, name := " ", text.Fit(it.Name, nameWidth)
		if i == l.Cursor {
			line, name, at = theme.Accent.Paint("▸"), theme.Selected.Paint(name), len(lines)
		}
		if l.Mark != nil {
			line += l.Mark(i)
		}
		lines = append(lines, l.Zones.Mark(text.Fit(line+" "+name+" "+it.Detail, width), OnClick(func() {
			if l.Cursor == i {
				l.Choose()
			} else {
				l.Cursor = i
			}
		})))
	}
	if lines == nil {
		lines = []string{theme.Faint.Paint("Nothing matches.")}
	}
	return l.Around(lines, at, height)
}

// Picker is a dialog with a list that typing narrows down.
type Picker struct {
	Panel
	List
	// Actions are its keys, besides those of the list.
	Actions func() []Binding
	field   Field
}

// NewPicker starts on the item that has a name, if there is one.
func NewPicker(zones *Zones, title string, items []Item, name string) *Picker {
	at := slices.IndexFunc(items, func(it Item) bool { return it.Name == name })
	return &Picker{
		Panel: Panel{Title: title},
		List:  List{Items: items, Cursor: max(at, 0), Zones: zones},
		field: NewField(""),
	}
}

func (p *Picker) Type(key tea.KeyMsg) {
	p.field.Type(key)
	p.narrow(p.field.String())
}

// SearchAfresh lets the next letters replace the filter.
func (p *Picker) SearchAfresh() { p.field.offered = p.field.String() != "" }

func (p *Picker) Keys() []Binding { return append(p.Actions(), p.List.Keys()...) }

func (p *Picker) View(width, height int) []string {
	const label = "filter "
	w, h := Inside(width, height)
	filter := theme.Faint.Paint(label) + p.field.view(w-len(label))
	if p.field.String() == "" {
		filter += theme.Faint.Paint("type a name, a family or a word")
	}
	body := append([]string{filter}, p.List.View(w, h-1)...)
	p.Foot = p.More()
	return p.Dialog(text.Fill(body, h), width)
}
