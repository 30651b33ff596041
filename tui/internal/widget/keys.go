// Package widget has the parts that screens are made of. Each draws lines of text, in
// Unicode and colour, and offers a table of its keys.
package widget

import (
	"slices"
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Binding is one row of a key table.
type Binding struct {
	Keys []string // as tea.KeyMsg names them
	// Label is the keys as the user reads them, and Help what they do. A binding
	// with no help is left out of the help, as when its opposite speaks for both.
	Label, Help string
	hint        string // a word for the footer; empty for none
	Do          func() tea.Cmd
}

// Bind makes a binding from keys such as "down j space". The first is its label.
func Bind(keys, help string, do func()) Binding {
	return BindCmd(keys, help, func() tea.Cmd { do(); return nil })
}

// BindCmd is bind for an action that returns a command.
func BindCmd(keys, help string, do func() tea.Cmd) Binding {
	names := strings.Fields(keys)
	return Binding{Keys: names, Label: names[0], Help: help, Do: do}
}

// Hinted puts the binding into the footer. Hints that do not fit go from the end.
func (b Binding) Hinted(hint string) Binding {
	b.hint = hint
	return b
}

// Labelled names the keys otherwise, such as ↑↓ for a pair of bindings.
func (b Binding) Labelled(label string) Binding {
	b.Label = label
	return b
}

// Find returns the binding for a key. The name of a paste matches none.
func Find(table []Binding, name string) (Binding, bool) {
	if name == " " {
		name = "space"
	}
	i := slices.IndexFunc(table, func(b Binding) bool { return slices.Contains(b.Keys, name) })
	if i < 0 {
		return Binding{}, false
	}
	return table[i], true
}

// WithoutLetters returns a table for a page on which letters are text. A binding keeps its other keys.
func WithoutLetters(table []Binding) (kept []Binding) {
	isLetter := func(key string) bool { return len(key) == 1 && unicode.IsLetter(rune(key[0])) }
	for _, b := range table {
		b.Keys = slices.DeleteFunc(slices.Clone(b.Keys), isLetter)
		if len(b.Keys) == 0 {
			continue
		}
		if isLetter(b.Label) {
			b.Label = b.Keys[0]
		}
		kept = append(kept, b)
	}
	return kept
}

// Keyboard corrects the keys that Bubble Tea reads wrongly.
type Keyboard struct {
	// escapeO is set after ESC O, with which some terminals begin Home, End and Enter.
	escapeO bool
}

// Keys takes apart letters that arrived together, and drops the 0 that Windows sends for a
// lone Ctrl.
func (k *Keyboard) Keys(msg tea.KeyMsg) (keys []tea.KeyMsg) {
	if msg.Type != tea.KeyRunes || msg.Paste {
		k.escapeO = false
		return []tea.KeyMsg{msg}
	}
	for i, r := range msg.Runes {
		key := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Alt: msg.Alt && i == 0}
		named, isNamed := map[rune]tea.KeyType{'F': tea.KeyEnd, 'H': tea.KeyHome, 'M': tea.KeyEnter}[r]
		switch {
		case k.escapeO && isNamed:
			keys = append(keys, tea.KeyMsg{Type: named})
		case r != 0 && key.String() != "alt+O":
			keys = append(keys, key)
		}
		k.escapeO = key.String() == "alt+O"
	}
	return keys
}

// Footer shows as many of the pane's hints as leave room for all the root's.
func Footer(zones *Zones, own, root []Binding, width int) string {
	hints := func(table []Binding, room int) (line string) {
		for _, b := range table {
			hint := " " + theme.Strong.Paint(b.Label) + " " + theme.Faint.Paint(b.hint) + " "
			if b.hint != "" && text.Width(line+hint) <= room {
				line += zones.Mark(hint, Spot{Click: func(int) tea.Cmd { return b.clicked() }})
			}
		}
		return line
	}
	last := hints(root, width)
	return text.Spread(hints(own, width-text.Width(last)), last, width)
}

// clicked does nothing for a hint that stands for two opposite keys.
func (b Binding) clicked() tea.Cmd {
	if b.Label != b.Keys[0] {
		return nil
	}
	return b.Do()
}

// Help lists a key table.
func Help(bindings []Binding) doc.Block {
	table := doc.Definitions()
	for _, b := range bindings {
		if b.Help != "" {
			table.Add(doc.Cell{Text: b.Label, Role: theme.Strong}, doc.Cell{Text: b.Help})
		}
	}
	return table
}

// Pane is what screens and dialogs have in common.
type Pane interface {
	// View draws at most height lines of at most width columns. The size is never
	// below LeastWidth by LeastHeight, and is 80 by 22 on a standard terminal.
	View(width, height int) []string
	// Keys returns the bindings that apply now. They drive dispatch, the footer and
	// the help. The root keeps tab, shift+tab, ?, q, ctrl+c and ctrl+z.
	Keys() []Binding
}

// The smallest size that a Pane is asked to draw. A smaller terminal gets the top left
// corner of it.
const (
	LeastWidth  = 24
	LeastHeight = 6
)

// Typist is a Pane that takes text. It gets every key that it has not bound, q and ?
// among them.
type Typist interface{ Type(tea.KeyMsg) }
