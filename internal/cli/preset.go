package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/locklab/locklab/internal/course/batch"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui"
)

type presetFlags struct {
	settings        *settingFlags
	outputs         *outputFlags
	hosts           *hostFlags
	work            *workFlags
	allowed         []string
	template, reset bool
	strict          bool
}

func (a *app) presetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "preset [NAME|FILE]",
		Short: "Take the lab course, or run an exercise of your own",
		Long: `An exercise asks a question, runs an experiment, and explains it with the figures
just measured. Some have you write a lock, or find the schedule that breaks one.
It runs on screen in a terminal, and as text in a pipe or with --format. With no
name, this lists the exercises, and which of them you have done.

An exercise with lessons takes --duration, --repeat, --seed, --cpus and --machine.
A preset that is only a setup takes every setting.`,
		Example: `  locklab preset                                list the course
  locklab preset lost-updates                   take the first exercise
  locklab preset tas-vs-ttas --predict b -o report.md
  locklab preset write-tas --watch              judge tas.go on every save
  locklab preset break-flag --schedule A2,B
  locklab preset --hand-in ada.json --name "Ada Lovelace" --id 1815
  locklab preset tas-vs-ttas --template -o mine.toml
  locklab preset mine.toml`,
		Args:              atMostArgs(1),
		ValidArgsFunction: completePresets,
	}
	f := &presetFlags{work: addWork(cmd), outputs: addOutput(cmd, report.Markdown)}
	cmd.Flags().BoolVar(&f.reset, "reset", false, "forget your saved progress, or that of one exercise, after asking")
	cmd.Flags().BoolVar(&f.template, "template", false, "write out the preset's file, to start your own from")
	cmd.Flags().BoolVar(&f.strict, "strict", false,
		"run as text, and exit with status 1 unless every task is passed and every lesson shown")
	cmd.Flags().StringArrayVar(&f.allowed, "allow", nil,
		"let the preset run the lock in this Go `FILE` on real cores, with your rights")
	// Students seldom need these, so they come last in the help.
	f.settings, f.hosts = a.addSweeps(cmd), addHosts(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		overrides, err := f.overrides()
		if err != nil {
			return err
		}
		forRunning := len(overrides) > 0 || f.work.Answers != nil || f.work.needsText() || f.allowed != nil || f.strict
		if f.work.watch {
			preflight.Enable()
		}
		if f.strict && f.work.watch {
			return badUsage(errors.New("--watch never ends, so --strict has no status to give; leave one out"))
		}
		if f.reset && (forRunning || f.template) {
			return badUsage(errors.New("--reset takes no other flag"))
		}
		if f.reset && len(args) == 0 {
			return a.resetProgress(cmd.Context(), nil)
		}
		if len(args) == 0 && (f.work.handIn != "" || f.work.names.AreGiven()) {
			if other := otherFlag(cmd, "hand-in", "name", "id", "partner", "partner-id"); other != "" {
				return badUsage(fmt.Errorf("--%s needs an exercise, and a hand-in of all your work runs none; "+
					"leave it out, or name the exercise", other))
			}
			return a.handInLab(f.work)
		}
		if len(args) == 0 {
			if forRunning || f.template {
				return badUsage(errors.New(
					"these flags need an exercise, as in 'locklab preset lost-updates'; with no flags it lists them"))
			}
			return a.listPresets(cmd.Context(), f)
		}
		preset, err := presets.Find(args[0])
		switch {
		case err != nil:
			return badUsage(err)
		case f.reset:
			return a.resetProgress(cmd.Context(), preset)
		case !f.template:
			for _, warning := range preset.Warnings {
				a.say("warning: " + warning)
			}
			return a.runPreset(cmd.Context(), preset, overrides, f)
		case forRunning || f.outputs.given():
			return badUsage(errors.New("--template copies the file as it is, and goes only with --output"))
		}
		return a.copyPreset(preset, f.outputs.path)
	}
	return cmd
}

// otherFlag returns a flag of the command that was given and is not among those allowed, or "".
func otherFlag(cmd *cobra.Command, allowed ...string) (other string) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && !slices.Contains(allowed, flag.Name) {
			other = flag.Name
		}
	})
	return other
}

func (f *presetFlags) overrides() (presets.Overrides, error) {
	plan, err := f.settings.plan(nil)
	overrides := presets.Overrides{}
	for _, setting := range experiment.Table() {
		if f.settings.given(setting.Name) {
			overrides[setting.Name] = plan.Get(setting)
		}
	}
	return overrides, err
}

func (f *presetFlags) onScreen(a *app) bool {
	return a.interactive() && !f.outputs.given() && f.outputs.path == "" && !f.work.needsText() && !f.strict
}

// showPresets opens the Presets screen on an exercise, or with nil on the list.
func (a *app) showPresets(ctx context.Context, host runner.Host, f *presetFlags, exercise *presets.Exercise) error {
	options := f.hosts.screenOptions(host)
	options.Start = tui.Destination{Screen: tui.ScreenPresets, Exercise: exercise}
	return a.showScreens(ctx, options)
}

func (a *app) copyPreset(preset *presets.Preset, path string) error {
	if path == "" || files.IsStdout(path) {
		return a.print(words.Printable(string(preset.Source())))
	}
	if files.IsFile(path) {
		return badUsage(fmt.Errorf("--output: %s exists, and may be your own work; name another file",
			words.Line(path)))
	}
	presets.MakeFolderFor(path)
	if err := files.CheckPath(path); err != nil {
		return badUsage(fmt.Errorf("--output: %w", err))
	}
	return a.deliver(output{path: path}, preset.Source())
}

func (a *app) runPreset(
	ctx context.Context, preset *presets.Preset, overrides presets.Overrides, f *presetFlags,
) error {
	out, err := f.outputs.check()
	if err != nil {
		return err
	}
	if err := f.work.check(preset, out); err != nil {
		return badUsage(err)
	}
	f.hosts.onScreen = f.onScreen(a)
	host, release, err := f.hosts.open(ctx)
	if err != nil {
		return err
	}
	defer release()
	for _, path := range f.allowed {
		allowed := preset.Allow(path)
		if allowed == nil {
			return badUsage(fmt.Errorf("--allow: %s has no lock from %s", preset.Name, words.Line(path)))
		}
		machine := cmp.Or(experiment.Machine(overrides[experiment.SettingMachine]), experiment.Real)
		err := a.compileUserLocks(ctx, host, machine, allowed)
		if err != nil {
			return err
		}
	}
	exercise, err := preset.Start(host, overrides)
	if err != nil {
		return badUsage(err)
	}
	book := progress.Open()
	book.Recall(exercise)
	if err := f.work.Give(exercise); err != nil {
		return badUsage(err)
	}
	if f.work.handIn != "" {
		book.RecallPredictions(exercise)
	}
	exercise.HostFlags = f.hosts.arguments()
	if f.onScreen(a) {
		a.sayNotice(book)
		return a.showPresets(ctx, host, f, exercise)
	}
	for {
		texts, unread := a.fetchCode(exercise)
		take := func(ctx context.Context) error {
			if unread != nil {
				return badUsage(unread)
			}
			err := a.takeAsText(ctx, exercise, book, f.work, out)
			if err == nil && f.strict {
				return batch.CheckStrictly(exercise)
			}
			return err
		}
		if !f.work.watch {
			return take(ctx)
		}
		if err := a.untilSaved(ctx, texts, out.format, take); err != nil {
			return err
		}
	}
}

func (a *app) takeAsText(
	ctx context.Context, exercise *presets.Exercise, book *progress.Book, work *workFlags, out output,
) error {
	book.Keep(exercise) // the answers outlast a kill
	failure := a.runSteps(ctx, exercise)
	if failure != nil && work.watch {
		return failure
	}
	work.OpenHints(exercise)
	book.Keep(exercise)
	defer a.sayNotice(book)
	unsaved := a.tell(exercise, out)
	if failure == nil && work.handIn != "" {
		failure = a.handIn(exercise, work)
	}
	if failure == nil && exercise.Failed() {
		failure = errors.New("a lock that was meant to be correct has failed")
	}
	return cmp.Or(unsaved, failure)
}

func (a *app) runSteps(ctx context.Context, exercise *presets.Exercise) (err error) {
	a.keepFromHere()
	bar, steps := a.newProgress(), len(exercise.Steps)
	defer bar.clear()
	for i := 0; i < steps && err == nil; i++ {
		exercise.Steps[i], err = exercise.Steps[i].Run(ctx, func(_ presets.Step, share float64) {
			bar.show((float64(i)+share)/float64(steps), fmt.Sprintf("%s, step %d of %d", exercise.Name, i+1, steps))
		})
	}
	return err
}

func (a *app) tell(exercise *presets.Exercise, out output) (err error) {
	var data []byte
	file, notThere := os.Stat(out.path)
	toFile := out.path != "" && !strings.HasPrefix(out.path, "/dev/") && (notThere != nil || file.Mode().IsRegular())
	switch {
	case out.format == report.JSON:
		data, err = exercise.JSON()
	case out.format == report.Markdown && toFile:
		if data, err = exercise.SaveCharts(out.path); err != nil {
			a.say(err.Error() + "; the charts go inside the report instead")
			data, err = exercise.Markdown(), nil
		}
	case out.format == report.Markdown:
		data = exercise.Markdown()
	default:
		data = []byte(exercise.Text(a.view(out)))
	}
	if err != nil {
		return err
	}
	return a.deliver(out, data)
}

func completePresets(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	all, _ := presets.List() // a bad file is not worth offering
	var offers []string
	for _, p := range all {
		offers = append(offers, cobra.CompletionWithDesc(p.Name, p.Title))
	}
	offers = startingWith(typed, offers)
	if len(offers) == 0 {
		return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
}
