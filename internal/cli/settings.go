package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/cli/checks"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// settingFlags are the flags that a command makes from the table of settings.
type settingFlags struct {
	values []*settingValue
	// goroutines has what was given to goroutinesFlag.
	goroutines settingValue
	lists      bool
	note       func(string) // is told of a list that may not mean what the user did
}

// settingValue keeps a flag's text, which is read once all flags are known.
type settingValue struct {
	setting experiment.Setting
	given   []string
}

// goroutinesFlag is short for the scheduler of that name, with so many threads.
const goroutinesFlag = "goroutines"

func (v *settingValue) Set(text string) error {
	v.given = append(v.given, text)
	return nil
}

func (v *settingValue) String() string { return v.setting.Get(experiment.Defaults()) }

func (v *settingValue) Type() string { return "VALUE" }

// addSettings gives cmd a flag for each named setting, or for all if none is
// named. Each takes one value.
func addSettings(cmd *cobra.Command, only ...experiment.SettingName) *settingFlags {
	return newSettingFlags(cmd, false, only)
}

// addSweeps gives cmd a flag for every setting. Those that sweep take lists.
func (a *app) addSweeps(cmd *cobra.Command) *settingFlags {
	f := newSettingFlags(cmd, true, nil)
	f.note = a.say
	return f
}

func newSettingFlags(cmd *cobra.Command, lists bool, only []experiment.SettingName) *settingFlags {
	f := &settingFlags{lists: lists}
	for _, setting := range experiment.Table() {
		if only != nil && !slices.Contains(only, setting.Name) {
			continue
		}
		value, usage := &settingValue{setting: setting}, setting.Summary+": "+setting.Accepts
		if lists && setting.Sweeps {
			usage += "; or a `LIST`"
		}
		f.values = append(f.values, value)
		cmd.Flags().Var(value, string(setting.Name), usage)
		if setting.Name == experiment.SettingPatience {
			cmd.Flags().Var(value, "timeout", "another name for --patience")
			completeFlag(cmd, "timeout", completeSetting(setting, lists))
		}
		if setting.Name == experiment.SettingThreads && only == nil {
			f.addGoroutines(cmd, setting)
		}
		completeFlag(cmd, string(setting.Name), completeSetting(setting, lists))
	}
	return f
}

func (f *settingFlags) addGoroutines(cmd *cobra.Command, threads experiment.Setting) {
	usage := "run `N` goroutines, as a Go program would; short for --scheduler goroutines --threads N"
	f.goroutines.setting = threads
	cmd.Flags().Var(&f.goroutines, goroutinesFlag, usage)
	cmd.Flag(goroutinesFlag).DefValue = ""
	completeFlag(cmd, goroutinesFlag, completeSetting(threads, f.lists))
}

// plan returns the named locks under the defaults and the flags. With no lock
// named, the plan has none.
func (f *settingFlags) plan(lockArgs []string) (experiment.Plan, error) {
	choices, err := new(reading).parseLocks(lockArgs)
	if err != nil {
		return experiment.Plan{}, err
	}
	for i := range choices {
		choices[i] = checks.Settle(choices[i])
	}
	plan := experiment.NewPlan(choices...)
	err = f.apply(&plan)
	return plan, err
}

// apply changes those settings of a plan whose flags were given.
func (f *settingFlags) apply(plan *experiment.Plan) error {
	if err := f.applyLike(plan); err != nil {
		return err
	}
	for _, value := range f.values {
		if err := f.applyOne(plan, string(value.setting.Name), value); err != nil {
			return err
		}
	}
	if f.goroutines.given == nil {
		return nil
	}
	if f.hasFlag(experiment.SettingThreads) || f.hasFlag(experiment.SettingScheduler) && !plan.Base.OnGoroutines() {
		return badUsage(errors.New("--goroutines N is short for --scheduler goroutines --threads N; use one form"))
	}
	plan.Base.Scheduler = experiment.SchedulerGoroutines
	return f.applyOne(plan, goroutinesFlag, &f.goroutines)
}

// applyLike comes first, so that the other flags replace what was recorded.
func (f *settingFlags) applyLike(plan *experiment.Plan) error {
	for _, value := range f.values {
		if value.setting.Name != experiment.SettingLike || value.given == nil {
			continue
		}
		if err := profile.Choose(plan, value.given[len(value.given)-1], nil); err != nil {
			return badUsage(fmt.Errorf("--%w", err))
		}
	}
	return nil
}

// These are valid percentages that are seldom meant.
var looksLikeAShare, looksLikeAFraction = regexp.MustCompile(`^0?\.\d+$`), regexp.MustCompile(`^\d\d,\d%?$`)

func (f *settingFlags) applyOne(plan *experiment.Plan, flag string, value *settingValue) error {
	given, setting := value.given, value.setting
	if f.lists && setting.Sweeps && given != nil {
		given = []string{strings.Join(given, ",")}
	}
	for _, text := range given {
		if err := plan.Set(setting.Name, text); err != nil && flag == goroutinesFlag {
			return badUsage(fmt.Errorf("--%s, which sets %w", flag, err))
		} else if err != nil {
			return badUsage(fmt.Errorf("--%w", err))
		}
		switch doubt := units.CommaInList(text); {
		case !setting.Sweeps:
		case !f.lists && strings.Contains(plan.Get(setting), ","):
			return badUsage(fmt.Errorf("--%s takes one value here, not %s; %s",
				flag, words.Quote(text), cmp.Or(doubt, "'locklab compare' takes lists")))
		case doubt != "":
			f.note("--" + flag + ": " + doubt)
		case !f.lists || setting.Name != experiment.SettingReads:
		case looksLikeAShare.MatchString(text):
			f.note("--reads is a percentage, so 0.9 means nine attempts in a thousand")
		case looksLikeAFraction.MatchString(text):
			f.note("--reads: a comma parts a list; write a fraction with a point, as in 99.9")
		}
	}
	return nil
}

// given reports whether the command line set a setting.
func (f *settingFlags) given(name experiment.SettingName) bool {
	isPartOfGoroutines := name == experiment.SettingThreads || name == experiment.SettingScheduler
	return f.hasFlag(name) || isPartOfGoroutines && f.goroutines.given != nil
}

func (f *settingFlags) hasFlag(name experiment.SettingName) bool {
	return slices.ContainsFunc(f.values, func(v *settingValue) bool { return v.setting.Name == name && v.given != nil })
}
