package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/sheet"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

const longestJudging = time.Hour

type gradeFlags struct {
	grader    grading.Grader
	assigned  []string
	by, marks string
	strict    bool
}

func (a *app) gradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grade FILE|FOLDER...",
		Short: "Judge students' hand-ins again, and add up their points",
		Long: `It reads hand-ins, folders, zip archives from a course platform, and bare .go files.
Every lock, schedule and choice is judged again, against your own copy of the
exercise. A student's code is only ever interpreted, under limits of time and
memory. The exit status is 1 if a file could not be read.`,
		Example: `  locklab grade handins/
  locklab grade download.zip --by student -o grades.csv
  locklab grade handins/ --preset write-tas --preset lab3.toml --by student
  locklab grade handins/ --format marks -o marks.csv
  locklab grade handins/ --marks marks.csv --by student
  locklab grade tas.go --preset write-tas --strict`,
	}
	outputs, f, flags := addOutput(cmd, sheet.Formats...), &gradeFlags{}, cmd.Flags()
	flags.StringArrayVar(&f.assigned, "preset", nil,
		"an `EXERCISE` that you set, by name or file; repeat it for each. Without it, all that were handed in")
	flags.StringVar(&f.by, "by", "file", "give a row to each `UNIT`: student, or file for each exercise in each file")
	flags.StringVar(&f.marks, "marks", "", "take your marks for written answers from this CSV `FILE`")
	flags.BoolVar(&f.strict, "strict", false, "exit with status 1 unless every task is passed")
	flags.BoolVar(&f.grader.CurrentRules, "current-rules", false,
		"judge hand-ins from an earlier locklab by the course as it is now")
	flags.DurationVar(&f.grader.TimeLimit, "time-limit", 20*time.Second, "the `TIME` that judging one task may take")
	completeFlag(cmd, "time-limit", cobra.NoFileCompletions)
	completeFlag(cmd, "by", cobra.FixedCompletions([]string{"file", "student"}, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		marks, err := f.check(args)
		if err != nil {
			return badUsage(err)
		}
		out, err := outputs.check()
		if err != nil {
			return err
		}
		if err := grading.CheckReplacing(out.path); err != nil {
			return badUsage(fmt.Errorf("--output: %w", err))
		}
		if f.grader.Host, err = runner.Local(); err != nil {
			return err
		}
		f.grader.Presets, _ = presets.List() // a hand-in for one that is left out is marked as doubtful
		f.grader.Output, _ = a.stdout.Stat() // the shell may have made it in the folder of hand-ins
		if out.path != "" {
			f.grader.Output, _ = os.Stat(out.path)
		}
		f.grader.IsOneSubmission = out.format == report.Gradescope
		f.grader.ByStudent = f.by == "student" || f.grader.IsOneSubmission
		class, err := f.grader.Read(cmd.Context(), args)
		if err != nil {
			return badUsage(err)
		}
		grades := sheet.Sheet{Class: class, ByStudent: f.grader.ByStudent}
		if err := grades.Check(out.format); err != nil {
			return badUsage(err)
		}
		err = a.grade(cmd.Context(), grades, marks, out)
		if err == nil && f.strict {
			return grades.CheckPassed()
		}
		return err
	}
	return cmd
}

func (f *gradeFlags) check(args []string) (marks []grading.Mark, err error) {
	switch {
	case len(args) == 0:
		return nil, errors.New("name the hand-ins or their folder, as in 'locklab grade handins/'")
	case f.grader.TimeLimit <= 0 || f.grader.TimeLimit > longestJudging:
		return nil, errors.New("--time-limit: give a time of at most 1h, such as 20s")
	case f.by != "file" && f.by != "student":
		return nil, fmt.Errorf("--by: %s is unknown; it takes file or student", words.Quote(f.by))
	}
	if err := f.grader.Assign(f.assigned); err != nil || f.marks == "" {
		return nil, err
	}
	if marks, err = grading.ReadMarks(f.marks); err != nil {
		return nil, fmt.Errorf("--marks: %w", err)
	}
	return marks, nil
}

func (a *app) grade(ctx context.Context, grades sheet.Sheet, marks []grading.Mark, out output) error {
	a.keepFromHere()
	progress, said := a.newProgress(), time.Now()
	failure := grades.Judge(ctx, func(judged, total int) {
		status := fmt.Sprintf("judged %d of %s", judged, words.Plural(total, "different answer"))
		progress.show(float64(judged)/float64(total), status)
		if !isTerminal(a.stderr) && time.Since(said) > 5*time.Second {
			said = time.Now()
			a.say(status)
		}
	})
	progress.clear()
	unused, mistaken := grades.Mark(marks)
	warnings, unread := grades.Warnings(unused)
	for _, warning := range warnings {
		a.say(warning)
	}
	if failure != nil {
		shortfall, hasGrades := grades.Shortfall(out.format)
		a.say(shortfall)
		if !hasGrades {
			return failure
		}
	}
	data, err := grades.Write(out.format, a.view(out))
	if err == nil {
		err = a.deliver(out, data)
	}
	return cmp.Or(err, failure, errors.Join(mistaken, unread))
}

func (a *app) judgeCommand() *cobra.Command {
	return &cobra.Command{Use: grading.JudgeCommand, Hidden: true, RunE: func(cmd *cobra.Command, _ []string) error {
		host, err := runner.Local()
		if err != nil {
			return err
		}
		return grading.Judge(cmd.Context(), host, a.stdin, a.stdout)
	}}
}
