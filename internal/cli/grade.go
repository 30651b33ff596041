package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

const longestJudging = time.Hour

func (a *app) gradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grade FILE|FOLDER...",
		Short: "Judge students' hand-ins again, a row for each",
		Long: `Every lock, schedule and choice is judged again, against your own copy of the
exercise. A student's code is only ever interpreted, under limits of time and
memory. The exit status is 1 if a file could not be read.`,
		Example: `  locklab grade handins/
  locklab grade handins/ --preset lab3.toml -o grades.csv`,
	}
	outputs, grader := addOutput(cmd, report.CSV), handin.Grader{}
	assigned := cmd.Flags().String("preset", "",
		"the `EXERCISE` that you set, by name or file; else each hand-in's own name for it")
	cmd.Flags().DurationVar(&grader.TimeLimit, "time-limit", 20*time.Second,
		"the `TIME` that judging one task may take")
	completeFlag(cmd, "time-limit", cobra.NoFileCompletions)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		paths, err := handin.Collect(args)
		switch {
		case len(args) == 0:
			err = errors.New("name the hand-ins or their folder, as in 'locklab grade handins/'")
		case grader.TimeLimit <= 0 || grader.TimeLimit > longestJudging:
			err = errors.New("--time-limit: give a time of at most 1h, such as 20s")
		case err == nil && *assigned != "":
			grader.Assigned, err = presets.Find(*assigned)
		}
		if err != nil {
			return badUsage(err)
		}
		out, err := outputs.check()
		if err != nil {
			return err
		}
		grader.Presets, _ = presets.List() // a hand-in for one that is left out is marked as doubtful
		return a.grade(cmd.Context(), grader, paths, out)
	}
	return cmd
}

func (a *app) grade(ctx context.Context, grader handin.Grader, paths []string, out output) error {
	a.keepFromHere()
	progress, said := a.newProgress(), time.Now()
	rows, failure := grader.GradeAll(ctx, paths, func(finished int) {
		status := fmt.Sprintf("graded %d of %d", finished, len(paths))
		progress.show(float64(finished)/float64(len(paths)), status)
		if !isTerminal(a.stderr) && time.Since(said) > 5*time.Second {
			said = time.Now()
			a.say(status)
		}
	})
	progress.clear()
	unread := 0
	for _, row := range rows {
		if row.Error != "" {
			unread++
			a.say(row.Error)
		}
	}
	if failure != nil {
		a.say(fmt.Sprintf("only %d of %d were graded", len(rows), len(paths)))
	} else if unread > 0 {
		failure = fmt.Errorf("%d of %s could not be read", unread, words.Plural(len(rows), "hand-in"))
	}
	return cmp.Or(a.deliverGrades(rows, out), failure)
}

func (a *app) deliverGrades(rows []handin.Row, out output) (err error) {
	var data []byte
	switch out.format {
	case report.JSON:
		data, err = files.MarshalJSON(struct {
			Grades []handin.Row `json:"grades"`
		}{rows})
	case report.CSV:
		data, err = handin.CSV(rows)
	default:
		data = []byte(text.Join(a.view(out).Draw(handin.Page(rows))))
	}
	if err != nil {
		return err
	}
	return a.deliver(out, data)
}

func (a *app) judgeCommand() *cobra.Command {
	return &cobra.Command{Use: handin.JudgeCommand, Hidden: true, RunE: func(cmd *cobra.Command, _ []string) error {
		host, err := runner.Local()
		if err != nil {
			return err
		}
		return handin.Judge(cmd.Context(), host, a.stdin, a.stdout)
	}}
}
