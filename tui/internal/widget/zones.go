package widget

import (
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text"
)

// Spot is what the mouse can do to a piece of the screen. The wheel only ever scrolls.
type Spot struct {
	Click func(x int) tea.Cmd // x counts from the spot's left edge
	Wheel func(by int)        // down is above 0
}

// OnClick is a Spot for a plain action.
func OnClick(do func()) Spot {
	return Spot{Click: func(int) tea.Cmd {
		do()
		return nil
	}}
}

// Zones finds out where the spots of a frame have ended up. Each is marked by escape codes
// that take no room, and that Scan takes out again.
type Zones struct {
	spots []Spot
	first int // those before it lie under a dialog
	areas []area
}

type area struct {
	Spot
	row, from, to int
}

const zoneCode = "\x1b[999;"

// Begin starts a frame.
func (z *Zones) Begin() { z.spots, z.first = z.spots[:0], 0 }

// Cover turns off the spots that have been marked so far.
func (z *Zones) Cover() { z.first = len(z.spots) }

// Mark makes a spot of a piece of one line. Spots may lie inside each other.
func (z *Zones) Mark(piece string, spot Spot) string {
	z.spots = append(z.spots, spot)
	code := zoneCode + strconv.Itoa(len(z.spots)-1) + "m"
	return code + piece + code
}

// Scan notes the places of the marks, and returns the lines without them.
func (z *Zones) Scan(lines []string) []string {
	z.areas = z.areas[:0]
	for row, line := range lines {
		pieces, opened := strings.Split(line, zoneCode), map[int]int{}
		x := text.Width(pieces[0])
		for i := 1; i < len(pieces); i++ {
			var number string
			number, pieces[i], _ = strings.Cut(pieces[i], "m")
			n, _ := strconv.Atoi(number)
			if from, closes := opened[n]; closes && n >= z.first {
				z.areas = append(z.areas, area{z.spots[n], row, from, x})
			}
			opened[n], x = x, x+text.Width(pieces[i])
		}
		lines[row] = strings.Join(pieces, "")
	}
	return lines
}

// Handle gives an event to the innermost spot under it that wants it.
func (z *Zones) Handle(event tea.MouseMsg) (cmd tea.Cmd, handled bool) {
	by := WheelOf(event)
	for _, a := range z.areas {
		switch {
		case a.row != event.Y || event.X < a.from || event.X >= a.to:
		case by != 0 && a.Wheel != nil:
			a.Wheel(by)
			return nil, true
		case event.Button == tea.MouseButtonLeft && a.Click != nil:
			return a.Click(event.X - a.from), true
		}
	}
	return nil, false
}

// WheelOf returns 1 for down or right, -1 for up or left, and 0 for a button.
func WheelOf(event tea.MouseMsg) int {
	return map[tea.MouseButton]int{
		tea.MouseButtonWheelDown:  1,
		tea.MouseButtonWheelRight: 1,
		tea.MouseButtonWheelUp:    -1,
		tea.MouseButtonWheelLeft:  -1,
	}[event.Button]
}

// The wheel is these keys wherever no spot takes it.
const (
	WheelUp   = "wheel-up"
	WheelDown = "wheel-down"
)
