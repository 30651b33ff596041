// Package chart draws data: with characters for a terminal, and as SVG. Every function
// is pure: it takes data and a size, and returns a picture that fits that size.
package chart

import (
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// Style is theme.Terminal, under the name that released types refer to it by.
type Style theme.Terminal

// Other programs can reach these methods through presets.View, so they stay.

func (s Style) Text(prose string) string { return theme.Terminal(s).Spell(prose) }

func (s Style) Shorten(line string, width int) string { return s.adapt(text.Cut(line, width))[0] }

func (s Style) Flow(items []string, width int) []string { return s.adapt(text.Flow(items, width)...) }

func (s Style) Bar(share float64, width int) string { return s.adapt(Gauge(share, width))[0] }

func (s Style) HeatMap(costs experiment.LineCosts, width, height int) []string {
	return s.adapt(HeatMap(costs, width, height)...)
}

func (s Style) Pick(unicode, ascii string) string {
	if s.ASCII {
		return ascii
	}
	return unicode
}

func (s Style) adapt(lines ...string) []string {
	for i, line := range lines {
		lines[i] = theme.Terminal(s).Adapt(line)
	}
	return lines
}
