// Package theme has every colour and style, by role, and knows what the terminal can show.
//
// Everything is drawn in Unicode and colour. [Terminal.Adapt] then takes out what the
// reader cannot see, so colour must never be the only sign of anything.
package theme

import (
	"hash/fnv"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/locklab/locklab/internal/draw/text"
)

// Role is what a piece of text is for: a colour and some attributes, joined with |.
type Role uint8

// The attributes.
const (
	Plain  Role = 0
	Strong Role = 1 << (iota + 4)
	Faint
	Marked // in reverse
)

// The colours.
const (
	Accent Role = iota + 1
	Good
	Caution
	Bad
	Simulated
	Cold
	firstSeries

	Selected = Accent | Strong
)

type colour struct {
	basic, extended string // for terminals with 16 colours, and with 256
	hex             string // on the white of an SVG
}

// The first colours are the terminal's own, and so suit its background. Those of the
// series are mid-tones, which can be read on dark and light alike. They keep away from
// the cyan of a selection and the green of success, so that a colour has one meaning.
var colours = [...]colour{
	Plain: {hex: "#1a1a1a"}, Accent: {"6", "6", "#007a8a"}, Good: {"2", "2", "#1a7f37"}, Caution: {"3", "3", "#8a6500"},
	Bad: {"1", "1", "#c00000"}, Simulated: {"5", "5", "#a0209a"}, Cold: {"4", "4", "#0050c0"},
	{"4", "33", "#0087ff"}, {"5", "169", "#d75faf"}, {"12", "99", "#875fff"}, {"3", "172", "#d78700"},
	{"6", "66", "#5f8787"}, {"2", "106", "#87af00"}, {"10", "101", "#87875f"}, {"13", "131", "#af5f5f"},
}

const (
	colourBits  = Strong - 1
	seriesCount = len(colours) - int(firstSeries)
)

// renderer never asks the terminal anything, since some terminals never answer.
var renderer = sync.OnceValue(func() *lipgloss.Renderer {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetHasDarkBackground(true)
	r.SetColorProfile(termenv.ANSI)
	term := os.Getenv("TERM")
	if strings.Contains(term, "256") || strings.Contains(term, "direct") || os.Getenv("COLORTERM") != "" {
		r.SetColorProfile(termenv.ANSI256)
	}
	return r
})

// Style returns the role for Lip Gloss and bubbles.
func (r Role) Style() lipgloss.Style {
	style := renderer().NewStyle().Bold(r&Strong != 0).Faint(r&Faint != 0).Reverse(r&Marked != 0)
	if c := colours[r&colourBits]; c.basic != "" {
		style = style.Foreground(lipgloss.CompleteColor{ANSI: c.basic, ANSI256: c.extended, TrueColor: c.extended})
	}
	return style
}

// Frame returns a style with a border in the role's colour, on its left and right.
func (r Role) Frame(border lipgloss.Border) lipgloss.Style {
	return renderer().NewStyle().Border(border, false, true).BorderForeground(r.Style().GetForeground())
}

// codes has what Lip Gloss writes before and after a text, since a frame paints hundreds.
var codes = sync.OnceValue(func() (all [256][2]string) {
	for r := range Role(255) {
		if int(r&colourBits) < len(colours) {
			all[r][0], all[r][1], _ = strings.Cut(r.Style().Render("x"), "x")
		}
	}
	return all
})

// Paint writes one line in the role. Roles do not nest.
func (r Role) Paint(line string) string {
	if r == Plain || line == "" {
		return line
	}
	return codes()[r][0] + line + codes()[r][1]
}

// Wrap is text.Wrap with every line painted.
func (r Role) Wrap(prose string, width int) []string {
	lines := text.Wrap(prose, width)
	for i, line := range lines {
		lines[i] = r.Paint(line)
	}
	return lines
}

// Badge makes a word that cannot be missed.
func (r Role) Badge(word string) string { return (r | Strong | Marked).Paint(" " + word + " ") }

// Hex returns the role's colour for an SVG.
func (r Role) Hex() string {
	if r == Faint {
		return "#555555"
	}
	return colours[r&colourBits].hex
}

// The rest of an SVG's colours.
const (
	Paper    = "#ffffff"
	GridLine = "#dddddd"
)

// Series tells the i-th cluster, thread or source from the others.
func Series(i int) Role { return firstSeries + Role(max(i, 0)%seriesCount) }

// Heat returns the colours of a scale from cheap to dear.
func Heat() []Role { return []Role{Cold, Accent, Good, Caution, Bad} }

// usualLocks are often seen together, so each has a colour to itself.
var usualLocks = []string{"mcs", "ttas", "backoff", "mutex", "ticket", "clh", "tas", "cohort"}

// Locks returns a colour for each of some locks. A lock keeps its colour from one
// choice of locks to another, unless two want the same; their order makes no difference.
func Locks(names []string) []Role {
	names = slices.Clone(names)
	for i := range names {
		names[i], _, _ = strings.Cut(names[i], ":") // a knob does not change the colour
		for slices.Contains(names[:i], names[i]) {  // a lock that runs twice gets two
			names[i] += "'"
		}
	}
	wish := func(name string) (series int, usual bool) {
		if i := slices.Index(usualLocks, name); i >= 0 {
			return i, true
		}
		hash := fnv.New32a()
		hash.Write([]byte(name))
		return int(hash.Sum32() % uint32(seriesCount)), false
	}
	given, uses := map[string]Role{}, map[Role]int{}
	inOrder := slices.Compact(slices.Sorted(slices.Values(names)))
	for _, usualFirst := range []bool{true, false} {
		for _, name := range inOrder {
			if series, usual := wish(name); usual == usualFirst {
				for uses[Series(series)] > len(given)/seriesCount {
					series++
				}
				given[name] = Series(series)
				uses[given[name]]++
			}
		}
	}
	roles := make([]Role, len(names))
	for i, name := range names {
		roles[i] = given[name]
	}
	return roles
}
