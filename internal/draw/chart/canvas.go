package chart

import (
	"math"
	"strings"

	"github.com/locklab/locklab/internal/draw/theme"
)

// Canvas is a grid of characters that grows as it is drawn on. Lines that meet on it join.
type Canvas struct{ rows [][]spot }

type spot struct {
	char   rune // if 0, the sides decide
	sides  sides
	dashed bool
	role   theme.Role
}

// sides are the directions in which a line leaves a spot.
type sides uint8

const (
	north sides = 1 << iota
	south
	east
	west
)

// NewCanvas returns a blank canvas of at least the given size.
func NewCanvas(width, height int) *Canvas {
	c := &Canvas{make([][]spot, max(height, 0))}
	for y := range c.rows {
		c.rows[y] = make([]spot, max(width, 0))
	}
	return c
}

func (c *Canvas) at(x, y int) *spot {
	for len(c.rows) <= y {
		c.rows = append(c.rows, nil)
	}
	for len(c.rows[y]) <= x {
		c.rows[y] = append(c.rows[y], spot{})
	}
	return &c.rows[y][x]
}

// Set puts one character down.
func (c *Canvas) Set(x, y int, char rune, role theme.Role) {
	*c.at(x, y) = spot{char: char, role: role}
}

// Write puts characters down from left to right.
func (c *Canvas) Write(x, y int, chars string, role theme.Role) {
	for _, char := range chars {
		c.Set(x, y, char, role)
		x++
	}
}

// Corner is a place on a Canvas, counted from the top left.
type Corner struct{ X, Y int }

// At returns a Corner.
func At(x, y int) Corner { return Corner{x, y} }

// Path draws straight lines from corner to corner.
func (c *Canvas) Path(role theme.Role, dashed bool, corners ...Corner) {
	mark := func(p Corner, side sides) {
		s := c.at(p.X, p.Y)
		s.sides, s.dashed, s.role = s.sides|side, dashed, role
	}
	p := corners[0]
	for _, to := range corners[1:] {
		for p != to {
			next, out, in := At(p.X, p.Y-1), north, south
			switch {
			case p.X < to.X:
				next, out, in = At(p.X+1, p.Y), east, west
			case p.X > to.X:
				next, out, in = At(p.X-1, p.Y), west, east
			case p.Y < to.Y:
				next, out, in = At(p.X, p.Y+1), south, north
			}
			mark(p, out)
			mark(next, in)
			p = next
		}
	}
}

// brailleDots has the bit of each of a character's dots, by row and column.
var brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

const braille = '⠀'

// Stroke draws a line of braille dots between two places, counted in characters.
func (c *Canvas) Stroke(role theme.Role, x1, y1, x2, y2 float64) {
	steps := math.Ceil(max(2*math.Abs(x2-x1), 4*math.Abs(y2-y1), 1))
	for i := range int(steps) + 1 {
		x, y := int(2*(x1+(x2-x1)*float64(i)/steps)), int(4*(y1+(y2-y1)*float64(i)/steps))
		s := c.at(x/2, y/4)
		if s.char == 0 || s.char&^0xff == braille {
			s.char, s.role = s.char|braille|brailleDots[y%4][x%2], role
		}
	}
}

var solidLines, dashedLines = []rune(" │││─└┌├─┘┐┤─┴┬┼"), []rune(" ┊┊┊╌╰╭├╌╯╮┤╌┴┬┼")

func (s spot) glyph() rune {
	switch {
	case s.char != 0:
		return s.char
	case s.dashed:
		return dashedLines[s.sides]
	}
	return solidLines[s.sides]
}

// Lines paints runs of one role together, across blanks, to keep a frame small.
func (c *Canvas) Lines() []string {
	lines := make([]string, len(c.rows))
	for y, row := range c.rows {
		var line, run strings.Builder
		role := theme.Plain
		for _, s := range row {
			if s.role != role && (s.glyph() != ' ' || (role|s.role)&theme.Marked != 0) {
				line.WriteString(role.Paint(run.String()))
				run.Reset()
				role = s.role
			}
			run.WriteRune(s.glyph())
		}
		lines[y] = line.String() + role.Paint(run.String())
	}
	return lines
}
