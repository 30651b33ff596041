package handin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

// Lab is all the work that a student has done so far.
type Lab struct {
	parts []Part
	// Shortfalls say what is missing from it, and which of its tasks are not passed.
	Shortfalls []string
}

// Gather collects the saved progress, and the student's code in the current folder. It writes nothing, and runs
// neither measurements nor code. open, if not nil, is the exercise on screen, whose results go in too.
func Gather(host runner.Host, book *progress.Book, open *presets.Exercise) (*Lab, error) {
	listed, _ := presets.List() // Begun names those that cannot be read, if they have work
	begun, lost := book.Begun(listed)
	lab := &Lab{}
	var exercises []*presets.Exercise
	for _, p := range begun {
		e, err := p.Start(host, nil)
		if err != nil {
			lost = append(lost, err)
			continue
		}
		exercises = append(exercises, e)
	}
	exercises = append(exercises, onlyInFiles(host, listed, exercises)...)
	for _, e := range exercises {
		lab.add(e, book)
		if open != nil && open.Name == e.Name && open.Path == e.Path {
			lab.parts[len(lab.parts)-1].Report, _ = open.JSON() // the work counts without it
		}
	}
	for _, err := range lost {
		lab.Shortfalls = append(lab.Shortfalls, "an exercise that you began is left out: "+words.Line(err.Error()))
	}
	if lab.parts == nil {
		return nil, errors.Join(append(lost, errors.New("there is no work to hand in: no exercise has been begun, "+
			"and this folder has none of their .go files"))...)
	}
	return lab, nil
}

// onlyInFiles returns the exercises that have no progress, but whose code is in the current folder. It may have
// been written on another computer. A file that belongs to a begun exercise does not count.
func onlyInFiles(host runner.Host, listed []*presets.Preset, begun []*presets.Exercise) (found []*presets.Exercise) {
	taken := map[string]bool{}
	for _, e := range begun {
		for _, code := range codeOf(e) {
			taken[code.File] = true
		}
	}
	isWritten := func(code *task.Code) bool {
		if taken[code.File] || !files.IsFile(code.File) {
			return false
		}
		source, err := readCode(code.File)
		return err != nil || !task.IsStarter(code, source)
	}
	for _, p := range listed {
		if !slices.Contains(p.Kinds(), "code") {
			continue
		}
		if e, err := p.Start(host, nil); err == nil && slices.ContainsFunc(codeOf(e), isWritten) {
			found = append(found, e)
		}
	}
	return found
}

func codeOf(e *presets.Exercise) (all []*task.Code) {
	for _, s := range e.Steps {
		if t := s.Task(); t != nil && t.Code != nil {
			all = append(all, t.Code)
		}
	}
	return all
}

func readCode(file string) (string, error) {
	text, _, err := textfile.Read(file, task.LongestSource)
	return string(text), err
}

func (l *Lab) add(e *presets.Exercise, book *progress.Book) {
	book.Recall(e)
	book.RecallPredictions(e)
	for i, s := range e.Steps {
		var shortfall string
		switch t := s.Task(); {
		case t == nil:
		case t.Code != nil:
			shortfall = addCode(e, i, book)
		default:
			shortfall = answerShortfall(s)
		}
		if where := e.Name; shortfall != "" {
			if len(e.Steps) > 1 {
				where += fmt.Sprintf(", step %d", i+1)
			}
			l.Shortfalls = append(l.Shortfalls, where+": "+shortfall)
		}
	}
	l.parts = append(l.parts, partOf(e))
}

// answerShortfall judges a question or a puzzle, which takes no time.
func answerShortfall(s presets.Step) string {
	judged, err := s.Run(context.Background(), nil)
	switch mark := judged.Judgment().Mark; {
	case err != nil:
		return words.Line(err.Error())
	case mark == task.Passed || mark == task.Unmarked:
		return ""
	case s.Task().Puzzle != nil:
		return "the puzzle is not solved"
	case mark == task.Missing:
		return "the question has no answer"
	}
	return "the answer is not right"
}

// addCode gives a step the student's file, and says why it may not pass.
func addCode(e *presets.Exercise, step int, book *progress.Book) (shortfall string) {
	s := &e.Steps[step]
	code, work := s.Task().Code, s.Work()
	if !files.IsFile(code.File) {
		if book.WasPassed(e, step) {
			return "you passed it, but " + code.File + " is not in this folder; copy it here, and hand in again"
		}
		return code.File + " is not in this folder"
	}
	var err error
	if work.Source, err = readCode(code.File); err == nil {
		err = s.Give(work)
	}
	switch mark := book.MarkOfCode(e, step); {
	case err != nil:
		return "the code is left out: " + words.Line(err.Error())
	case mark == task.Passed:
		return ""
	case task.IsStarter(code, work.Source):
		return code.File + " is still the starter"
	case mark == "":
		return code.File + " has not been judged as it is now; open the exercise to see whether it passes"
	case mark == task.Undecided:
		return "the judge could not tell whether " + code.File + " passes"
	}
	return code.File + " does not pass"
}

// Contents says whose work the lab is, and which exercises are in it.
func (l *Lab) Contents(team Team) string {
	var names []string
	for _, part := range l.parts {
		names = append(names, part.Preset.Name)
	}
	return fmt.Sprintf("It has the work of %s on %s: %s.", team, words.Plural(len(names), "exercise"), words.And(names))
}

// Page says what is in the lab, and what is missing.
func (l *Lab) Page(team Team) doc.Page {
	if l.Shortfalls == nil {
		return doc.Page{doc.Paragraph{Text: l.Contents(team) + " Every task in them is done."}}
	}
	var shortfalls doc.Tight
	for _, shortfall := range l.Shortfalls {
		shortfalls = append(shortfalls, doc.Paragraph{Lead: "!", Role: theme.Caution, Text: shortfall + "."})
	}
	return doc.Page{doc.Paragraph{Text: l.Contents(team)}, shortfalls}
}

// Marshal returns the hand-in of the whole lab.
func (l *Lab) Marshal(team Team) ([]byte, error) {
	f := newFile(team)
	f.Exercises = l.parts
	return f.marshal()
}
