package presets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
)

// assignment says what a puzzle or a code step asks for.
func (s Step) assignment() doc.Page {
	switch t := s.plan.Task; {
	case t.Puzzle != nil:
		return append(listingOf(t.Puzzle.Setup.Lock.Own), doc.Paragraph{
			Lead: "Your task:",
			Role: theme.Accent,
			Text: t.Puzzle.Aim(),
		})
	case t.Code != nil:
		lines := doc.Tight{
			doc.Paragraph{
				Lead: "Your task:",
				Role: theme.Accent,
				Text: "edit " + t.Code.File + ", in the current folder, until all of this is true.",
			},
		}
		for _, claim := range t.Code.Claims() {
			lines = append(lines, doc.Paragraph{Bullet: "  • ", Text: claim})
		}
		for _, goal := range s.plan.Lessons {
			lines = append(lines, doc.Paragraph{Bullet: "  • ", Text: goal.Claim})
		}
		return doc.Page{lines}
	}
	return nil
}

// listingOf shows a lock's file from its first declaration on.
func listingOf(lock *usercode.Lock) doc.Page {
	if lock == nil {
		return nil
	}
	var listing doc.Listing
	for i, line := range lock.Files[0].Lines() {
		first, _, _ := strings.Cut(line, " ")
		if listing != nil || slices.Contains([]string{"type", "func", "const", "var"}, first) {
			listing = append(listing, fmt.Sprintf("%2d  %s", i+1, strings.ReplaceAll(line, "\t", "  ")))
		}
	}
	return doc.Page{listing}
}

// Hints returns the hints that the student has asked for.
func (s Step) Hints(view View) []string { return view.Draw(s.hints()...) }

func (s Step) hints() (all doc.Page) {
	for i := range s.work.Hints {
		lead := fmt.Sprintf("Hint %d of %d:", i+1, len(s.plan.Task.Hints))
		all = append(all, leading(lead, theme.Caution, paragraphs(s.plan.Task.Hints[i]))...)
	}
	return all
}

var markRoles = map[task.Mark]theme.Role{
	task.Passed:    theme.Good,
	task.Failed:    theme.Bad,
	task.Undecided: theme.Caution,
	task.Missing:   theme.Faint,
}

func checkLine(mark task.Mark, claim string) doc.Block {
	return doc.Paragraph{Bullet: mark.Sign() + " ", Role: cmp.Or(markRoles[mark], theme.Faint), Text: claim}
}

// checklist has a line for each thing that a lock must do, as far as it has been judged.
func (s Step) checklist() doc.Page {
	if s.plan.Kind != expr.Code {
		return nil
	}
	j := s.judged
	var lines doc.Tight
	for i, claim := range s.plan.Task.Code.Claims() {
		mark := task.Missing
		if i < len(j.Claims) {
			mark = j.Claims[i]
		}
		lines = append(lines, checkLine(mark, claim))
	}
	for _, goal := range s.plan.Lessons {
		mark := task.Missing
		if j.Mark == task.Passed || j.Stage == task.Goals {
			marks := map[expr.Verdict]task.Mark{
				expr.Shown:     task.Passed,
				expr.NotShown:  task.Failed,
				expr.Undecided: task.Undecided,
			}
			mark = marks[s.runs[0].verdictOn(goal)]
		}
		lines = append(lines, checkLine(mark, goal.Claim))
	}
	return doc.Page{lines}
}

// outcome tells how the work was judged, and shows the evidence.
func (s Step) outcome(height int) doc.Page {
	j := s.judged
	switch {
	case !s.done || s.plan.Kind == expr.Question:
		return nil
	case j.played != nil && j.Mark == task.Missing:
		return nil
	case j.played != nil:
		lead := map[task.Mark]string{task.Passed: "Solved:", task.Failed: "Not yet:"}[j.Mark]
		return doc.Page{
			doc.Paragraph{Lead: lead, Role: markRoles[j.Mark], Text: j.Detail + "."}, pages.Schedule(j.played),
		}
	case j.Mark == task.Passed:
		passed := doc.Paragraph{Lead: "Passed.", Role: theme.Good, Text: s.coverage()}
		return slices.Concat(doc.Page{passed}, s.checklist(), s.figures(height))
	}
	leads := map[task.Stage]string{
		task.Compiling: "It does not compile:",
		task.Running:   "In the simulated run:",
	}
	lead := leads[j.Stage]
	if j.Mark == task.Undecided {
		lead = "Cannot tell:"
	}
	// Each line of a detail, such as one of the compiler's messages, is a paragraph.
	reason := strings.ReplaceAll(j.Detail, "\n", "\n\n")
	if j.Stage == task.Compiling {
		heading := doc.Paragraph{Lead: lead, Role: theme.Bad}
		return slices.Concat(doc.Page{heading}, s.blamedLines(), paragraphs(reason))
	}
	verdict := leading(cmp.Or(lead, "Not yet:"), markRoles[j.Mark], paragraphs(strings.TrimSuffix(reason, ".")+"."))
	return slices.Concat(verdict, s.blamedLines(), s.advice(), s.counterexample(), s.checklist(), s.figures(height))
}

// coverage says which schedules the student's lock or tests have passed.
func (s Step) coverage() string {
	found := s.judged.Verified
	if found.Bounds.Function {
		return "Each test was run under every schedule."
	}
	tried := schedulesTried(found.Bounds)
	if slices.Contains(s.plan.Task.Code.Rules, task.Fair) && found.Starves == nil {
		tried += " It saw no thread kept out for ever, but could not try enough turns to rule that out."
	}
	return tried
}

// blamedLines quotes the student's lines that a message names.
func (s Step) blamedLines() doc.Page {
	var listing doc.Listing
	file := usercode.File{Name: s.plan.Task.Code.File, Text: s.work.Source}
	for i, line := range file.Lines() {
		if slices.Contains(s.judged.Blamed, usercode.Line{File: file.Name, Number: i + 1}) {
			listing = append(listing, fmt.Sprintf("%d  %s", i+1, strings.TrimSpace(line)))
		}
	}
	if listing == nil {
		return nil
	}
	return doc.Page{listing}
}

// advice is what the teacher says of the first goal that was missed.
func (s Step) advice() doc.Page {
	for _, goal := range s.plan.Lessons {
		if s.judged.Stage == task.Goals && s.runs[0].verdictOn(goal) == expr.NotShown {
			return s.quoting(goal.Otherwise, s.runs[0])
		}
	}
	return nil
}

func (s Step) counterexample() doc.Page {
	const mostSteps = 60
	found := s.judged.Verified
	if found == nil || found.Trace == nil {
		return nil
	}
	lead, steps := "A simulated schedule that does it:", found.Trace.Steps
	if len(steps) > mostSteps {
		lead, steps = "The end of a simulated schedule that does it:", steps[len(steps)-mostSteps/2:]
	}
	page := doc.Page{doc.Tight{doc.Paragraph{Lead: lead, Role: theme.Simulated}, pages.Events(steps)}}
	if s.plan.Task.Code.HasTests() {
		page = append(page, doc.Paragraph{
			Text: "Thread A is the test, which comes with the exercise. It starts the other threads, " +
				"which Go calls goroutines, and may wait for them with a WaitGroup.",
		})
	}
	return page
}

// figures are those of the student's lock, if it has been timed.
func (s Step) figures(height int) doc.Page {
	if s.begun == 0 {
		return nil
	}
	return slices.Concat(s.caption(s.runs[0]), s.drawn(s.runs[0], height))
}

// isRewarded reports whether the step may tell its explanation, which would give a task away.
func (s Step) isRewarded() bool {
	isAnswered := s.plan.Kind == expr.Question && s.done && s.work.Answer != ""
	return s.plan.Task == nil || s.judged.Mark == task.Passed || isAnswered
}

// reward is the explanation of a task.
func (s Step) reward() (all doc.Page) {
	if !s.isRewarded() {
		return nil
	}
	if s.plan.Kind == expr.Question {
		lines := doc.Tight{doc.Paragraph{Lead: "Your answer:", Role: theme.Accent, Text: s.lettered()}}
		switch answer := s.answer(); {
		case answer < 0:
		case answer == s.chosen:
			lines = append(lines, doc.Paragraph{Lead: "Right.", Role: theme.Good})
		default:
			lines = append(lines, doc.Paragraph{
				Lead: "The answer is",
				Role: theme.Caution,
				Text: load.Letter(answer) + ") " + s.plan.Choices[answer],
			})
		}
		all = append(all, lines)
	}
	for _, goal := range s.plan.Lessons {
		all = append(all, s.quoting(goal.Shown, s.deciding())...)
	}
	all = append(all, s.quoting(s.plan.Explain, s.deciding())...)
	if code := s.plan.Task.Code; code != nil && code.Harness == "" {
		plan := s.plan.Plans[0]
		plan.Locks = append(slices.Clone(plan.Locks[1:]), s.judged.Lock)
		plan.Base.Duration, plan.Base.Repeat = 0, 0
		all = append(all, doc.Tight{
			doc.Paragraph{Text: "To race it yourself:"}, doc.Command(words.Line(report.CommandLine(plan, "compare"))),
		})
	}
	return all
}

// howToGoOn tells a reader without the screen how to give the work that a step still lacks.
func (e *Exercise) howToGoOn(s Step) doc.Page {
	t := s.plan.Task
	if s.isRewarded() || !s.done {
		return nil
	}
	again := "locklab preset " + words.Line(shell.Quote(cmp.Or(e.Path, e.Name)))
	text, command := "Give your answer, and one more --answer for each further question:", again+" --answer '...'"
	if t.Code != nil {
		text, command = "Edit "+t.Code.File+" and run this again, or have each save judged:", again+" --watch"
	} else if t.Puzzle != nil {
		text = "Type a schedule: A moves thread A one step, and B3 moves B three. 'locklab trace --help' has more. " +
			"Give one for each puzzle, as in:"
		command = again + " --schedule A2,B3"
	}
	lines := doc.Tight{doc.Paragraph{Text: text}, doc.Command(command)}
	if s.work.Hints < len(t.Hints) {
		lines = append(lines, doc.Paragraph{Text: fmt.Sprintf("For a hint, add --hint %d.", s.work.Hints+1)})
	}
	return doc.Page{lines}
}
