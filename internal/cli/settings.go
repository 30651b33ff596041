package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/experiment"
)

// settingFlags are the flags that a command makes from the table of settings.
type settingFlags struct {
	values []*settingValue
	lists  bool
	note   func(string) // is told of a list that may not mean what the user did
}

// settingValue keeps a flag's text, which is read once all flags are known.
type settingValue struct {
	setting experiment.Setting
	given   []string
}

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
		completeFlag(cmd, string(setting.Name), completeSetting(setting, lists))
	}
	return f
}

// plan returns the named locks under the defaults and the flags. With no lock
// named, the plan has none.
func (f *settingFlags) plan(lockArgs []string) (experiment.Plan, error) {
	choices, err := parseLocks(lockArgs)
	if err != nil {
		return experiment.Plan{}, err
	}
	plan := experiment.NewPlan(choices...)
	err = f.apply(&plan)
	return plan, err
}

// apply changes those settings of a plan whose flags were given.
func (f *settingFlags) apply(plan *experiment.Plan) error {
	for _, value := range f.values {
		given := value.given
		if f.lists && value.setting.Sweeps && given != nil {
			given = []string{strings.Join(given, ",")}
		}
		for _, text := range given {
			if err := plan.Set(value.setting.Name, text); err != nil {
				return badUsage(fmt.Errorf("--%w", err))
			}
			switch doubt := units.CommaInList(text); {
			case !value.setting.Sweeps:
			case !f.lists && strings.Contains(plan.Get(value.setting), ","):
				return badUsage(fmt.Errorf("--%s takes one value here, not %s; %s",
					value.setting.Name, words.Quote(text), cmp.Or(doubt, "'locklab compare' takes lists")))
			case doubt != "":
				f.note("--" + string(value.setting.Name) + ": " + doubt)
			}
		}
	}
	return nil
}

// given reports whether a setting's flag was on the command line.
func (f *settingFlags) given(name experiment.SettingName) bool {
	return slices.ContainsFunc(f.values, func(v *settingValue) bool { return v.setting.Name == name && v.given != nil })
}
