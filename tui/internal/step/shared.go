package step

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/widget"
)

// wordsWindow is the part of a long list of shared words that the Shared panel has.
type wordsWindow struct {
	first int
	step  int // at which it was last drawn
	// isScrolled says that the user has moved it since the last step. It otherwise follows the word last touched.
	isScrolled bool
}

// over returns the words that fit.
func (w *wordsWindow) over(all []explore.Word, room, step int) []explore.Word {
	w.step, w.isScrolled = step, w.isScrolled && step == w.step
	touched := slices.IndexFunc(all, func(word explore.Word) bool { return word.Touched })
	if touched >= 0 && !w.isScrolled {
		w.first = min(max(w.first, touched+1-room), touched)
	}
	w.first = max(min(w.first, len(all)-room), 0)
	return all[w.first:][:room]
}

// scrollKeys are for a user's function, and for a puzzle, since only those have the Shared panel.
func (s *screen) scrollKeys() []widget.Binding {
	if s.puzzle == nil && !s.showsFunction() {
		return nil
	}
	by := func(rows int) func() {
		return func() { s.window.first, s.window.isScrolled = s.window.first+rows, true }
	}
	return []widget.Binding{
		widget.Bind("J shift+down", "scroll the Shared panel", by(1)).Labelled("J K"),
		widget.Bind("K shift+up", "", by(-1)),
	}
}

// codeAndWords stands in for the diagram on a narrow screen, since a puzzle is solved by reading its code.
func (s *screen) codeAndWords(picture explore.Picture, width, height int) []string {
	const narrowest, widest = 26, 36
	wordsWidth := narrowest
	for _, word := range picture.Words {
		wordsWidth = max(wordsWidth, min(text.Width(word.Name+word.Value)+len("|  x |"), widest))
	}
	return widget.Beside(s.sourcePanel(picture, width-wordsWidth, height), s.wordsPanel(picture, wordsWidth, height))
}

// wordsPanel lists the shared words, in as many columns as fit.
func (s *screen) wordsPanel(picture explore.Picture, width, height int) []string {
	const columnWidth, gap = 38, "   "
	w, h := widget.Inside(width, height)
	columns, all := max(w/columnWidth, 1), picture.Words
	at, _ := s.replay.Position()
	panel := widget.Panel{Title: "Shared", Note: fmt.Sprintf("step %d", at), Edge: s.edge()}
	if room := max(columns*h, 1); len(all) > room {
		shown := s.window.over(all, room, at)
		first := s.window.first
		panel.Foot = theme.Faint.Paint(fmt.Sprintf("J K: %d-%d of %d", first+1, first+room, len(all)))
		all = shown
	}
	lines, each := make([]string, max(h, 1)), (w-len(gap)*(columns-1))/columns
	for i, word := range all {
		value := words.Line(word.Value)
		name := text.Cut(words.Line(word.Name), max(each-text.Width(value)-1, each/2))
		if word.Touched {
			value = theme.Selected.Paint(value)
		}
		if i >= len(lines) {
			lines[i%len(lines)] += gap
		}
		lines[i%len(lines)] += text.Fit(text.Spread(name, " "+value, each), each)
	}
	return panel.Draw(lines, width, height)
}
