package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/runner/sim/explore"
)

// eventLines writes steps as a table, with a scene's narration between them. A wide
// table also has each step's line of source.
func eventLines(style chart.Style, width int, events []explore.Event, withNodes bool) []string {
	const cacheWidth, nodesWidth, usualText, narrowestCode = 6, 5, 56, 20
	placeWidth := len("source")
	for _, e := range events {
		placeWidth = max(placeWidth, len(e.At.String()))
	}
	numberWidth := max(len("step"), len(strconv.Itoa(len(events))))
	textWidth := width - numberWidth - len("  A  ") - 1 - cacheWidth - 1 - placeWidth
	if withNodes {
		textWidth -= nodesWidth + 1
	}
	codeWidth := textWidth - usualText - 2
	if codeWidth >= narrowestCode {
		textWidth = usualText
	}
	textWidth = max(textWidth, 24)
	row := func(number, thread, text, cache, nodes, place, code string) []string {
		lines := chart.Wrap(chart.AlignRight(number, numberWidth)+"  "+thread+"  ", style.Text(words.Line(text)), numberWidth+5+textWidth)
		lines[0] = chart.Fit(lines[0], numberWidth+5+textWidth) + " " + chart.Fit(cache, cacheWidth) + " "
		if withNodes {
			lines[0] += chart.AlignRight(nodes, nodesWidth) + " "
		}
		if lines[0] += chart.Fit(place, placeWidth); codeWidth >= narrowestCode {
			lines[0] += "  " + style.Paint(chart.Faint, style.Shorten(style.Text(words.Line(code)), codeWidth))
		}
		return lines
	}
	if len(events) == 0 {
		return nil
	}
	lines := []string{style.Paint(chart.Bold, strings.TrimRight(row("step", " ", "what happens", "cache", "nodes", "source", "")[0], " "))}
	for _, e := range events {
		if e.Narration != "" {
			lines = append(lines, "")
			for _, line := range chart.Wrap("", style.Text(e.Narration), min(width, 100)) {
				lines = append(lines, style.Paint(chart.Bold, line))
			}
		}
		thread := style.Paint(chart.SeriesInk(int(e.Thread[0]-'A')), e.Thread)
		text := strings.Join(slices.Concat([]string{e.Text}, e.Then), "; ")
		lines = append(lines, row(strconv.Itoa(e.Number), thread, text, string(e.Cache), strconv.Itoa(e.Nodes), e.At.String(), e.At.Code())...)
	}
	return lines
}
