package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/files"
	"github.com/locklab/locklab/internal/report"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui"
)

type presetFlags struct {
	settings    *settingFlags
	outputs     *outputFlags
	hosts       *hostFlags
	predictions []string
	allowed     []string
	template    bool
}

func (a *app) presetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "preset [NAME|FILE]",
		Short: "Take the lab course, or run an exercise of your own",
		Long: `An exercise asks a question, runs an experiment, and explains it with the figures
just measured. It runs on screen in a terminal, and as text in a pipe or with
--format. With no name, this lists the exercises.

An exercise with lessons takes --duration, --repeat, --seed, --cpus and --machine.
A preset that is only a setup takes every setting.`,
		Example: `  locklab preset                                list the course
  locklab preset lost-updates                   take the first exercise
  locklab preset tas-vs-ttas --predict b -o report.md
  locklab preset tas-vs-ttas --template -o mine.toml
  locklab preset mine.toml`,
		Args:              atMostArgs(1),
		ValidArgsFunction: completePresets,
	}
	f := &presetFlags{settings: a.addSweeps(cmd), outputs: addOutput(cmd, report.Markdown), hosts: addHosts(cmd)}
	cmd.Flags().StringArrayVar(&f.predictions, "predict", nil, "your `ANSWER` to a question: a choice's letter, or words; repeat it for each question")
	cmd.Flags().BoolVar(&f.template, "template", false, "write out the preset's file, to start your own from")
	cmd.Flags().StringArrayVar(&f.allowed, "allow", nil, "let the preset run the lock in this Go `FILE` on real cores, with your rights")
	completeFlag(cmd, "predict", cobra.NoFileCompletions)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		overrides, err := f.overrides()
		if err != nil {
			return err
		}
		forRunning := len(overrides) > 0 || f.predictions != nil || f.allowed != nil
		if len(args) == 0 {
			if forRunning || f.template {
				return badUsage(errors.New("these flags need an exercise, as in 'locklab preset lost-updates'; with no flags it lists them"))
			}
			return a.listPresets(cmd.Context(), f)
		}
		preset, err := presets.Find(args[0])
		switch {
		case err != nil:
			return badUsage(err)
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
	return a.interactive() && !f.outputs.given() && f.outputs.path == ""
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
	if file, err := os.Stat(path); err == nil && file.Mode().IsRegular() {
		return badUsage(fmt.Errorf("--output: %s exists, and may be your own work; name another file", words.Line(path)))
	}
	presets.MakeFolderFor(path)
	if err := files.CheckPath(path); err != nil {
		return badUsage(fmt.Errorf("--output: %w", err))
	}
	return a.deliver(output{path: path}, preset.Source())
}

func (a *app) runPreset(ctx context.Context, preset *presets.Preset, overrides presets.Overrides, f *presetFlags) error {
	out, err := f.outputs.check()
	if err != nil {
		return err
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
		if err := a.compileOwn(ctx, host, cmp.Or(experiment.Machine(overrides[experiment.SettingMachine]), experiment.Real), allowed); err != nil {
			return err
		}
	}
	exercise, err := preset.Start(host, overrides)
	if err == nil {
		err = predict(exercise, f.predictions)
	}
	if err != nil {
		return badUsage(err)
	}
	exercise.HostFlags = f.hosts.arguments()
	if f.onScreen(a) {
		return a.showPresets(ctx, host, f, exercise)
	}
	failure := a.runSteps(ctx, exercise)
	if failure == nil && exercise.Failed() {
		failure = errors.New("a lock that was meant to be correct has failed")
	}
	return cmp.Or(a.tell(exercise, out), failure)
}

// predict hands the predictions to the steps that ask, in order.
func predict(exercise *presets.Exercise, predictions []string) error {
	asked := 0
	for i := range exercise.Steps {
		if question, _ := exercise.Steps[i].Question(); question == "" {
			continue
		}
		asked++
		if asked <= len(predictions) {
			if err := exercise.Steps[i].Predict(predictions[asked-1]); err != nil {
				return fmt.Errorf("--predict: question %d: %w", asked, err)
			}
		}
	}
	if len(predictions) > asked {
		return fmt.Errorf("--predict: %s asks %s, and you gave %s",
			exercise.Name, words.Plural(asked, "question"), words.Plural(len(predictions), "answer"))
	}
	return nil
}

func (a *app) runSteps(ctx context.Context, exercise *presets.Exercise) (err error) {
	a.keepFromHere()
	progress, steps := a.newProgress(), len(exercise.Steps)
	defer progress.clear()
	for i := 0; i < steps && err == nil; i++ {
		exercise.Steps[i], err = exercise.Steps[i].Run(ctx, func(_ presets.Step, share float64) {
			progress.show((float64(i)+share)/float64(steps), fmt.Sprintf("%s, step %d of %d", exercise.Name, i+1, steps))
		})
	}
	return err
}

func (a *app) tell(exercise *presets.Exercise, out output) (err error) {
	var data []byte
	file, notThere := os.Stat(out.path)
	switch toFile := out.path != "" && !strings.HasPrefix(out.path, "/dev/") && (notThere != nil || file.Mode().IsRegular()); {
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
