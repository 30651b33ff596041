package pages

import (
	"cmp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/sim/explore"
)

// cacheGrid is the picture of the caches. Each CPU's cache is a box, and so is the memory. A row is one word, and
// a bracket joins the words of one cache line. The bus runs under the boxes.
//
//	             ┌ A holds ───────┐ ┌ B spins ───────┐ ┌ memory ────────┐
//	[ held       │ invalid ✗      │ │ modified  true │ │ stale    false │
//	             └───────▼────────┘ └───────▲────────┘ └───────┬────────┘
//	bus          ════════┴══▶══▶══▶══▶══▶═══┴══════════════════┴═════════
type cacheGrid struct {
	explore.Caches
	threads []explore.Thread
	boxes   []int // the threads that have one; the memory's box comes after theirs
	rows    []gridRow
	// last is the step's last miss, or else its last access, or else zero.
	last explore.CacheAccess

	labelWidth, inside, pad int  // inside is the room for text in a box
	isSpelled               bool // states are words, and not letters
	hasRules                bool // between the lines
}

// gridRow is a word of a line.
type gridRow struct{ line, word int }

// noWord marks a row that has only the states of a line.
const noWord = -1

// DrawCaches returns the fullest picture that fits. It leaves out first the lines that were used longest ago.
func DrawCaches(caches explore.Caches, threads []explore.Thread, width, height int) []string {
	if len(caches.Lines) == 0 {
		return theme.Faint.Wrap("No step has touched a cache line yet.", width)
	}
	g := cacheGrid{Caches: caches, threads: threads}
	for _, access := range caches.Accesses {
		if access.Message != "" || g.last.Message == "" {
			g.last = access
		}
	}
	for i, line := range caches.Lines {
		for word := range line.Words {
			g.rows = append(g.rows, gridRow{i, word})
		}
	}
	all := len(g.rows)
	g.chooseBoxes(width)
	g.measure(width)
	const edgesAndBus = 3
	room := height - edgesAndBus - len(g.bufferRows())
	if !g.isSpelled && g.inside >= len(explore.Modified) && all+len(caches.Lines) <= room {
		g.addStateRows()
		all = len(g.rows)
	}
	if g.footnote(0) != "" || all > room {
		room--
	}
	g.dropRows(max(room, 1))
	g.hasRules = len(g.rows) == all && all+len(caches.Lines)-1 <= room
	lines := g.draw()
	if note := g.footnote(all - len(g.rows)); note != "" {
		lines = append(lines, theme.Faint.Paint(note))
	}
	for i, line := range lines {
		lines[i] = text.Cut(line, width)
	}
	return lines
}

// chooseBoxes leaves out caches only where a lock starts many goroutines, or the terminal is very narrow.
func (g *cacheGrid) chooseBoxes(width int) {
	const narrowestBox, narrowestLabel = 9, 10
	for t := range g.threads {
		g.boxes = append(g.boxes, t)
	}
	interest := func(t int) int {
		hasCopy := func(line explore.CacheLine) bool { return line.Copies[t].State != explore.Invalid }
		switch name := g.threads[t].Name; {
		case name == g.last.Thread || name == g.last.Supplier:
			return 2
		case slices.ContainsFunc(g.Lines, hasCopy):
			return 1
		}
		return 0
	}
	slices.SortStableFunc(g.boxes, func(a, b int) int { return interest(b) - interest(a) })
	g.boxes = g.boxes[:min(len(g.boxes), max((width-narrowestLabel)/narrowestBox-1, 1))]
	slices.Sort(g.boxes)
}

func (g *cacheGrid) measure(width int) {
	const bracket, edges, leastInside = len("[ >"), 2, len("M false")
	boxes, widestValue := len(g.boxes)+1, len("false")
	g.labelWidth = len("cache line ")
	for _, line := range g.Lines {
		g.labelWidth = max(g.labelWidth, bracket+text.Widest(line.Words)+1)
		widestValue = max(widestValue, text.Widest(line.Memory))
		for _, held := range line.Copies {
			widestValue = max(widestValue, text.Widest(held.Values))
		}
	}
	g.labelWidth = max(min(g.labelWidth, width/3, width-boxes*(leastInside+edges)), bracket+2)
	room, spelled := (width-g.labelWidth)/boxes-edges, len(explore.Modified)+1+widestValue
	g.isSpelled, g.inside = spelled <= room, max(min(room, spelled), leastInside)
	if !g.isSpelled {
		g.inside = min(g.inside, max(len("M ")+widestValue, len("A releasing")+2))
	}
	if g.inside+2 <= room {
		g.pad = 1
	}
}

// addStateRows makes room to spell the states, in boxes that are too narrow to have them beside a value.
func (g *cacheGrid) addStateRows() {
	var rows []gridRow
	for _, row := range g.rows {
		if row.word == 0 {
			rows = append(rows, gridRow{row.line, noWord})
		}
		rows = append(rows, row)
	}
	g.rows, g.isSpelled = rows, true
}

// dropRows keeps the lines that were used last. Of a line that is too long by itself, it keeps the words around
// the one that the step named.
func (g *cacheGrid) dropRows(room int) {
	lastUse := func(row gridRow) int {
		if g.last.Thread != "" && row.line == g.last.Line {
			return explore.MaxSteps + 1
		}
		return g.Lines[row.line].LastUse
	}
	for len(g.rows) > room && g.rows[0].line != g.rows[len(g.rows)-1].line {
		oldest := slices.MinFunc(g.rows, func(a, b gridRow) int { return cmp.Or(lastUse(a)-lastUse(b), b.line-a.line) })
		g.rows = slices.DeleteFunc(g.rows, func(row gridRow) bool { return row.line == oldest.line })
	}
	if len(g.rows) > room {
		g.rows = g.rows[max(slices.IndexFunc(g.rows, g.isNamed)+1-room, 0):][:room]
	}
}

func (g *cacheGrid) isNamed(row gridRow) bool {
	return slices.ContainsFunc(g.Accesses, func(a explore.CacheAccess) bool {
		return a.Line == row.line && row.word != noWord && a.Word == g.Lines[row.line].Words[row.word]
	})
}

func (g *cacheGrid) footnote(wordsLeftOut int) string {
	var notes, leftOut []string
	if !g.isSpelled {
		notes = append(notes, "M modified, S shared, I invalid, ! stale.")
	}
	if wordsLeftOut > 0 {
		leftOut = append(leftOut, words.Plural(wordsLeftOut, "word"))
	}
	if n := len(g.threads) - len(g.boxes); n > 0 {
		leftOut = append(leftOut, words.Plural(n, "cache"))
	}
	if leftOut != nil {
		notes = append(notes, "No room for "+words.And(leftOut)+".")
	}
	return strings.Join(notes, " ")
}

// memoryBox stands for the memory where a thread's number is expected.
const memoryBox = -1

// across joins a label and a piece of each box.
func (g *cacheGrid) across(label string, piece func(t int) string) string {
	pieces := []string{text.Fit(label, g.labelWidth-1), " "}
	for _, t := range g.boxes {
		pieces = append(pieces, piece(t))
	}
	return strings.Join(append(pieces, piece(memoryBox)), "")
}

func (g *cacheGrid) name(t int) string {
	if t == memoryBox {
		return explore.FromMemory
	}
	return g.threads[t].Name
}

func (g *cacheGrid) edge(t int) theme.Role {
	if t == memoryBox {
		return theme.Plain
	}
	return ThreadRole(g.name(t))
}

// span is the width of a box between its edges.
func (g *cacheGrid) span() int { return g.inside + 2*g.pad }

func (g *cacheGrid) boxed(t int, content string) string {
	side := g.edge(t).Paint("│")
	return side + text.Spaces(g.pad) + text.Fit(content, g.inside) + text.Spaces(g.pad) + side
}

func (g *cacheGrid) draw() []string {
	lines := append([]string{g.across(theme.Faint.Paint("cache line"), g.top)}, g.bufferRows()...)
	for i, row := range g.rows {
		isFirst := i == 0 || g.rows[i-1].line != row.line
		if isFirst && i > 0 && g.hasRules {
			lines = append(lines, g.across("", func(t int) string {
				return g.edge(t).Paint("├" + strings.Repeat("─", g.span()) + "┤")
			}))
		}
		cell := func(t int) string { return g.boxed(t, g.cell(row, t, isFirst)) }
		lines = append(lines, g.across(g.label(row, isFirst), cell))
	}
	return append(lines, g.across("", g.bottom), text.Fit(theme.Strong.Paint("bus"), g.labelWidth)+g.bus())
}

func (g *cacheGrid) top(t int) string {
	title := g.name(t)
	if t != memoryBox && text.Width(title+" "+string(g.threads[t].Activity)) <= g.span() {
		title += " " + string(g.threads[t].Activity)
	}
	if text.Width(title)+2 <= g.span() {
		title = " " + title + " "
	}
	edge := g.edge(t)
	return edge.Paint("┌") + (edge | theme.Strong).Paint(title) +
		edge.Paint(strings.Repeat("─", g.span()-text.Width(title))+"┐")
}

// bufferRows counts the stores that have not reached a cache yet.
func (g *cacheGrid) bufferRows() []string {
	if !slices.ContainsFunc(g.threads, func(thread explore.Thread) bool { return len(thread.Buffer) > 0 }) {
		return nil
	}
	return []string{g.across(theme.Caution.Paint("buffered"), func(t int) string {
		if t == memoryBox || len(g.threads[t].Buffer) == 0 {
			return g.boxed(t, "")
		}
		return g.boxed(t, theme.Caution.Paint(words.Plural(len(g.threads[t].Buffer), "store")))
	})}
}

func (g *cacheGrid) label(row gridRow, isFirst bool) string {
	names, bracket := g.Lines[row.line].Words, "│"
	switch {
	case row.word == noWord:
		return "╒"
	case isFirst && len(names) == 1:
		bracket = "["
	case isFirst && row.word == 0:
		bracket = "╒"
	case row.word == len(names)-1:
		bracket = "╘"
	}
	// The end of a name tells more than its start, as in slots[2].state.
	name := words.Ending(words.Line(names[row.word]), g.labelWidth-len("[> "))
	if g.isNamed(row) {
		return bracket + theme.Selected.Paint("▸"+name)
	}
	return bracket + " " + name
}

var stateRoles = map[explore.CopyState]theme.Role{
	explore.Modified: theme.Caution | theme.Strong,
	explore.Shared:   theme.Good,
	explore.Invalid:  theme.Faint,
}

// cell has a word's value, and in a line's first row the state of the whole line.
func (g *cacheGrid) cell(row gridRow, t int, isFirst bool) string {
	line := g.Lines[row.line]
	state, letter, values, role := "", "", line.Memory, theme.Plain
	if t != memoryBox {
		held := line.Copies[t]
		state, values, role = string(held.State), held.Values, stateRoles[held.State]
		letter = strings.ToUpper(state[:1])
	} else if line.Stale {
		state, letter, role = "stale", "!", theme.Faint
	}
	if !isFirst {
		state = ""
	} else if !g.isSpelled {
		state = letter
	}
	room, value := g.inside, ""
	if state != "" {
		room -= len(state) + 1
	}
	if values != nil && row.word != noWord {
		value = words.Line(values[row.word])
	} else if values == nil && g.hasLost(t, row.line) {
		role = theme.Bad
		if row.word == 0 && room >= text.Width("✗ lost") {
			value = "✗ lost"
		} else if row.word == 0 {
			value = "lost"
		}
	}
	if value == "" {
		return role.Paint(state)
	}
	return role.Paint(text.Spread(state, text.Cut(value, room), g.inside))
}

func (g *cacheGrid) hasLost(t, line int) bool {
	return slices.ContainsFunc(g.Accesses, func(a explore.CacheAccess) bool {
		return a.Line == line && slices.Contains(a.Invalidated, g.name(t))
	})
}

// bottom marks where the line leaves a box for the bus, and where it arrives.
func (g *cacheGrid) bottom(t int) string {
	edge, name := g.edge(t), g.name(t)
	port := edge.Paint("┬")
	switch {
	case g.last.Message == "":
	case name == g.last.Supplier, name == g.last.Thread && g.last.Supplier == "":
		port = theme.Selected.Paint("▼")
	case name == g.last.Thread, t == memoryBox && g.last.WrittenBack:
		port = theme.Selected.Paint("▲")
	case slices.Contains(g.last.Invalidated, name):
		port = theme.Bad.Paint("✗")
	}
	left := g.span() / 2
	return edge.Paint("└"+strings.Repeat("─", left)) + port + edge.Paint(strings.Repeat("─", g.span()-left-1)+"┘")
}

// bus is a double line while it carries a message. Arrows lead from whoever sends the line to whoever gets it, or
// from the sender of an invalidate to those that lose their copies.
func (g *cacheGrid) bus() string {
	const arrowEvery = 3
	all, each := append(slices.Clone(g.boxes), memoryBox), g.span()+2
	wire, role := "═", theme.Selected
	if g.last.Message == "" {
		wire, role = "─", theme.Faint
	}
	portOf := func(i int) int { return i*each + 1 + g.span()/2 }
	from, to := cmp.Or(g.last.Supplier, g.last.Thread), []string{g.last.Thread}
	if g.last.WrittenBack {
		to = append(to, explore.FromMemory)
	} else if g.last.Message == explore.BusInvalidate {
		to = g.last.Invalidated
	}
	cells := slices.Repeat([]string{wire}, len(all)*each)
	source := slices.IndexFunc(all, func(t int) bool { return g.name(t) == from })
	for i, t := range all {
		if g.last.Message == "" || source < 0 || !slices.Contains(to, g.name(t)) {
			continue
		}
		for x := portOf(source) + arrowEvery; x < portOf(i); x += arrowEvery {
			cells[x] = "▶"
		}
		for x := portOf(source) - arrowEvery; x > portOf(i); x -= arrowEvery {
			cells[x] = "◀"
		}
	}
	for i := range all {
		cells[portOf(i)] = "┴"
	}
	return role.Paint(strings.Join(cells, ""))
}
