package tui

import (
	"cmp"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/runner/experiment"
)

// openingLocks are a fair queue, a scramble for one word, its cure, and Go's own.
var openingLocks = []experiment.LockChoice{{Lock: "mcs"}, {Lock: "ttas"}, {Lock: "backoff"}, {Lock: "mutex"}}

// lab is the screen on which the setup is changed while the locks run.
type lab struct {
	*shell
	live   monitor
	form   form
	paused bool
}

func newLab(sh *shell) *lab {
	l := &lab{shell: sh, live: monitor{shell: sh}, form: form{cursor: string(experiment.SettingThreads)}}
	if l.load(sh.setup) != nil {
		// The defaults suit every machine.
		_ = l.load(experiment.NewPlan())
	}
	return l
}

// labSetup takes the first value of anything that a plan sweeps, and fills in what
// it leaves out.
func labSetup(plan experiment.Plan) experiment.Plan {
	setup := experiment.Plan{Locks: plan.Locks, Base: cmp.Or(plan.Base, experiment.Defaults())}
	if len(setup.Locks) == 0 {
		setup.Locks = openingLocks
	}
	return setup
}

// load starts afresh from a plan.
func (l *lab) load(plan experiment.Plan) error {
	setup := labSetup(plan)
	jobs, err := l.jobsOf(setup)
	if err != nil {
		l.say(err.Error())
		return err
	}
	l.setup, l.live, l.paused = setup, monitor{shell: l.shell}, false
	l.live.show(jobs, "")
	return nil
}

// apply changes the setup, unless the machine refuses it.
func (l *lab) apply(setup experiment.Plan, change string) error {
	jobs, err := l.jobsOf(setup)
	if err != nil {
		return err
	}
	if setup.Base != l.setup.Base || !slices.Equal(labelsOf(setup.Locks), labelsOf(l.setup.Locks)) {
		l.setup = setup
		l.live.show(jobs, change)
		l.run()
	}
	return nil
}

func labelsOf(choices []experiment.LockChoice) []string {
	labels := make([]string, len(choices))
	for i, choice := range choices {
		labels[i] = choice.Label()
	}
	return labels
}

func (l *lab) run() {
	if l.paused {
		l.halt()
	} else {
		l.live.run()
	}
}

func (l *lab) enter(to Destination) tea.Cmd {
	if to.Plan != nil {
		_ = l.load(*to.Plan) // it has told the user
	}
	l.run()
	return nil
}

func (l *lab) leave() {}

func (l *lab) update(msg tea.Msg) tea.Cmd {
	l.live.update(msg)
	return nil
}

func (l *lab) keys() []binding {
	live := l.live.keys()
	return slices.Concat(
		l.form.keys(l.shell, l.rows()),
		[]binding{bind("l", "choose the locks", l.chooseLocks).hinted("locks")},
		live[:1],
		[]binding{
			l.pauseKey(func() {}),
			bind("s", "save the latest rounds, in the JSON of compare", l.save).hinted("save"),
		},
		live[1:],
		[]binding{
			bind("m", "move single threads between clusters", l.moveThreads).hinted("move"),
			bind("c", "show the commands that repeat this setup", func() { l.showCommands(l.setup) }).hinted("command"),
			bind("p", "save the setup as a preset", l.savePreset).hinted("preset"),
			bind("r", "restart, with fresh locks and figures", func() { l.paused = false; l.live.restart(); l.run() }).hinted("restart"),
		})
}

// pauseKey calls before first, so that a screen can end other measuring of its own.
func (l *lab) pauseKey(before func()) binding {
	hint := "pause"
	if l.paused {
		hint = "go on"
	}
	return bind("space", "pause, which frees the cores, or go on", func() {
		before()
		l.paused = !l.paused
		l.run()
	}).hinted(hint)
}

func (l *lab) chooseLocks() {
	l.pickLocks(l.setup.Locks, func(chosen []experiment.LockChoice) error {
		setup, followed := l.setup, l.setup.Locks[l.live.focus].Label()
		setup.Locks = chosen
		// A lock that has just been added is the one that the user wants to see.
		had := labelsOf(l.setup.Locks)
		focus := slices.IndexFunc(labelsOf(chosen), func(label string) bool { return !slices.Contains(had, label) })
		if focus < 0 {
			focus = max(slices.Index(labelsOf(chosen), followed), 0)
		}
		before := l.live.focus
		l.live.focus = focus
		err := l.apply(setup, "other locks")
		if err != nil {
			l.live.focus = before
		}
		return err
	})
}

func (l *lab) badge() string {
	badge := l.shell.badge(l.setup.Base.Machine)
	if l.paused {
		return alert(yellow, "PAUSED") + " " + badge
	}
	return badge
}

// sideWidth is the width of the column of settings, on a screen of the given width.
func sideWidth(width int) int { return min(max(width/5, 25), 42) }

func (l *lab) view(width, height int) []string {
	const leastCharts = 30
	status := l.live.status(width, statusRows(height))
	height -= len(status)
	side := sideWidth(width)
	if l.live.enlarged > 0 || width < side+leastCharts {
		return append(l.live.view(width, height), status...)
	}
	return append(beside(l.side(side, height), l.live.view(width-side, height)), status...)
}

// side is the setup, over as much about the followed lock as there is room for.
func (l *lab) side(width, height int) []string {
	const leastCard = 6
	rows := l.rows()
	if height < 2*leastCard {
		return l.form.draw("Setup", rows, width, height)
	}
	setupHeight := min(formHeight(rows, width, height), height-leastCard)
	return append(l.form.draw("Setup", rows, width, setupHeight), l.lockCard(width, height-setupHeight)...)
}

func (l *lab) lockCard(width, height int) []string {
	job := l.live.focused().job
	w, h := inside(width, height)
	body := aboutLock(job.Entry(), w, h)
	p := panel{title: cut(job.Lock, w-widthOf(brokenTag(job.LockChoice))) + brokenTag(job.LockChoice), foot: faint.on("i: more")}
	if n := len(l.live.tracks); n > 1 {
		p.note = faint.on(fmt.Sprintf("%d of %d", l.live.focus+1, n))
	}
	return p.draw(body, width, height)
}
