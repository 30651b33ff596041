package cli

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
)

// parseLocks reads lock names with their knobs. Commas may part names too.
func (r reading) parseLocks(args []string) ([]experiment.LockChoice, error) {
	var choices []experiment.LockChoice
	for _, arg := range args {
		texts := experiment.SplitLocks(arg)
		if file, _ := usercode.SplitPath(arg); usercode.IsPath(arg) && files.Exists(file) {
			texts = []string{arg}
		} else if startsWithDigit.MatchString(arg) && !usercode.IsPath(arg) {
			return nil, badUsage(fmt.Errorf(
				"%s is not a lock; part the values of a list with commas, as in --threads 1,2,4", words.Quote(arg)))
		}
		for _, text := range texts {
			choice, err := r.parseLock(text)
			if err != nil {
				return nil, badUsage(err)
			}
			choices = append(choices, choice)
		}
	}
	load.TellApart(choices)
	return choices, nil
}

// checkCommandTypo explains a first argument that is nearer to a command than to
// any lock.
func checkCommandTypo(root *cobra.Command, args []string) error {
	if len(args) == 0 || usercode.IsPath(args[0]) {
		return nil
	}
	commands := commandNames(root)
	nearest, isClose := words.Nearest(args[0], append(experiment.LockNames(), commands...))
	for _, command := range commands {
		if isClose && nearest == command {
			return badUsage(fmt.Errorf("there is no command or lock %s (did you mean %s?)",
				words.Quote(args[0]), command))
		}
	}
	return nil
}

var (
	startsWithDigit = regexp.MustCompile(`^\.?[0-9]`)
	endsWithDigit   = regexp.MustCompile(`[0-9]$`)
	startsWithUnit  = regexp.MustCompile(`^(?i)([nuµμm]?s(ecs?)?|%)(,|$)`)
	listWord        = regexp.MustCompile(`^(?i)(none|auto)(,|$)`)
	knobAssignment  = regexp.MustCompile(`^[a-zA-Z][\w-]*=`)
)

// rejoin puts together values that the shell has split at a space: --threads 1, 2 and
// --hold 1 us and backoff:min=1us, max=2us.
func rejoin(args []string) []string {
	joined := make([]string, 0, len(args))
	inValue, valueIsNext := false, false
	for i, arg := range args {
		if arg == "--" || arg == cobra.ShellCompRequestCmd || arg == cobra.ShellCompNoDescRequestCmd {
			return append(joined, args[i:]...)
		}
		if inValue && continues(joined[len(joined)-1], arg) {
			joined[len(joined)-1] += arg
			continue
		}
		joined = append(joined, arg)
		flag, isFlag := strings.CutPrefix(arg, "--")
		name, _, hasValue := strings.Cut(flag, "=")
		isSetting := isFlag && isSettingName(name)
		hasKnobs := !strings.HasPrefix(arg, "-") && strings.Contains(arg, ":") && strings.Contains(arg, "=")
		inValue, valueIsNext = valueIsNext || hasKnobs || isSetting && hasValue, isSetting && !hasValue
	}
	return joined
}

func isSettingName(name string) bool {
	_, err := experiment.LookupSetting(experiment.SettingName(name))
	return err == nil
}

func continues(value, next string) bool {
	switch {
	case strings.HasPrefix(next, ","):
		return true
	case strings.HasSuffix(value, ",") && strings.Contains(value, ":"):
		return knobAssignment.MatchString(next)
	case strings.HasSuffix(value, ","):
		return startsWithDigit.MatchString(next) || listWord.MatchString(next)
	}
	return endsWithDigit.MatchString(value) && startsWithUnit.MatchString(next)
}
