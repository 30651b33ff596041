package tui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/chart"
)

// binding is one row of a key table.
type binding struct {
	keys []string // as tea.KeyMsg names them
	// label is the keys as the user reads them, and help what they do. A binding
	// with no help is left out of the help, as when its twin speaks for both.
	label, help string
	hint        string // a word for the footer; empty for none
	do          func() tea.Cmd
}

// bind makes a binding from keys such as "down j space". The first is its label.
func bind(keys, help string, do func()) binding {
	return bindCmd(keys, help, func() tea.Cmd { do(); return nil })
}

// bindCmd is bind for an action that returns a command.
func bindCmd(keys, help string, do func() tea.Cmd) binding {
	names := strings.Fields(keys)
	return binding{keys: names, label: names[0], help: help, do: do}
}

// hinted puts the binding into the footer. Hints that do not fit go from the end.
func (b binding) hinted(hint string) binding {
	b.hint = hint
	return b
}

// labelled names the keys otherwise, such as ↑↓ for a pair of bindings.
func (b binding) labelled(label string) binding {
	b.label = label
	return b
}

func findBinding(table []binding, key tea.KeyMsg) (binding, bool) {
	name := key.String()
	if name == " " {
		name = "space"
	}
	i := slices.IndexFunc(table, func(b binding) bool { return slices.Contains(b.keys, name) })
	if i < 0 || key.Paste {
		return binding{}, false
	}
	return table[i], true
}

// singleKeys takes apart letters that arrived together.
func singleKeys(msg tea.KeyMsg) []tea.KeyMsg {
	if msg.Type != tea.KeyRunes || msg.Paste {
		return []tea.KeyMsg{msg}
	}
	keys := make([]tea.KeyMsg, len(msg.Runes))
	for i, r := range msg.Runes {
		keys[i] = tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Alt: msg.Alt && i == 0}
	}
	return keys
}

// footer shows as many of the pane's hints as leave room for all the root's.
func footer(own, root []binding, width int) string {
	hints := func(table []binding, room int) (line string) {
		for _, b := range table {
			hint := " " + bold.on(b.label) + " " + faint.on(b.hint) + " "
			if b.hint != "" && widthOf(line+hint) <= room {
				line += hint
			}
		}
		return line
	}
	last := hints(root, width)
	return spread(hints(own, width-widthOf(last)), last, width)
}

// helpLines lists a key table.
func helpLines(table []binding, width int) (lines []string) {
	const labelWidth = 10
	for _, b := range table {
		if b.help != "" {
			lines = append(lines, chart.Wrap(fit(bold.on(b.label), labelWidth), b.help, width)...)
		}
	}
	return lines
}
