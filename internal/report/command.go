package report

import (
	"slices"

	"github.com/locklab/locklab/internal/text/shell"
	"github.com/locklab/locklab/runner/experiment"
)

// CommandLine returns the command that repeats a plan, safe to paste into a
// shell. The words, such as "compare" or "--ssh" and a host, follow "locklab".
// Settings that have their defaults are left out.
func CommandLine(plan experiment.Plan, words ...string) string {
	args := slices.Concat([]string{"locklab"}, words)
	for _, lock := range plan.Locks {
		args = append(args, lock.Own.PathOr(lock.Label()))
	}
	for _, setting := range experiment.Table() {
		if value := plan.Get(setting); value != setting.Get(experiment.Defaults()) {
			args = append(args, "--"+string(setting.Name), value)
		}
	}
	return shell.Join(shell.Quote, args)
}
