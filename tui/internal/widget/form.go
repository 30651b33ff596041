package widget

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Row is one thing that the user can change.
type Row struct {
	Name, Value string
	About       string
	Ignored     bool                // it has no effect at present
	Step        func(up bool) error // nil if it can only be edited
	// Edit asks for a value, of which the user may have typed the start.
	Edit func(typed string)
}

// Form is rows with a cursor, as a panel or as a bar. The rows are made anew for each use.
type Form struct {
	Cursor string // the name of a row
	Zones  *Zones
	// Refuse gets the error of a step that cannot be taken.
	Refuse func(error)
	scroll Scroll
	first  int // in a bar
}

// SideWidth is the width of a form's panel, on a screen of the given width.
func SideWidth(width int) int { return min(max(width/5, 25), 42) }

// Current returns the index of the row under the cursor.
func (f *Form) Current(rows []Row) int {
	return max(slices.IndexFunc(rows, func(r Row) bool { return r.Name == f.Cursor }), 0)
}

// Move takes the cursor to another row, round the ends.
func (f *Form) Move(rows []Row, by int) {
	f.Cursor = rows[(f.Current(rows)+by+len(rows))%len(rows)].Name
}

func (f *Form) step(row Row, up bool) {
	if row.Step == nil {
		row.Edit("")
	} else {
		f.Refuse(row.Step(up))
	}
}

// ValueKeys change the row under the cursor. A digit starts to type a value.
func (f *Form) ValueKeys(rows []Row, editKey string) []Binding {
	row := rows[f.Current(rows)]
	table := []Binding{
		Bind("left", "step the setting through its usual values", func() { f.step(row, false) }).
			Labelled("←→").Hinted("change"),
		Bind("right", "", func() { f.step(row, true) }),
		Bind(editKey, "type a value for the setting; a digit starts one too", func() { row.Edit("") }),
	}
	for _, digit := range "0123456789" {
		table = append(table, Bind(string(digit), "", func() { row.Edit(string(digit)) }))
	}
	return table
}

// Keys are the keys that move through the rows and change their values.
func (f *Form) Keys(rows []Row) []Binding {
	return append([]Binding{
		Bind("up k", "choose a setting", func() { f.Move(rows, -1) }).Labelled("↑↓").Hinted("setting"),
		Bind("down j", "", func() { f.Move(rows, 1) }),
	}, f.ValueKeys(rows, "enter")...)
}

// item draws a row. A click chooses it, and then steps or edits it.
func (f *Form) item(rows []Row, i int, name string, longestValue int) string {
	row := rows[i]
	value := text.Cut(words.Line(row.Value), longestValue)
	spot := OnClick(func() { f.Cursor = row.Name })
	switch {
	case i != f.Current(rows) && row.Ignored:
		return f.Zones.Mark(theme.Faint.Paint(" "+name+value), spot)
	case i != f.Current(rows):
		return f.Zones.Mark(" "+theme.Faint.Paint(name)+value, spot)
	}
	value = f.Zones.Mark(theme.Selected.Paint(value), OnClick(func() { row.Edit("") }))
	if row.Step != nil && text.Width(value)+4 <= longestValue {
		value = f.Zones.Mark(theme.Accent.Paint("◂ "), OnClick(func() { f.step(row, false) })) + value +
			f.Zones.Mark(theme.Accent.Paint(" ▸"), OnClick(func() { f.step(row, true) }))
	}
	return theme.Selected.Paint("▸"+name) + value
}

// wheel moves the cursor, which brings other rows into sight.
func (f *Form) wheel(rows []Row) Spot {
	return Spot{Wheel: func(by int) { f.Cursor = rows[max(min(f.Current(rows)+by, len(rows)-1), 0)].Name }}
}

// Draw returns a panel.
func (f *Form) Draw(title string, rows []Row, width, height int) []string {
	const nameWidth, aboutRows = 9, 3
	w, h := Inside(width, height)
	lines := make([]string, len(rows))
	for i, row := range rows {
		name := text.Fit(row.Name, max(nameWidth, len(row.Name)+1))
		lines[i] = f.Zones.Mark(text.Fit(f.item(rows, i, name, w-1-len(name)), w), f.wheel(rows))
	}
	body := f.scroll.Around(lines, f.Current(rows), h)
	if h >= len(rows)+aboutRows {
		body = text.Stack(body, theme.Faint.Wrap(rows[f.Current(rows)].About, w))
	}
	return Panel{Title: title, Note: theme.Faint.Paint("↑↓"), Foot: f.scroll.More()}.Draw(body, width, height)
}

// Bar sets the rows side by side on at most so many lines, and keeps the cursor in sight.
// more follows if some are out of sight.
func (f *Form) Bar(rows []Row, more string, width, height int) (lines []string) {
	const longestValue = 24
	items := make([]string, len(rows))
	for i, row := range rows {
		items[i] = f.item(rows, i, row.Name+" ", longestValue)
	}
	lines = text.Flow(items, width)
	if len(lines) > height {
		room, current := width-text.Width(more), f.Current(rows)
		f.first = min(f.first, current)
		for len(text.Flow(items[f.first:current+1], room)) > height {
			f.first++
		}
		lines = text.Flow(items[f.first:], room)
		lines = lines[:min(len(lines), height)]
		button := f.Zones.Mark(more, OnClick(func() { f.Move(rows, 1) }))
		lines[len(lines)-1] = text.Spread(lines[len(lines)-1], button, width)
	}
	for i, line := range lines {
		lines[i] = f.Zones.Mark(text.Fit(line, width), f.wheel(rows))
	}
	return lines
}
