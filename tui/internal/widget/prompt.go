package widget

import (
	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Field is one line of text that is being typed.
type Field struct {
	input textinput.Model
	// offered is set while the text is a suggestion, which typing replaces.
	offered bool
}

// NewField returns a field that offers a suggestion.
func NewField(suggestion string) Field {
	f := Field{textinput.New(), suggestion != ""}
	f.input.CharLimit = 16 << 10                // a cluster letter for each of the most threads
	f.input.KeyMap.Paste.SetEnabled(false)      // it would run a clipboard program; the terminal's paste works
	f.input.Cursor.SetMode(cursor.CursorStatic) // blinking would wake the screen
	f.input.Focus()
	f.input.SetValue(words.Line(suggestion))
	return f
}

func (f *Field) String() string { return f.input.Value() }

// Type edits the text, with the keys of readline.
func (f *Field) Type(key tea.KeyMsg) {
	if key.Runes != nil && !key.Alt {
		key.Runes = []rune(words.Line(string(key.Runes)))
		if f.offered {
			f.input.Reset()
		}
	}
	f.input, _ = f.input.Update(key)
	f.offered = false
}

// Begin replaces the suggestion with the first letters of a text, if there are any.
func (f *Field) Begin(typed string) {
	if typed != "" {
		f.Type(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(typed)})
	}
}

// view keeps the cursor in sight. The input's own cursor is reverse video, which does not
// show without colour, so this one is a glyph.
func (f *Field) view(width int) string {
	runes := []rune(f.String())
	before := string(runes[:f.input.Position()])
	if over := text.Width(before) + 1 - width; over > 0 {
		before = ansi.TruncateLeft(before, over+1, "…")
	}
	if f.offered {
		before = theme.Marked.Paint(before)
	}
	return text.Cut(before+theme.Accent.Paint("▏")+string(runes[f.input.Position():]), width)
}

// Prompt is a dialog that asks for one line.
type Prompt struct {
	Title, Explanation string
	Field
	// Accept's error is shown, and the prompt stays.
	Accept  func(typed string) error
	Close   func()
	refusal error
}

func (p *Prompt) Keys() []Binding {
	return []Binding{
		Bind("enter", "accept", p.submit).Hinted("accept"),
		Bind("esc", "cancel", p.Close).Hinted("cancel"),
	}
}

func (p *Prompt) submit() {
	p.refusal = p.Accept(p.String())
	if p.refusal == nil {
		p.Close()
	}
}

func (p *Prompt) View(width, height int) []string {
	w, h := Inside(width, height)
	below := theme.Faint.Wrap(words.Printable(p.Explanation), w)
	if p.refusal != nil {
		below = theme.Bad.Wrap("✗ "+words.Line(p.refusal.Error()), w)
	}
	body := append([]string{theme.Accent.Paint("▸ ") + p.view(w-2)}, below...)
	return Panel{Title: p.Title}.Dialog(body[:min(len(body), h)], width)
}
