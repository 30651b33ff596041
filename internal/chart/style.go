// Package chart draws with characters. Every function is pure: it takes data and
// a size, and returns text that fits that size.
package chart

import (
	"cmp"
	"runtime"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Style says what the reader's terminal can show. The zero value is Unicode
// without colour.
type Style struct {
	ASCII, Color bool
}

// Detect works out the style from the environment, and from whether the output
// goes to a terminal.
func Detect(getenv func(string) string, isTerminal bool) Style {
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	isUTF8 := strings.Contains(locale, "utf-8") || strings.Contains(locale, "utf8")
	term := getenv("TERM")
	if runtime.GOOS == "windows" && isTerminal && getenv("WT_SESSION") != "" {
		// Windows Terminal sets neither a locale nor TERM.
		isUTF8, term = true, "xterm"
	}
	return Style{
		ASCII: !isUTF8 || term == "linux", // the console's font may lack the glyphs
		Color: isTerminal && getenv("NO_COLOR") == "" && term != "" && term != "dumb",
	}
}

// Ink is a way to set text off. The colours are the terminal's own, so they
// follow its theme.
type Ink uint8

// The inks, by their SGR codes.
const (
	Plain   Ink = 0
	Bold    Ink = 1
	Faint   Ink = 2
	Red     Ink = 31
	Green   Ink = 32
	Yellow  Ink = 33
	Blue    Ink = 34
	Magenta Ink = 35
	Cyan    Ink = 36
)

// SeriesInk returns the colour of the i-th curve or cluster. Red comes last,
// since it also means a failure.
func SeriesInk(i int) Ink {
	inks := [...]Ink{Cyan, Magenta, Green, Yellow, Blue, Red}
	return inks[max(i, 0)%len(inks)]
}

// Paint writes text in an ink, if the style has colour.
func (s Style) Paint(ink Ink, text string) string {
	if !s.Color || ink == Plain || text == "" {
		return text
	}
	return "\x1b[" + strconv.Itoa(int(ink)) + "m" + text + "\x1b[0m"
}

// Pick returns one of two spellings.
func (s Style) Pick(unicode, ascii string) string {
	if s.ASCII {
		return ascii
	}
	return unicode
}

// Text returns text as the style can show it. Use it before measuring or padding,
// since a few characters grow: ± becomes +-.
func (s Style) Text(text string) string {
	if s.ASCII {
		return ToASCII(text)
	}
	return text
}

var lookalikes = strings.NewReplacer(
	"µ", "u", "μ", "u", "×", "x", "±", "+-", "·", "-", "–", "-", "—", "-", "−", "-", "…", "...",
	"≤", "<=", "≥", ">=", "≈", "~", "→", "->", "←", "<-", "↑", "^", "↓", "v", "²", "^2",
	"‘", "'", "’", "'", "“", `"`, "”", `"`, "ß", "ss", "ø", "o", "Ø", "O", "ł", "l", "Ł", "L", "đ", "d",
	"─", "-", "│", "|", "╭", "+", "╮", "+", "╰", "+", "╯", "+", "█", "#", "▸", ">", "◂", "<", "•", "*",
)

// ToASCII drops accents and spells out signs. What is left over becomes a
// question mark.
func ToASCII(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r <= unicode.MaxASCII:
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return '?'
	}, norm.NFKD.String(lookalikes.Replace(text)))
}
