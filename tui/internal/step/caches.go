package step

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/widget"
)

func (s *screen) cachesKey() widget.Binding {
	hint := "caches"
	if s.showsCaches {
		hint = "lock"
	}
	return widget.Bind("m", "show the caches and the memory, or the lock again", func() {
		if s.showsFunction() {
			s.Say(words.Capital(pages.NoCachesInFunction) + ".")
		} else {
			s.showsCaches = !s.showsCaches
		}
	}).Hinted(hint)
}

// busRows are kept for what the bus carries, so that the picture stays still from step to step.
const busRows = 2

// cachesHeight is what the panel needs to leave nothing out at any known step.
func (s *screen) cachesHeight(width int) int {
	at, known := s.replay.Position()
	defer s.replay.GoTo(at)
	w, _ := widget.Inside(width, 0)
	const borders, tallest = 2, 1000
	s.replay.GoTo(known)
	return len(pages.DrawCaches(s.replay.Caches(), s.replay.Picture().Threads, w, tallest)) + busRows + borders
}

func (s *screen) cachesPanel(picture explore.Picture, width, height int) []string {
	panel, caches := s.mainPanel(), s.replay.Caches()
	panel.Title = "Simulated caches · " + panel.Title
	panel.Foot = theme.Faint.Paint(pages.CacheCaveat(s.replay))
	w, h := widget.Inside(width, height)
	bus := pages.BusText(caches, w)
	bus = text.Fill(bus[max(len(bus)-h/3, 0):], max(min(len(bus), h/3), busRows))
	grid := pages.DrawCaches(caches, picture.Threads, w, h-len(bus))
	margin := text.Spaces((w - text.Widest(grid)) / 2)
	for i, line := range grid {
		grid[i] = margin + line
	}
	spare := max(h-len(grid)-len(bus), 0)
	return panel.Draw(slices.Concat(make([]string, spare/2), grid, make([]string, spare-spare/2), bus), width, height)
}
