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

	"github.com/locklab/locklab/internal/course/batch"
	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

// workFlags give a student's work without the screen.
type workFlags struct {
	batch.Work
	watch  bool
	handIn string
	names  batch.Names
	team   handin.Team // once checked
}

func addWork(cmd *cobra.Command) *workFlags {
	f, flags := &workFlags{}, cmd.Flags()
	flags.StringArrayVar(&f.Answers, "predict", nil,
		"your `ANSWER` to a question: a choice's letter, or words; repeat it for each question")
	flags.Var(flags.Lookup("predict").Value, "answer", "the same as --predict `ANSWER`")
	flags.StringArrayVar(&f.Schedules, "schedule", nil,
		"your `STEPS` for a puzzle, such as A2,B3; repeat it for each puzzle")
	flags.IntVar(&f.Hints, "hint", 0, "show the first `N` hints of the first task that is not passed")
	flags.BoolVar(&f.watch, "watch", false, "judge your lock again on every save")
	flags.StringVar(&f.handIn, "hand-in", "",
		"save your work in one `FILE` for a teacher; with no exercise named, all your work so far")
	flags.StringVar(&f.names.Name, "name", "", "your `NAME`, for --hand-in")
	flags.StringVar(&f.names.ID, "id", "", "your student `ID`, for --hand-in")
	flags.StringArrayVar(&f.names.Partners, "partner", nil, "a partner's `NAME`, for --hand-in; repeat it for each")
	flags.StringArrayVar(&f.names.PartnerIDs, "partner-id", nil, "the student `ID` of each --partner, in order")
	for _, name := range []string{"predict", "answer", "schedule", "hint", "name", "id", "partner", "partner-id"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
	return f
}

// needsText reports whether a flag has no meaning on the screen.
func (f *workFlags) needsText() bool {
	return f.Schedules != nil || f.Hints != 0 || f.watch || f.handIn != "" || f.names.AreGiven()
}

func (f *workFlags) check(preset *presets.Preset, out output) error {
	switch {
	case f.Hints < 0:
		return errors.New("--hint: count from 1")
	case f.watch && !slices.Contains(preset.Kinds(), "code"):
		return fmt.Errorf("--watch: %s asks for no code", preset.Name)
	case f.watch && (f.handIn != "" || out.path != ""):
		return errors.New("--watch only prints; run again without it to save a file")
	}
	return f.checkHandIn(preset.Name, out)
}

// checkHandIn takes the name of the exercise, or "" for the whole lab.
func (f *workFlags) checkHandIn(exercise string, out output) (err error) {
	switch {
	case f.handIn == "" && f.names.AreGiven():
		return errors.New("--name, --id and --partner go with --hand-in FILE.json")
	case f.handIn == "":
		return nil
	case files.IsStdout(f.handIn) || filepath.Clean(f.handIn) == filepath.Clean(out.path):
		return errors.New("--hand-in needs a file of its own, such as mine.json")
	}
	if f.team, err = f.names.Team(); err != nil {
		return err
	}
	if err := handin.CheckPath(f.handIn, exercise, f.team[0]); err != nil {
		return fmt.Errorf("--hand-in: %w", err)
	}
	return nil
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
	data, err := handin.Marshal(e, f.team)
	if err != nil {
		return err
	}
	if open := handin.Shortfall(e); open != "" {
		defer a.say(open)
	}
	return a.saveHandIn(f.handIn, data)
}

// handInLab saves all the work so far in one file.
func (a *app) handInLab(f *workFlags) error {
	if err := f.checkHandIn("", output{}); err != nil {
		return badUsage(err)
	}
	host, err := runner.Local()
	if err != nil {
		return err
	}
	book := progress.Open()
	a.sayNotice(book)
	lab, err := handin.Gather(host, book, nil)
	if err != nil {
		return badUsage(err)
	}
	data, err := lab.Marshal(f.team)
	if err == nil {
		err = a.saveHandIn(f.handIn, data)
	}
	if err != nil {
		return err
	}
	return a.print(text.Join(a.view(output{}).Draw(lab.Page(f.team))))
}

func (a *app) saveHandIn(path string, data []byte) error {
	kept, err := handin.KeepEarlier(path)
	if err != nil {
		return err
	}
	if kept != "" {
		a.say("your earlier hand-in is kept as " + words.Line(kept))
	}
	if !strings.EqualFold(filepath.Ext(path), ".json") {
		defer a.say("warning: grading finds only hand-ins whose names end in .json; rename it before you send it")
	}
	return a.deliver(output{path: path}, data)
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
