package presets

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// FromPlan returns the text of a preset that runs a plan, for a file at path. It
// fails if such a file would not load.
func FromPlan(plan experiment.Plan, path string) ([]byte, error) {
	var labels []string
	for _, lock := range plan.Locks {
		label := lock.Label()
		if lock.Kind().FromFile {
			label = machineFrom(filepath.Dir(path), lock.Own.Path)
		}
		labels = append(labels, quoted(label))
	}
	title := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	text := fmt.Appendf(nil, "title = %s\nlocks = [%s]\n", quoted(title), strings.Join(labels, ", "))
	for _, setting := range experiment.Table() {
		value := plan.Get(setting)
		if profile.IsImplied(plan, setting) {
			continue
		}
		if setting.Name == experiment.SettingMachine {
			value = machineFrom(filepath.Dir(path), value)
		}
		if setting.Name == experiment.SettingLike {
			file, _ := profile.Split(plan.Base.Like)
			value = machineFrom(filepath.Dir(path), file) + strings.TrimPrefix(value, file)
		}
		if _, notNumber := strconv.Atoi(value); notNumber != nil {
			value = quoted(value)
		}
		text = fmt.Appendf(text, "%s = %s\n", setting.Name, value)
	}
	text = fmt.Appendf(text, outline, plan.Locks[0].Label())
	_, err := parse(path, text)
	return text, err
}

const outline = `
# To make an exercise of it, fill these in and take out the # before them.
# question = "What do you expect?"
#
# [[lesson]]
# claim = "All threads get a fair share."
# check = "jain(%[1]s) > 0.9"
# shown = "Jain's index was {jain(%[1]s)}, where 1 is perfectly fair."
# otherwise = "Here the index was only {jain(%[1]s)}."
`

// quoted writes a TOML string. With no control codes in it, Go's escapes are TOML's.
func quoted(text string) string { return strconv.Quote(words.Tidy(text)) }

// machineFrom names a machine as a preset in the given folder must.
func machineFrom(folder, machine string) string {
	if slices.Contains(sim.Names(), experiment.Machine(strings.ToLower(machine))) {
		return machine
	}
	file, fileErr := filepath.Abs(machine)
	folder, folderErr := filepath.Abs(folder)
	if fileErr != nil || folderErr != nil {
		return machine
	}
	if relative, err := filepath.Rel(folder, file); err == nil {
		file = relative
	}
	return filepath.ToSlash(file)
}
