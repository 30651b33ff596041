package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/presets"
)

// workFlags give a student's work without the screen.
type workFlags struct {
	answers, schedules []string
	hints              int
	watch              bool
	handIn, name       string
}

func addWork(cmd *cobra.Command) *workFlags {
	f, flags := &workFlags{}, cmd.Flags()
	flags.StringArrayVar(&f.answers, "predict", nil,
		"your `ANSWER` to a question: a choice's letter, or words; repeat it for each question")
	flags.Var(flags.Lookup("predict").Value, "answer", "the same as --predict `ANSWER`")
	flags.StringArrayVar(&f.schedules, "schedule", nil,
		"your `STEPS` for a puzzle, such as A2,B3; repeat it for each puzzle")
	flags.IntVar(&f.hints, "hint", 0, "show the first `N` hints of the first task that is not passed")
	flags.BoolVar(&f.watch, "watch", false, "judge your lock again on every save")
	flags.StringVar(&f.handIn, "hand-in", "", "save your work and results in one `FILE` for a teacher")
	flags.StringVar(&f.name, "name", "", "your `NAME`, for --hand-in")
	for _, name := range []string{"predict", "answer", "schedule", "hint", "name"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
	return f
}

// needsText reports whether a flag has no meaning on the screen.
func (f *workFlags) needsText() bool {
	return f.schedules != nil || f.hints != 0 || f.watch || f.handIn != "" || f.name != ""
}

func (f *workFlags) check(preset *presets.Preset, out output) error {
	switch {
	case f.hints < 0:
		return errors.New("--hint: count from 1")
	case f.watch && !slices.Contains(preset.Kinds(), "code"):
		return fmt.Errorf("--watch: %s asks for no code", preset.Name)
	case f.watch && (f.handIn != "" || out.path != ""):
		return errors.New("--watch only prints; run again without it to save a file")
	case f.handIn == "" && f.name != "":
		return errors.New("--name goes with --hand-in FILE.json")
	case f.handIn == "":
		return nil
	case files.IsStdout(f.handIn) || filepath.Clean(f.handIn) == filepath.Clean(out.path):
		return errors.New("--hand-in needs a file of its own, such as mine.json")
	}
	if err := handin.CheckName(f.name); err != nil {
		return fmt.Errorf(`%w, as in --name "Ada Lovelace"`, err)
	}
	if err := handin.CheckPath(f.handIn, preset.Name, f.name); err != nil {
		return fmt.Errorf("--hand-in: %w", err)
	}
	return nil
}

// give hands the answers to the steps that ask, and the schedules to the puzzles, in order.
func (f *workFlags) give(e *presets.Exercise) error {
	questions, puzzles, hasHints := 0, 0, false
	for i := range e.Steps {
		step := &e.Steps[i]
		if question, _ := step.Question(); question != "" {
			questions++
			if questions <= len(f.answers) {
				if err := step.Predict(f.answers[questions-1]); err != nil {
					return fmt.Errorf("--predict: question %d: %w", questions, err)
				}
			}
		}
		t := step.Task()
		hasHints = hasHints || t != nil && t.Hints != nil
		if t == nil || t.Puzzle == nil {
			continue
		}
		puzzles++
		if work := step.Work(); puzzles <= len(f.schedules) && f.schedules[puzzles-1] != "" {
			work.Schedule = f.schedules[puzzles-1]
			if err := step.Give(work); err != nil {
				return fmt.Errorf("--schedule: puzzle %d: %w", puzzles, err)
			}
		}
	}
	switch {
	case len(f.answers) > questions:
		return fmt.Errorf("--predict: %s asks %s, and you gave %s",
			e.Name, words.Plural(questions, "question"), words.Plural(len(f.answers), "answer"))
	case len(f.schedules) > puzzles:
		return fmt.Errorf("--schedule: %s has %s, and you gave %s",
			e.Name, words.Plural(puzzles, "puzzle"), words.Plural(len(f.schedules), "schedule"))
	case f.hints > 0 && !hasHints:
		return fmt.Errorf("--hint: %s has no hints", e.Name)
	}
	return nil
}

// giveHints opens the hints of the first task that has some and is not passed.
func (f *workFlags) giveHints(e *presets.Exercise) {
	for i, step := range e.Steps {
		if t := step.Task(); t != nil && t.Hints != nil && !step.IsComplete() {
			e.Steps[i].OpenHints(f.hints)
			return
		}
	}
}

// fetchCode gives each code step the student's file, which starts as the starter. It returns what it read.
func (a *app) fetchCode(e *presets.Exercise) (load.Texts, error) {
	texts := load.Texts{}
	var failures []error
	for i := range e.Steps {
		if t := e.Steps[i].Task(); t != nil && t.Code != nil {
			isNew, err := e.Steps[i].FetchCode(texts)
			if isNew {
				a.say("wrote " + t.Code.File + " for you to start from")
			}
			failures = append(failures, err)
		}
	}
	return texts, errors.Join(failures...)
}

func (a *app) sayNotice(book *progress.Book) {
	if notice := book.Notice(); notice != "" {
		a.say(notice)
	}
}

func (a *app) handIn(e *presets.Exercise, f *workFlags) error {
	data, err := handin.Marshal(e, f.name)
	if err != nil {
		return err
	}
	kept, err := handin.KeepEarlier(f.handIn)
	if err != nil {
		return err
	}
	if kept != "" {
		a.say("your earlier hand-in is kept as " + words.Line(kept))
	}
	if open := handin.Shortfall(e); open != "" {
		defer a.say(open)
	}
	return a.deliver(output{path: f.handIn}, data)
}

// resetProgress forgets one preset, or with nil all of them, if the user agrees.
func (a *app) resetProgress(ctx context.Context, preset *presets.Preset) error {
	book := progress.Open()
	a.sayNotice(book)
	what := "your progress in " + words.Plural(book.Count(), "exercise")
	if preset != nil {
		what = "your progress in " + preset.Name
	}
	if book.Count() == 0 {
		a.say("there is no saved progress")
		return nil
	}
	fmt.Fprintf(a.stderr, "Forget %s? Your own files stay. [y/N] ", what)
	typed := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(a.stdin).ReadString('\n') // no answer is a no
		typed <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case answer := <-typed:
		if !isTerminal(a.stdin) {
			fmt.Fprintln(a.stderr)
		}
		if answer != "y" && answer != "yes" {
			a.say("nothing was forgotten; answer y to forget it")
			return nil
		}
	}
	if err := book.Forget(preset); err != nil {
		return err
	}
	a.say("forgot " + what)
	return nil
}
