package verdict

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/experiment"
)

// Medium is where a note is read. On the command line advice names flags, and on a screen keys.
// The zero value is the command line.
type Medium struct {
	Screen bool
	// Keys says how to change a setting on the screen, as in "choose it with ↑↓". It is empty
	// on a screen that has no settings.
	Keys string
}

// CommandLine is the medium of every report.
var CommandLine Medium

// setting names a setting, with a value unless that is empty.
func (m Medium) setting(name experiment.SettingName, value string) string {
	text := strings.TrimSpace(string(name) + " " + value)
	if m.Screen {
		return text
	}
	return "--" + text
}

// change tells how to act on a setting on a screen, as in "lower threads".
func (m Medium) change(action string) string {
	if m.Keys == "" || action == "" {
		return ""
	}
	return action + " (" + m.Keys + ")"
}

// remedy says what to do about a warning. It is empty if there is nothing.
func (m Medium) remedy(w warned) string {
	cannotPin := slices.ContainsFunc(w.Warnings, func(other experiment.Warning) bool {
		return other.Code == experiment.WarnUnpinned && IsOfTheComputer(other)
	})
	switch {
	case !m.Screen:
		return w.Fix
	case cannotPin && w.Code == experiment.WarnBusyMachine:
		return "stop them"
	case cannotPin && w.Code == experiment.WarnMixedCores:
		return m.change("lower threads")
	}
	return m.change(onScreen[w.Code].action)
}

// onScreen has each warning in few enough words for a status line, and the change that helps.
var onScreen = map[experiment.WarningCode]struct{ brief, action string }{
	experiment.WarnOversubscribed: {"More threads than CPUs: preemption decides", "lower threads"},
	experiment.WarnBusyMachine: {
		"Other programs are using these CPUs", "stop them, or change cpus if others are idle",
	},
	experiment.WarnSteal:          {"The hypervisor is taking CPU time", ""},
	experiment.WarnCPUQuota:       {"A CPU quota is pausing the threads", "lower threads"},
	experiment.WarnUnpinned:       {"Threads are not pinned to CPUs", ""},
	experiment.WarnMadeUpClusters: {"The clusters are made up", "set clusters to auto"},
	experiment.WarnNoTimeout:      {"A lock here cannot time out", ""},
	experiment.WarnUnstable:       {"The figures vary between rounds", "raise duration"},
	experiment.WarnIgnored:        {"This workload ignores a setting", "set workload to counter"},
	experiment.WarnShortRounds:    {"The rounds are too short, or ended early", "change duration"},
	experiment.WarnGoModel:        {"A model stands in for " + experiment.ModelledGo, ""},
	experiment.WarnSlowClock:      {"The clock is slow to read", ""},
	experiment.WarnAllocates:      {"Garbage collection is not measured", ""},
	experiment.WarnMachineChanged: {"The machine changed speed", ""},
	experiment.WarnMachineKnobs:   {"This machine sets a lock's knobs", ""},
	experiment.WarnBusywork:       {"The hold and think times are inexact", "raise hold and think to 1us"},
	experiment.WarnCoarseClock:    {"The clock moves in coarse steps", ""},
	experiment.WarnOverloaded:     {"Requests arrive faster than they are served", "lower rate"},
	experiment.WarnIdleSkew:       {"Skew needs stripes", "raise stripes"},
	experiment.WarnLateStart:      {"Waking up is much of the response time", ""},
	experiment.WarnReplay:         {"The replay differs from the program", ""},
	experiment.WarnMixedCores:     {"The cores differ in speed", "set cpus to the fastest"},
	experiment.WarnNoKernelWait:   {"Go's scheduler stands in for the futex call", ""},
}
