package tui

import "strings"

// canvas is a grid of characters that grows as it is drawn on. Lines that meet on it join.
type canvas struct{ rows [][]spot }

type spot struct {
	char   rune // if 0, the sides decide
	sides  sides
	dashed bool
	ink    ink
}

// sides are the directions in which a line leaves a spot.
type sides uint8

const (
	north sides = 1 << iota
	south
	east
	west
)

func (c *canvas) at(x, y int) *spot {
	for len(c.rows) <= y {
		c.rows = append(c.rows, nil)
	}
	for len(c.rows[y]) <= x {
		c.rows[y] = append(c.rows[y], spot{})
	}
	return &c.rows[y][x]
}

func (c *canvas) write(x, y int, text string, i ink) {
	for _, char := range text {
		*c.at(x, y) = spot{char: char, ink: i}
		x++
	}
}

type corner struct{ x, y int }

// path draws straight lines from corner to corner.
func (c *canvas) path(i ink, dashed bool, corners ...corner) {
	mark := func(p corner, side sides) {
		s := c.at(p.x, p.y)
		s.sides, s.dashed, s.ink = s.sides|side, dashed, i
	}
	p := corners[0]
	for _, to := range corners[1:] {
		for p != to {
			next, out, in := corner{p.x, p.y - 1}, north, south
			switch {
			case p.x < to.x:
				next, out, in = corner{p.x + 1, p.y}, east, west
			case p.x > to.x:
				next, out, in = corner{p.x - 1, p.y}, west, east
			case p.y < to.y:
				next, out, in = corner{p.x, p.y + 1}, south, north
			}
			mark(p, out)
			mark(next, in)
			p = next
		}
	}
}

func (s spot) glyph() rune {
	const (
		solid  = " │││─└┌├─┘┐┤─┴┬┼"
		dashed = " ┊┊┊╌╰╭├╌╯╮┤╌┴┬┼"
	)
	switch {
	case s.char != 0:
		return s.char
	case s.dashed:
		return []rune(dashed)[s.sides]
	}
	return []rune(solid)[s.sides]
}

func (c *canvas) lines() []string {
	lines := make([]string, len(c.rows))
	for y, row := range c.rows {
		var line, run strings.Builder
		for x, s := range row {
			if run.WriteRune(s.glyph()); x == len(row)-1 || row[x+1].ink != s.ink {
				line.WriteString(s.ink.on(run.String()))
				run.Reset()
			}
		}
		lines[y] = line.String()
	}
	return lines
}
