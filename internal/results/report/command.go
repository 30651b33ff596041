package report

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// CommandLine returns the command that repeats a plan, safe to paste into a
// shell. The words, such as "compare" or "--ssh" and a host, follow "locklab".
// Settings that have their defaults, or come with the recorded lock, are left out.
func CommandLine(plan experiment.Plan, words ...string) string {
	args := slices.Concat([]string{"locklab"}, words)
	for _, lock := range plan.Locks {
		args = append(args, lock.Own.PathOr(lock.Label()))
	}
	for _, setting := range experiment.Table() {
		if !profile.IsImplied(plan, setting) {
			args = append(args, "--"+string(setting.Name), plan.Get(setting))
		}
	}
	return shell.Join(shell.Quote, args)
}

// CommandOf makes the command that repeats saved results, on the host that they come from.
func CommandOf(source Source) string {
	args, a := []string{"locklab", "compare"}, arrange.Results(source.Results)
	for _, lock := range a.Entries().ByLock() {
		if !source.AddedCeilings {
			args = append(args, lock[0].Own.PathOr(lock[0].Name))
		}
	}
	for _, setting := range experiment.Table() {
		var values []string
		for _, p := range a.Points {
			if value := setting.Get(p.Settings); !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		if len(values) == 0 || len(values) > 1 && !setting.Sweeps {
			continue
		}
		first, list := a.Points[0].Settings, strings.Join(values, ",")
		if setting.Name == experiment.SettingCPUs && !usesSomeCPUs(source.Host, first) {
			list = string(experiment.AllCPUs)
		}
		// The profile may be gone, so nothing is left to it.
		mayBeRecorded := first.Like != "" && slices.Contains(profile.Adopted, setting.Name)
		if mayBeRecorded || list != setting.Get(experiment.Defaults()) {
			args = append(args, "--"+string(setting.Name), list)
		}
	}
	return shell.Join(shell.Quote, args)
}

// usesSomeCPUs reports whether the settings keep to a part of the machine.
func usesSomeCPUs(host experiment.Host, s experiment.Settings) bool {
	cpus, _ := s.CPUs.Set()
	all := host.CPUs
	if s.Machine.Simulated() {
		// A machine file may be gone. Its whole range of CPUs starts at 0, and has no gaps.
		all = 0
		if len(cpus) > 0 {
			all = cpus[len(cpus)-1] + 1
		}
		if slices.Contains(sim.Names(), s.Machine) {
			machine, _ := sim.Load(s.Machine) // it is built in
			all = len(machine.Topology().CPUs)
		}
	}
	return cpus != nil && len(cpus) < all
}
