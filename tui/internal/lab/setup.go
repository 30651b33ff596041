package lab

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// barOrder starts with the settings that are changed most, and those that the user gave.
func barOrder(given experiment.Settings) []experiment.SettingName {
	order := []experiment.SettingName{
		experiment.SettingThreads, experiment.SettingHold, experiment.SettingThink, experiment.SettingPatience,
	}
	if given.Like != "" { // these ask what would help the program
		order = []experiment.SettingName{
			experiment.SettingStripes, experiment.SettingOutside, experiment.SettingLike, experiment.SettingThreads,
			experiment.SettingHold, experiment.SettingThink, experiment.SettingReads,
		}
	}
	if given.HasRate() {
		order = slices.Insert(order, 0, experiment.SettingRate)
	}
	for _, setting := range slices.Concat(arrange.Notable(given), experiment.Table()) {
		if !slices.Contains(order, setting.Name) {
			order = append(order, setting.Name)
		}
	}
	return order
}

// rows are every setting, and then the chosen lock's knobs.
func (l *Lab) rows() []widget.Row {
	job := l.focused().job
	rows := l.SettingRows(session.Editor{
		Plan: l.Setup,
		Job:  job,
		Change: func(to experiment.Plan, setting experiment.Setting) error {
			from := setting.Get(l.Setup.Base)
			if setting.Name == experiment.SettingThreads {
				from = strconv.Itoa(job.Threads)
			}
			return l.apply(to, edit{string(setting.Name), from, to.Get(setting)})
		},
	})
	place := func(row widget.Row) int { return slices.Index(l.order, experiment.SettingName(row.Name)) }
	slices.SortFunc(rows, func(a, b widget.Row) int { return place(a) - place(b) })
	for _, knob := range job.Entry().Knobs {
		rows = append(rows, l.knobRow(knob))
	}
	return rows
}

func (l *Lab) chooseLocks() {
	l.PickLocks(l.Setup.Locks, func(chosen []experiment.LockChoice) error {
		had, labels := session.Labels(l.Setup.Locks), session.Labels(chosen)
		// A lock that has just been added is the one that the user wants to see.
		focus := slices.IndexFunc(labels, func(label string) bool { return !slices.Contains(had, label) })
		if focus < 0 {
			focus = max(slices.Index(labels, had[l.focus]), 0)
		}
		err := l.apply(experiment.Plan{Locks: chosen, Base: l.Setup.Base}, edit{what: "other locks"})
		if err == nil {
			l.follow(focus)
		}
		return err
	})
}

// largeMachine has 64 CPUs.
const largeMachine experiment.Machine = "sim-bus"

func (l *Lab) otherMachine() string {
	if l.Setup.Base.Machine.Simulated() {
		return "real cores"
	}
	return "64 CPUs"
}

// swapMachine keeps the settings, but for those that name CPUs or a length of time on one
// machine. They come back with it.
func (l *Lab) swapMachine() error {
	from, to, other := l.Setup.Base, l.Setup, experiment.Defaults()
	switch {
	case !from.Machine.Simulated():
		other.Machine = largeMachine
	case l.onRealCores != nil:
		other = *l.onRealCores
	}
	to.Base.Machine, to.Base.CPUs, to.Base.Duration = other.Machine, other.CPUs, other.Duration
	if _, err := l.JobsOf(to); err != nil || l.onRealCores != nil && from.Clusters == topology.ClustersAuto {
		to.Base.Clusters = other.Clusters
	}
	if err := l.apply(to, edit{"machine", string(from.Machine), string(other.Machine)}); err != nil {
		return err
	}
	l.onRealCores = nil
	if !from.Machine.Simulated() {
		l.onRealCores = &from
	}
	return nil
}

func (l *Lab) knobRow(knob locks.Knob) widget.Row {
	job := l.focused().job
	value := job.Value(knob)
	written := experiment.FormatKnob(knob, value)
	change := func(typed string) error {
		choice, err := l.Setup.Locks[l.focus].WithKnob(knob.Name, typed)
		if err != nil {
			return err
		}
		setup := l.Setup
		setup.Locks = slices.Clone(setup.Locks)
		setup.Locks[l.focus] = choice
		return l.apply(setup, edit{
			job.Lock + " " + knob.Name, written, experiment.FormatKnob(knob, choice.Value(knob)),
		})
	}
	return widget.Row{
		Name: job.Lock + ":" + knob.Name, Value: written, About: knob.Summary,
		Step: func(up bool) error { return change(experiment.FormatKnob(knob, stepKnob(knob, value, up))) },
		Edit: func(typed string) {
			accepts := fmt.Sprintf("It takes %s to %s.",
				experiment.FormatKnob(knob, knob.Min), experiment.FormatKnob(knob, knob.Max))
			l.Ask(job.Lock+" "+knob.Name+": "+knob.Summary, accepts, written, change).Begin(typed)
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
