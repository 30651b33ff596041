package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

func (s *screen) rules() *task.Puzzle { return s.puzzle.Step.Task().Puzzle }

func (s *screen) isSolved() bool { return s.puzzle != nil && s.rules().Reached(s.replay) != "" }

// marksMisses is false in a puzzle: no goal depends on them, and the first puzzles come before they are taught.
func (s *screen) marksMisses() bool { return s.puzzle == nil && !s.showsFunction() }

// nextCall words a step that only calls the lock, since a puzzle counts it and no line runs.
func (s *screen) nextCall(thread explore.Thread) string {
	switch {
	case s.replay.IsProgram() && thread.Activity == explore.Done && thread.At.Line > 0:
		return "will check the result, once all are done"
	case s.replay.IsProgram() && thread.Activity == explore.Idle:
		return "will start"
	case s.puzzle == nil:
		return ""
	}
	const ask, release = "will ask for the lock", "will begin to release it"
	offers := map[explore.Activity]string{
		explore.Idle:    ask,
		explore.GaveUp:  ask,
		explore.Holding: release,
		explore.Reading: release,
	}
	return offers[thread.Activity]
}

// openPuzzle takes up an attempt where it was left. A winning one can be stepped through again.
func (s *screen) openPuzzle(puzzle *session.Puzzle) {
	replay, err := puzzle.Step.Task().Puzzle.Play(puzzle.Step.Work().Schedule)
	if err != nil {
		s.Say(err.Error())
		return
	}
	at, _ := replay.Position()
	s.show(replay, explore.Scene{})
	s.puzzle = puzzle
	s.skip(at)
	if s.isSolved() {
		s.record()
		replay.GoTo(0)
		s.Say("You have solved this before. → shows how, and a move starts another try.")
	}
}

func (s *screen) moveInPuzzle(step explore.Step) error {
	if s.isSolved() {
		return errors.New("it is solved: enter goes on, and ← takes a step back")
	}
	err := s.rules().Move(s.replay, step)
	if s.isSolved() {
		s.record()
	}
	return err
}

// record gives the exercise the schedule so far, unless it has a better one.
func (s *screen) record() {
	step := s.puzzle.Step
	if at, _ := s.replay.Position(); step.IsComplete() && (!s.isSolved() || at >= step.Judgment().Length) {
		return
	}
	work := step.Work()
	work.Schedule = s.replay.Schedule().String()
	err := step.Give(work)
	if err == nil {
		*step, err = step.Run(context.Background(), nil)
	}
	if err != nil {
		s.Say(err.Error())
	}
	s.puzzle.Keep()
}

// puzzleKeys mean the same in every puzzle, and what they mean outside one.
func (s *screen) puzzleKeys() []widget.Binding {
	toExercise := func() { s.Open(session.Destination{Screen: session.Presets}) }
	moves, enter := s.moveKeys(), s.enterKey()
	var first []widget.Binding
	if s.isSolved() {
		first = []widget.Binding{widget.Bind("enter", "go on with the exercise", toExercise).Hinted("lesson")}
	} else {
		moves[0] = moves[0].Hinted("move")
	}
	buffer, flush := s.bufferKeys()
	if s.replay.Setup().Lock.Kind().FromFile {
		const noBuffer = "This lock has no store buffer."
		buffer = widget.Bind("b", "", func() { s.Say(noBuffer + " To move thread B, type a capital B.") })
		flush = widget.Bind("f", "", func() { s.Say(noBuffer) })
	} else if s.isAboutNodes(s.replay.Picture()) {
		buffer = buffer.Hinted("") // the diagram hides the code, so the key for the source needs the room
	}
	hint := widget.Bind("h", "show one more hint", func() { s.NextHint(s.puzzle.Step, s.puzzle.Keep) }).Hinted("hint")
	keys := slices.Concat(first, moves, []widget.Binding{
		buffer,
		widget.Bind("left u backspace", "undo a step; → redoes it", func() { s.skip(-1) }).Labelled("←").Hinted("undo"),
		widget.Bind("right", "", func() { s.skip(1) }),
		hint,
		widget.Bind("esc", "go back to the exercise", toExercise).Hinted("back"),
	}, s.steeringKeys(), s.choosingKeys(), s.scrollKeys(), []widget.Binding{
		flush,
		widget.Bind("home 0", "start again", s.restart).Hinted("restart"),
		widget.Bind("o", "leave the puzzle, and open a scene or lock", s.pickScene),
		s.timeoutKey(),
		s.cachesKey().Hinted(""),
		widget.Bind("a c d e", "", func() { s.Say("To move a thread, type its letter as a capital, such as A.") }),
	})
	if first == nil {
		keys = append(keys, enter)
	}
	return keys
}

// goalLines stay above a puzzle.
func (s *screen) goalLines(width int) []string {
	goal := task.Aims[s.rules().Goal] + "."
	if shortest := s.rules().Shortest; shortest > 0 {
		goal += theme.Faint.Paint(fmt.Sprintf(" Shortest known: %d steps.", shortest))
	}
	return text.Wrap(theme.Accent.Paint("Goal: ")+goal, width)
}

// puzzleNews is what story tells in place of a finding. It is nil if there is nothing to tell.
func (s *screen) puzzleNews(width int) []string {
	switch j := s.rules().Judge(s.replay); {
	case j.Mark == task.Passed:
		return text.Wrap(theme.Good.Badge("SOLVED")+" "+words.Line(j.Detail)+".", width)
	case j.Mark == task.Missing:
		return text.Wrap("You are the scheduler. Type a thread's capital letter, such as A, to let it take its "+
			"next step. Or choose it with ↑↓, and press enter. ← takes a step back.", width)
	case s.replay.Finding() != nil:
		return theme.Caution.Wrap(words.Capital(words.Line(j.Detail))+". ← takes a step back.", width)
	case s.replay.Finished():
		return theme.Caution.Wrap("All threads are done, and the goal is not reached. "+
			"← takes a step back, and home starts again.", width)
	}
	return nil
}

func (s *screen) isAboutNodes(picture explore.Picture) bool {
	if lock := s.replay.Setup().Lock; lock.Kind().FromFile {
		return lock.Own.TakesNode
	}
	return len(picture.Nodes) > 0
}
