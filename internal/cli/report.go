package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/usercode/profile"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report FILE...",
		Short: "Show saved results or a profile again, or several side by side",
		Long: `Show results that were saved as JSON, in any format. Several files stand side by
side, with each one's significant differences from the first. With two files,
--fail-if-slower gives a CI job an exit status to act on. A profile of a program
is shown too, alone or beside one from after a change.`,
		Example: `  locklab report run.json
  locklab report run.json --output run.html
  locklab report run.json --figure wait_ns.p999 --output tail.svg
  locklab report before.json after.json --fail-if-slower 5%
  locklab report app.json --output holds.pprof`,
		ValidArgsFunction: cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt),
	}
	outputs, shown := addOutput(cmd, append(report.Formats(), report.Pprof)...), addShown(cmd)
	limit := cmd.Flags().String("fail-if-slower", "",
		"exit with status 1 if a result in the second file is significantly slower by over this `PERCENT`, is "+
			"missing, or failed")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if len(paths) == 0 {
			return badUsage(errors.New("name a file of results; 'locklab compare --output FILE.json' saves one"))
		}
		gated := cmd.Flags().Changed("fail-if-slower")
		if slices.ContainsFunc(paths, profile.IsIn) {
			if gated || shown.figure != "" {
				return badUsage(errors.New("--fail-if-slower and --figure are for the results of 'locklab compare'; " +
					"a profile is one run, and has no rounds to judge"))
			}
			return a.reportProfiles(paths, outputs, shown.details)
		}
		tolerated, err := parseTolerance(*limit, paths)
		if gated && err != nil {
			return badUsage(fmt.Errorf("--fail-if-slower: %w", err))
		}
		outputs.choices, outputs.rewritesInput = report.Formats(), len(paths) == 1
		out, err := outputs.check()
		if err = cmp.Or(err, shown.check()); err != nil {
			return err
		}
		loaded, sources, err := loadResults(paths)
		if err != nil {
			return badUsage(err)
		}
		view := shown.in(a.view(out))
		view.EachSource = len(paths) == 1
		a.sayIfAbsent(shown, sources)
		data, err := whatif.WriteAll(out.format, view, sources)
		if err == nil {
			err = a.deliver(out, data)
		}
		if gated {
			return cmp.Or(a.enforce(report.Judge(loaded[0], loaded[1], tolerated), tolerated), err)
		}
		return err
	}
	return cmd
}

// reportProfiles shows one profile, or two side by side.
func (a *app) reportProfiles(paths []string, outputs *outputFlags, details bool) error {
	if len(paths) > 2 {
		return badUsage(errors.New("name one profile, or two from before and after a change"))
	}
	outputs.choices, outputs.rewritesInput = profiles.Formats(), len(paths) == 1
	out, err := outputs.check()
	if err != nil {
		return err
	}
	if out.format == report.Pprof && out.path == "" && isTerminal(a.stdout) {
		return badUsage(errPprofOnTerminal)
	}
	saved := make([]profiles.Saved, len(paths))
	for i, path := range paths {
		saved[i].Path = path
		if saved[i].Profile, err = profile.Load(path); err != nil {
			return badUsage(err)
		}
	}
	view := a.view(out)
	view.Details = details
	var data []byte
	if len(saved) == 1 {
		data, err = profiles.Write(out.format, view, saved[0])
	} else {
		data, err = profiles.WriteBoth(out.format, view, saved[0], saved[1])
	}
	if err != nil {
		return badUsage(err)
	}
	return a.deliver(out, data)
}

// loadResults returns the sources of each file, and all of them under labels that tell them apart.
func loadResults(paths []string) (byFile [][]report.Source, all []report.Source, err error) {
	for _, path := range paths {
		loaded, err := report.Load(path)
		if err != nil {
			return nil, nil, err
		}
		byFile = append(byFile, loaded)
		for _, source := range loaded {
			if len(paths) > 1 && len(loaded) > 1 {
				source.Label = path + ", " + source.Label
			}
			all = append(all, source)
		}
	}
	return byFile, all, nil
}

// parseTolerance returns a share of the earlier throughput.
func parseTolerance(text string, paths []string) (float64, error) {
	const whole = 10_000 // basis points
	points, err := units.ParseBasisPoints(text)
	switch {
	case len(paths) != 2:
		return 0, errors.New("name two files, the old results and then the new")
	case err != nil || points < 0 || points >= whole:
		return 0, fmt.Errorf("%s is not a percentage below 100; write one such as 5%%", words.Quote(text))
	}
	return float64(points) / whole, nil
}

// enforce tells how the gate came out, on stderr so that any format stays whole.
func (a *app) enforce(gate report.Gate, tolerated float64) error {
	for _, doubt := range gate.Doubts {
		a.say("warning: " + words.Line(doubt))
	}
	for _, failure := range gate.Failures {
		a.say("failed: " + words.Line(failure))
	}
	if gate.Failures != nil {
		return errors.New(words.Plural(len(gate.Failures), "result") + " did not pass --fail-if-slower")
	}
	a.say(fmt.Sprintf("passed: no result is significantly slower by more than %.4g%%", 100*tolerated))
	return nil
}
