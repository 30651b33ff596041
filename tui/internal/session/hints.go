package session

import "github.com/locklab/locklab/presets"

// NextHint opens one more of a step's hints, and shows all that are open.
func (s *Session) NextHint(step *presets.Step) {
	if step.Task().Hints == nil {
		s.Say("This task has no hints.")
		return
	}
	step.OpenHints(step.Work().Hints + 1)
	s.Read("Hints", func(width int) []string { return step.Hints(s.ReportView(width)) })
}
