package session

import (
	"math"

	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/tui/internal/widget"
)

// NextHint opens one more of a step's hints, and shows all that are open. keep saves the progress.
func (s *Session) NextHint(step *presets.Step, keep func()) {
	if step.Task().Hints == nil {
		s.Say("This task has no hints.")
		return
	}
	step.OpenHints(step.Work().Hints + 1)
	keep()
	pager := s.Read("Hints", func(width int) []string { return step.Hints(s.ReportView(width)) })
	pager.StartAt(math.MaxInt32) // at the newest
	if step.Work().Hints < len(step.Task().Hints) {
		next := widget.Bind("h", "show one more hint", func() { s.NextHint(step, keep) })
		pager.Also = []widget.Binding{next.Hinted("next hint")}
	}
}
