package step

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/sim/explore"
)

// box is a node, some words of the lock, or a thread.
type box struct {
	title, foot string
	rows        []boxRow
	edge        theme.Role
	thread      string // whose node it is, or who it is
	x, y, width int
}

type boxRow struct {
	explore.Word
	role theme.Role
}

// density is how tightly boxes are set. The picture takes the first that fits.
type density uint8

const (
	airy     density = iota // padding, wide gaps, and the names that threads have for a node
	snug                    // no padding, and short labels
	nameless                // values only
)

func (d density) gap() int { return [...]int{4, 2, 2}[d] }
func (d density) pad() int { return [...]int{1, 0, 0}[d] }

func (b *box) height() int { return len(b.rows) + 2 }
func (b *box) bottom() int { return b.y + b.height() - 1 }

// measure leaves room on the top and bottom edges for arrows at either end.
func (b *box) measure(d density) {
	b.width = max(text.Width(b.title)+4, text.Width(b.foot)+4)
	for _, row := range b.rows {
		b.width = max(b.width, text.Width(strings.TrimSpace(row.Name+" "+row.Value))+2+2*d.pad())
	}
}

func (b *box) draw(c *chart.Canvas, d density) {
	right := b.x + b.width - 1
	c.Path(b.edge, false, chart.At(b.x, b.y), chart.At(right, b.y), chart.At(right, b.bottom()),
		chart.At(b.x, b.bottom()), chart.At(b.x, b.y))
	c.Write(b.x+2, b.y, b.title, (b.edge | theme.Strong))
	c.Write(b.x+2, b.bottom(), b.foot, (b.edge | theme.Strong))
	for i, row := range b.rows {
		y, value := b.y+1+i, row.role
		if len(row.Spinners) > 0 {
			value = pages.ThreadRole(row.Spinners[0])
		}
		if row.Touched {
			value = (value | theme.Marked)
		}
		c.Write(b.x+1+d.pad(), y, row.Name, row.role)
		if x := right - d.pad() - text.Width(row.Value); row.Name != "" {
			c.Write(x, y, row.Value, value)
		} else {
			c.Write((b.x+1+d.pad()+x)/2, y, row.Value, value)
		}
	}
}

func spaced(label string, d density) string {
	if d == airy && label != "" {
		return " " + label + " "
	}
	return label
}

// wordRows gives each word a row, or where room is short each part of a packed word.
func wordRows(words []explore.Word, named bool, d density) (rows []boxRow) {
	for _, word := range words {
		if !named {
			word.Name = ""
		}
		parts := []string{word.Value}
		if d != airy {
			parts = strings.Split(word.Value, ", ")
		}
		for _, word.Value = range parts {
			rows = append(rows, boxRow{Word: word})
			word.Name, word.PointsAt = text.Spaces(min(len(word.Name), 1)), ""
		}
	}
	return rows
}

func nodeBox(node explore.Node, threads []explore.Thread, d density, tall bool) *box {
	b := &box{title: spaced(node.Name, d), rows: wordRows(node.Words, d != nameless, d), edge: theme.Faint}
	if d == airy && tall && len(node.Names) > 0 {
		b.rows = append(b.rows, boxRow{explore.Word{Value: strings.Join(node.Names, " ")}, theme.Faint})
	}
	switch {
	case node.Abandoned:
		b.edge, b.foot = theme.Bad, node.Thread+[...]string{" gave up", " left", "✗"}[d]
	case node.Thread != "":
		b.thread, b.edge = node.Thread, pages.ThreadRole(node.Thread)
		b.foot = node.Thread + shortActivity(threads[node.Thread[0]-'A'].Activity, d)
	}
	b.foot = spaced(b.foot, d)
	return b
}

func shortActivity(activity explore.Activity, d density) string {
	switch {
	case d == nameless && activity == explore.Holding:
		return "●"
	case d == nameless, d == snug && len(activity) > len(explore.Sleeping):
		return ""
	}
	return " " + string(activity)
}

// lockBoxes draws the lock's own words: beside nodes as one box, and else one by
// one, or at the tightest an array to a box.
func lockBoxes(picture explore.Picture, title string, d density) (boxes []*box) {
	if len(picture.Words) == 0 {
		return nil
	}
	isNil := func(w explore.Word) bool { return w.Value == "nil" }
	if len(picture.Nodes)+len(picture.Spare) > 0 || slices.ContainsFunc(picture.Words, isNil) {
		return []*box{{title: spaced(title, d), rows: wordRows(picture.Words, true, d)}}
	}
	for _, word := range picture.Words {
		end := strings.IndexAny(word.Name, "[.")
		if d != nameless || end < 0 {
			boxes = append(boxes, &box{title: spaced(word.Name, d), rows: wordRows([]explore.Word{word}, false, d)})
			continue
		}
		if whole := word.Name[:end]; len(boxes) == 0 || boxes[len(boxes)-1].title != whole {
			boxes = append(boxes, &box{title: whole})
		}
		word.Name = strings.TrimPrefix(word.Name[end:], ".")
		boxes[len(boxes)-1].rows = append(boxes[len(boxes)-1].rows, boxRow{Word: word})
	}
	return boxes
}

func threadBox(thread explore.Thread, d density, withVariables bool) *box {
	b := &box{title: spaced(thread.Name, d), thread: thread.Name, edge: pages.ThreadRole(thread.Name)}
	activity := theme.Plain
	if thread.Activity == explore.Holding || thread.Activity == explore.Reading {
		activity = theme.Strong
	}
	b.rows = []boxRow{{explore.Word{Value: string(thread.Activity)}, activity}}
	if withVariables && !isResting(thread) {
		for _, variable := range thread.Variables {
			b.rows = append(b.rows, boxRow{explore.Word{Value: variable}, theme.Faint})
		}
	}
	for _, store := range thread.Buffer {
		b.rows = append(b.rows, boxRow{explore.Word{Value: store}, theme.Caution})
		b.foot = spaced("buffered", d)
	}
	return b
}

// spanOf returns the width of a row of boxes, and places them from column 0.
func spanOf(boxes []*box, d density, gap int) (width int) {
	for _, b := range boxes {
		b.measure(d)
		b.x, width = width, width+b.width+gap
	}
	return max(width-gap, 0)
}

// elide replaces nodes in the middle with a count, until the row fits.
func elide(boxes []*box, nodes, width int) []*box {
	for dropped := 2; spanOf(boxes, nameless, nameless.gap()) > width && dropped < nodes; dropped++ {
		first := (nodes - dropped + 1) / 2
		gap := &box{
			rows: []boxRow{{explore.Word{Value: fmt.Sprintf("%d more", dropped)}, theme.Strong}},
			edge: theme.Faint,
		}
		shorter := slices.Concat(boxes[:first], []*box{gap}, boxes[first+dropped:])
		if spanOf(shorter, nameless, nameless.gap()) <= width || dropped == nodes-1 {
			return shorter
		}
	}
	return boxes
}

// isResting reports whether a thread is between attempts, or has finished them.
func isResting(thread explore.Thread) bool {
	return thread.Activity == explore.Idle || thread.Activity == explore.Done || thread.Activity == explore.GaveUp
}
