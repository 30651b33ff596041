package tui

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// rows are the locks, the followed lock's knobs, and every setting.
func (l *lab) rows() []formRow {
	rows := []formRow{locksRow(l.setup.Locks, l.chooseLocks)}
	for _, knob := range l.live.focused().job.Entry().Knobs {
		rows = append(rows, l.knobRow(knob))
	}
	for _, setting := range experiment.Table() {
		rows = append(rows, l.settingRow(setting))
	}
	return rows
}

func locksRow(chosen []experiment.LockChoice, choose func()) formRow {
	return formRow{name: "locks", value: fmt.Sprintf("%d chosen", len(chosen)), about: "the locks that take turns", edit: choose}
}

// ignores reports whether a setting makes no difference under the others.
func ignores(s experiment.Settings, name experiment.SettingName) bool {
	return !s.Workload.Heeds(name) || name == experiment.SettingSeed && !s.Machine.Simulated()
}

func (l *lab) settingRow(setting experiment.Setting) formRow {
	job, text := l.live.focused().job, setting.Get(l.setup.Base)
	change := func(to experiment.Settings) error {
		from := text
		if text == automatic && setting.Name == experiment.SettingThreads {
			from = strconv.Itoa(job.Threads)
		}
		return l.apply(experiment.Plan{Locks: l.setup.Locks, Base: to},
			fmt.Sprintf("%s %s→%s", setting.Name, cut(from, 16), cut(setting.Get(to), 16)))
	}
	return formRow{
		name: string(setting.Name), value: shownValue(setting, l.setup.Base, job), about: setting.Summary,
		ignored: ignores(l.setup.Base, setting.Name),
		step:    func(up bool) error { return stepSetting(setting, l.setup.Base, job, up, change) },
		edit: func() {
			l.ask(string(setting.Name)+": "+setting.Summary, "It takes "+setting.Accepts+".", text, func(typed string) error {
				to := l.setup.Base
				if err := setting.Set(&to, typed); err != nil {
					return err
				}
				return change(to)
			})
		},
	}
}

const automatic = "auto"

// shownValue adds what a value that is left to the machine has come to.
func shownValue(setting experiment.Setting, in experiment.Settings, job experiment.Job) string {
	text := setting.Get(in)
	switch {
	case setting.Name == experiment.SettingClusters && text != strconv.Itoa(job.Layout.Clusters):
		return fmt.Sprintf("%s (%d)", text, job.Layout.Clusters)
	case text == automatic && setting.Name != experiment.SettingDuration:
		return fmt.Sprintf("%s (%s)", text, setting.Get(job.Settings))
	}
	return text
}

// stepSetting offers change the next usual values, until it takes one. A number
// that is left to the machine steps from what it has come to in job.
func stepSetting(setting experiment.Setting, from experiment.Settings, job experiment.Job, up bool,
	change func(experiment.Settings) error,
) error {
	to := from
	if setting.Get(to) == automatic {
		if err := setting.Set(&to, setting.Get(job.Settings)); err != nil {
			return err
		}
	}
	var refusal error
	for range len(setting.Usual()) + 1 {
		before := to
		if setting.Name == experiment.SettingMachine {
			to.Machine = nextMachine(to.Machine, up)
		} else {
			setting.Step(&to, up)
		}
		if to == before || to == from {
			break
		}
		err := change(to)
		if err == nil {
			return nil
		}
		if refusal == nil {
			refusal = err
		}
	}
	if refusal == nil {
		return fmt.Errorf("%s has no further usual value; enter types any", setting.Name)
	}
	return refusal
}

func nextMachine(from experiment.Machine, up bool) experiment.Machine {
	ring := append([]experiment.Machine{experiment.Real}, sim.Names()...)
	return turned(ring, from, up)
}

// turned returns the neighbour of a value in a ring.
func turned[T comparable](ring []T, from T, up bool) T {
	i := slices.Index(ring, from)
	if up {
		return ring[(i+1)%len(ring)]
	}
	return ring[(max(i, 0)+len(ring)-1)%len(ring)]
}

func (l *lab) knobRow(knob locks.Knob) formRow {
	job := l.live.focused().job
	value := job.Value(knob)
	text := experiment.FormatKnob(knob, value)
	change := func(typed string) error {
		choice, err := l.setup.Locks[l.live.focus].WithKnob(knob.Name, typed)
		if err != nil {
			return err
		}
		setup := l.setup
		setup.Locks = slices.Clone(setup.Locks)
		setup.Locks[l.live.focus] = choice
		return l.apply(setup, fmt.Sprintf("%s %s %s→%s", job.Lock, knob.Name, text, experiment.FormatKnob(knob, choice.Value(knob))))
	}
	return formRow{
		name: " " + knob.Name, value: text, about: job.Lock + ": " + knob.Summary,
		step: func(up bool) error { return change(experiment.FormatKnob(knob, stepKnob(knob, value, up))) },
		edit: func() {
			accepts := fmt.Sprintf("It takes %s to %s.", experiment.FormatKnob(knob, knob.Min), experiment.FormatKnob(knob, knob.Max))
			l.ask(job.Lock+" "+knob.Name+": "+knob.Summary, accepts, text, change)
		},
	}
}

// stepKnob goes along 1, 2, 5, 10, 20 and so on, within the knob's limits.
func stepKnob(knob locks.Knob, from int64, up bool) int64 {
	below := knob.Min
	for power := int64(1); power <= knob.Max; power *= 10 {
		for _, rung := range []int64{power, 2 * power, 5 * power} {
			switch {
			case rung < from:
				below = max(rung, knob.Min)
			case rung > from && up:
				return min(rung, knob.Max)
			}
		}
	}
	if up {
		return knob.Max
	}
	return below
}
