package tui

import (
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/chart"
)

// ink is the parameters of an SGR escape code. The colours are the terminal's own,
// which suit its background, dark or light.
type ink string

const (
	plain   ink = ""
	bold    ink = "1"
	faint   ink = "2"
	inverse ink = "7"
	red     ink = "31"
	green   ink = "32"
	yellow  ink = "33"
	blue    ink = "34"
	magenta ink = "35"
	cyan    ink = "36"

	accent = cyan
)

// on writes text in the ink. Inks do not nest.
func (i ink) on(text string) string {
	if i == plain || text == "" {
		return text
	}
	return "\x1b[" + string(i) + "m" + text + "\x1b[0m"
}

func (i ink) and(other ink) ink {
	if i == plain {
		return other
	}
	return i + ";" + other
}

// alert makes a word that cannot be missed.
func alert(colour ink, word string) string { return colour.and(bold).and(inverse).on(" " + word + " ") }

func uncoloured(text string) string { return ansi.Strip(text) }

var asciiFor = func() map[rune]rune {
	table := map[rune]rune{}
	for ascii, runes := range map[rune]string{
		'-': "─━╌┄▃", '|': "│┃║▏", '+': "╭╮╰╯┌┐└┘├┤┬┴┼✓", ':': "┊┆╎", '=': "═▄▅",
		'>': "▸▶►→›»≥", '<': "◂◀◄←‹«≤", '^': "↑▲▴", 'v': "↓▼▾", 'x': "×✗", '*': "●•■◆", 'o': "○□◇",
		'#': "█▉▊▋▌▓▇▆", '.': "·░▒", '~': "…±", '_': "▁▂",
	} {
		for _, r := range runes {
			table[r] = ascii
		}
	}
	return table
}()

// toASCII stands one character in for another, so that no line grows.
func toASCII(r rune) rune {
	if r < utf8.RuneSelf {
		return r
	}
	if ascii, known := asciiFor[r]; known {
		return ascii
	}
	for _, first := range chart.ToASCII(string(r)) {
		return first
	}
	return -1
}
