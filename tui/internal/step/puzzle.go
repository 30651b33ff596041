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
	if s.puzzle == nil || s.replay.IsProgram() {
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

func (s *screen) puzzleKeys() []widget.Binding {
	toExercise := func() { s.Open(session.Destination{Screen: session.Presets}) }
	move := s.act("enter", "move the chosen thread one step; A to F move that thread", explore.Next).Hinted("move")
	if s.isSolved() {
		move = widget.Bind("enter", "go on with the exercise", toExercise).Hinted("lesson")
	}
	hint := widget.Bind("h", "show one more hint", func() { s.NextHint(s.puzzle.Step); s.puzzle.Keep() }).Hinted("hint")
	// Go's atomics leave no store to buffer, so small letters are free to move threads too.
	isPlainGo := s.replay.Setup().Lock.Kind().FromFile
	threads, others := s.threadKeys(!isPlainGo)
	if isPlainGo {
		for t := range s.replay.Setup().Threads {
			threads = append(threads, widget.Bind(string(rune('a'+t)), "", func() { s.take(explore.Step{Thread: t}) }))
		}
	}
	return slices.Concat(threads, []widget.Binding{
		move,
		widget.Bind("left u backspace", "undo a step; → redoes it", func() { s.skip(-1) }).Labelled("←").Hinted("undo"),
		widget.Bind("right", "", func() { s.skip(1) }),
		hint,
		widget.Bind("esc", "go back to the exercise", toExercise).Hinted("back"),
		widget.Bind("home 0", "start again", s.restart).Hinted("restart"),
		widget.Bind("o", "leave the puzzle, and open a scene or lock", s.pickScene),
		s.timeoutKey(),
	}, others)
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
		return text.Wrap("You are the scheduler. "+
			"Choose a thread with ↑↓, and let it take its next step with enter. ← takes a step back.", width)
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

// codeAndWords stands in for the diagram on a narrow screen, since a puzzle is solved by reading its code.
func (s *screen) codeAndWords(picture explore.Picture, width, height int) []string {
	const narrowest, widest = 26, 36
	wordsWidth := narrowest
	for _, word := range picture.Words {
		wordsWidth = max(wordsWidth, min(text.Width(word.Name+word.Value)+len("|  x |"), widest))
	}
	return widget.Beside(s.sourcePanel(picture, width-wordsWidth, height), s.wordsPanel(picture, wordsWidth, height))
}

// wordsPanel lists the shared words, in as many columns as fit. If that is not all, it has the one last touched.
func (s *screen) wordsPanel(picture explore.Picture, width, height int) []string {
	const columnWidth, gap = 38, "   "
	w, h := widget.Inside(width, height)
	columns, all := max(w/columnWidth, 1), picture.Words
	at, _ := s.replay.Position()
	panel := widget.Panel{Title: "Shared", Note: fmt.Sprintf("step %d", at), Edge: s.edge()}
	if room := max(columns*h, 1); len(all) > room {
		touched := slices.IndexFunc(all, func(word explore.Word) bool { return word.Touched })
		panel.Foot = theme.Faint.Paint(fmt.Sprintf("%d of %d", room, len(all)))
		all = all[max(touched+1-room, 0):][:room]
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
