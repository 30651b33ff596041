package doc

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Table is columns of cells. One that is too wide for the terminal goes on below, with
// its key columns repeated. It has a header if a column has a title.
type Table struct {
	Caption string
	Columns []Column
	Keys    int // the leading columns that name a row
	// Sections are headings, by the row that each stands before.
	Sections map[int]string
}

// Column is one column of a Table.
type Column struct {
	Title string
	Cells []Cell
	Kind  Kind
	// Least is a width for tables that are drawn one after another to line up by.
	Least int
	// Optional columns are left out where they would make the table too wide.
	Optional bool
}

// Kind is how a column is set.
type Kind uint8

// The kinds. A table has at most one column of the last two, which takes the room left.
const (
	Numbers Kind = iota // on the right
	Names               // on the left
	Prose               // wrapped
	Bars                // a cell that has no text is a bar
)

// Cell is one cell of a Table.
type Cell struct {
	Text  string
	Role  theme.Role
	Share float64 // of a bar
}

// Absent is the text of a cell whose figure does not apply.
const Absent = "-"

// Add appends a row.
func (t *Table) Add(cells ...Cell) {
	for i, cell := range cells {
		t.Columns[i].Cells = append(t.Columns[i].Cells, cell)
	}
}

// Section puts a heading before the next row.
func (t *Table) Section(heading string) {
	if t.Sections == nil {
		t.Sections = map[int]string{}
	}
	t.Sections[len(t.Columns[0].Cells)] = heading
}

// Definitions returns a table of names with prose beside them.
func Definitions() *Table { return &Table{Keys: 1, Columns: []Column{{Kind: Names}, {Kind: Prose}}} }

// ColumnOf makes a column with a cell for each of some things.
func ColumnOf[T any](title string, kind Kind, things []T, cellOf func(T) Cell) Column {
	c := Column{Title: title, Kind: kind}
	for _, thing := range things {
		c.Cells = append(c.Cells, cellOf(thing))
	}
	return c
}

// IsEmpty reports whether no cell has a figure.
func (c Column) IsEmpty() bool {
	return !slices.ContainsFunc(c.Cells, func(c Cell) bool { return c.Text != "" && c.Text != Absent })
}

const (
	narrowestBar, widestBar     = 8, 30
	narrowestProse, widestProse = 24, 100
)

// sized is a column with the width that it needs, and the most that it can use.
type sized struct {
	Column
	room, wanted int
}

func (c Column) sized(view View) sized {
	width := max(text.Width(view.safe(c.Title)), c.Least)
	for _, cell := range c.Cells {
		width = max(width, text.Width(view.safe(cell.Text)))
	}
	switch c.Kind {
	case Prose:
		return sized{c, min(width, max(narrowestProse, c.Least), view.Width/3), min(width, widestProse)}
	case Bars:
		return sized{c, max(width, narrowestBar), widestBar}
	}
	// Only a name of absurd length is cut.
	return sized{c, min(width, max(view.Width*2/3, narrowestBar)), 0}
}

func span(columns []sized, gap int) int {
	total := -gap
	for _, c := range columns {
		total += c.room + gap
	}
	return total
}

func (t Table) isEmpty() bool { return len(t.Columns) == 0 || len(t.Columns[0].Cells) == 0 }

func (t Table) hasHeader() bool {
	return slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Title != "" })
}

func (t Table) lines(view View) []string {
	if t.isEmpty() {
		return nil
	}
	var columns []sized
	for _, c := range t.Columns {
		columns = append(columns, c.sized(view))
	}
	gap := 2
	if span(columns, gap) > view.Width {
		columns = slices.DeleteFunc(columns, func(c sized) bool { return c.Optional })
	}
	if span(columns, gap) > view.Width && span(columns, 1) <= view.Width {
		gap = 1
	}
	var parts [][]string
	for rest := columns[t.Keys:]; parts == nil || len(rest) > 0; {
		part := slices.Clone(columns[:t.Keys])
		for len(rest) > 0 && (len(part) == t.Keys || span(part, gap)+gap+rest[0].room <= view.Width) {
			part, rest = append(part, rest[0]), rest[1:]
		}
		parts = append(parts, t.drawRows(view, part, gap))
	}
	if t.Caption == "" {
		return text.Stack(parts...)
	}
	return append(Notes{{Text: t.Caption}}.lines(view), text.Stack(parts...)...)
}

func (t Table) drawRows(view View, columns []sized, gap int) (lines []string) {
	spare := max(view.Width-span(columns, gap), 0)
	for i, c := range columns {
		columns[i].room = max(min(c.room+spare, c.wanted), c.room)
	}
	draw := func(cellOf func(sized) Cell) {
		blocks := make([][]string, len(columns))
		for i, c := range columns {
			blocks[i] = c.draw(view, cellOf(c))
			blocks[i][0] = text.Fit(blocks[i][0], c.room+gap)
		}
		for _, line := range text.Beside(blocks...) {
			lines = append(lines, text.Cut(strings.TrimRight(line, " "), view.Width))
		}
	}
	if t.hasHeader() {
		draw(func(c sized) Cell {
			if c.Kind == Bars {
				return Cell{}
			}
			return Cell{Text: c.Title, Role: theme.Strong}
		})
	}
	for row := range columns[0].Cells {
		if heading, starts := t.Sections[row]; starts {
			lines = text.Stack(lines, Heading{3, heading}.lines(view))
		}
		draw(func(c sized) Cell { return c.Cells[row] })
	}
	return lines
}

func (c sized) draw(view View, cell Cell) []string {
	content := view.safe(cell.Text)
	switch {
	case c.Kind == Prose:
		return cell.Role.Wrap(content, c.room)
	case c.Kind == Bars && content == "":
		content = strings.TrimRight(chart.Gauge(cell.Share, c.room), " ")
	}
	content = cell.Role.Paint(text.Cut(content, c.room))
	if c.Kind == Numbers {
		content = text.Right(content, c.room)
	}
	return []string{content}
}

func (t Table) markdown() string {
	if t.isEmpty() {
		return ""
	}
	rows := make([]string, 2+len(t.Columns[0].Cells))
	for _, c := range t.Columns {
		if c.Kind == Bars && c.IsEmpty() {
			continue
		}
		rule := ":--"
		if c.Kind == Numbers {
			rule = "--:"
		}
		rows[0] += "| " + Escape(c.Title) + " "
		rows[1] += "| " + rule + " "
		for i, cell := range c.Cells {
			content := Escape(strings.TrimSpace(cell.Text))
			if cell.Role == theme.Bad {
				content = "**" + content + "**"
			}
			rows[2+i] += "| " + content + " "
		}
	}
	table := strings.Join(rows, "|\n") + "|\n"
	if t.Caption == "" {
		return table
	}
	return Escape(t.Caption) + "\n\n" + table
}
