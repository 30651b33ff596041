// Package lab is the Lab screen, on which the setup is changed while the locks run.
package lab

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// Lab is the screen.
type Lab struct {
	*session.Session
	*contest
	paused bool
	// record takes the locks that a timeline is wanted of.
	record chan int

	form  widget.Form
	order []experiment.SettingName // of the bar
	// onRealCores is the setup that the key for the simulator goes back to.
	onRealCores *experiment.Settings

	focus    int // the lock whose detail shows
	enlarged part
	table    widget.Scroll
	viewer   viewer

	compiling compiling
	mistake   string // in the latest save of a user's lock
}

// part is what fills the screen under the locks.
type part uint8

const (
	everything part = iota
	detailOnly
	timelineOnly
)

// New returns the screen.
func New(s *session.Session) *Lab {
	l := &Lab{Session: s, form: widget.Form{Zones: &s.Zones, Refuse: s.Refuse}}
	if l.load(s.Setup) != nil {
		_ = l.load(experiment.NewPlan()) // the defaults suit every machine
	}
	return l
}

// load starts afresh from a plan.
func (l *Lab) load(plan experiment.Plan) error {
	setup := session.LabSetup(plan)
	jobs, err := l.JobsOf(setup)
	if err != nil {
		l.Refuse(err)
		return err
	}
	l.Setup, l.contest, l.order = setup, newContest(jobs, setup.Base.Repeat, nil, edit{}), barOrder(setup.Base)
	l.paused, l.focus, l.viewer, l.onRealCores = false, 0, viewer{}, nil
	return nil
}

// apply changes the setup, unless the machine refuses it or it is the same.
func (l *Lab) apply(setup experiment.Plan, what edit) error {
	if setup.Base == l.Setup.Base && slices.Equal(session.Labels(setup.Locks), session.Labels(l.Setup.Locks)) {
		return nil
	}
	return l.begin(setup, what)
}

func (l *Lab) begin(setup experiment.Plan, what edit) error {
	jobs, err := l.JobsOf(setup)
	if err != nil {
		return err
	}
	l.Setup, l.contest = setup, newContest(jobs, setup.Base.Repeat, l.contest, what)
	l.focus, l.viewer = min(l.focus, len(jobs)-1), viewer{zoom: l.viewer.zoom}
	l.Run()
	return nil
}

// news is what the workers have reported since the last frame.
type news []runner.Update

// Run starts the workers, or goes on after a halt, unless the lab is paused.
func (l *Lab) Run() {
	if l.paused {
		l.Halt()
		return
	}
	host, jobs, first, record := l.Host, l.resume(), l.focus, make(chan int, len(l.runs))
	chosen := l.Setup.Locks
	l.record, l.compiling = record, ""
	l.askForTimelines()
	l.Measure(func(ctx context.Context, post func(tea.Msg)) {
		go watchUserLocks(ctx, chosen, post)
		compileUserLocks(ctx, host.Info(), jobs, post)
		live := runner.StartBlocks(host, jobs, first, record)
		defer live.Stop()
		defer context.AfterFunc(ctx, live.Stop)()
		// The first frames come sooner, so that a change shows at once.
		for pause := session.RefreshEvery / 3; ; pause = min(pause*3/2, session.RefreshEvery) {
			updates := live.Next()
			if updates == nil {
				return
			}
			post(news(updates))
			select {
			case <-ctx.Done():
			case <-time.After(pause):
			}
		}
	})
}

func (l *Lab) Enter(to session.Destination) tea.Cmd {
	if to.Plan != nil {
		_ = l.load(*to.Plan) // it has told the user
	}
	l.Run()
	return nil
}

func (l *Lab) Leave() { l.viewer.shown = nil }

func (l *Lab) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case compiling:
		l.compiling = msg
	case saved:
		l.reload(msg)
	case news:
		l.hear(msg)
		// A user's lock may have been fixed since, and says so itself.
		l.Failed = l.Failed || slices.ContainsFunc(l.results, func(r experiment.Result) bool {
			return r.Failed() && r.Kind().Tested
		})
		l.askForTimelines()
	}
	return nil
}

func (l *Lab) focused() *lockRun { return l.runs[l.focus] }

func (l *Lab) follow(lock int) {
	l.focus = (lock + len(l.runs)) % len(l.runs)
	l.viewer.remark = ""
	l.askForTimelines()
}

func (l *Lab) toggle(p part) {
	if l.enlarged == p {
		p = everything
	}
	l.enlarged = p
}

func (l *Lab) Keys() []widget.Binding {
	rows := l.rows()
	choose := func(by int) func() {
		return func() {
			l.form.Move(rows, by)
			row := rows[l.form.Current(rows)]
			l.Say(row.Name + ": " + row.About)
		}
	}
	table := []widget.Binding{
		widget.Bind("up k N", "choose the lock whose details are shown", func() { l.follow(l.focus - 1) }).
			Labelled("↑↓").Hinted("lock"),
		widget.Bind("down j n", "", func() { l.follow(l.focus + 1) }),
		widget.Bind(". shift+right", "choose the previous or the next setting or knob", choose(1)).Labelled(", ."),
		widget.Bind(", shift+left", "", choose(-1)),
	}
	values, scrollKeys := l.form.ValueKeys(rows, "="), [2]string{"[ <", "] >"}
	if l.enlarged == timelineOnly {
		values, scrollKeys = values[2:], [2]string{"left [ <", "right ] >"}
	}
	return slices.Concat(table, values, l.timelineKeys(scrollKeys), []widget.Binding{
		widget.Bind("l", "choose the locks", l.chooseLocks).Hinted("locks"),
		widget.Bind("enter e", "enlarge the lock's detail", func() { l.toggle(detailOnly) }).Hinted("detail"),
		widget.Bind("esc", "", func() { l.enlarged, l.viewer = everything, viewer{} }),
		widget.Bind("x", "run this on 64 simulated CPUs, or on real ones again", func() { l.Refuse(l.swapMachine()) }).
			Hinted(l.otherMachine()),
		l.PauseKey(func() {}),
		widget.Bind("s", "save the latest rounds, in the JSON of compare", func() { l.SaveRecord(l.saved()) }).
			Hinted("save"),
		widget.Bind("i", "the lock's page", func() { l.ShowLockPage(l.focused().job.Entry()) }).Hinted("about"),
		l.FindingsKey(),
		widget.Bind("m", "move single threads between clusters", l.MoveThreads).Hinted("move"),
		widget.Bind("c", "show the commands that repeat this setup", func() { l.ShowCommands(l.Setup) }).
			Hinted("command"),
		widget.Bind("p", "save the setup as a preset", l.savePreset).Hinted("preset"),
		widget.Bind("r", "restart the figures", l.restart).Hinted("restart"),
	})
}

func (l *Lab) restart() {
	l.paused = false
	l.Refuse(l.begin(l.Setup, edit{what: "restart"}))
}

// PauseKey calls before first, so that a screen can end other measuring of its own.
func (l *Lab) PauseKey(before func()) widget.Binding {
	hint := "pause"
	if l.paused {
		hint = "resume"
	}
	return widget.Bind("space", "pause the threads, or resume", func() {
		before()
		l.paused = !l.paused
		l.Run()
	}).Hinted(hint)
}

// Paused reports whether the user has freed the cores.
func (l *Lab) Paused() bool { return l.paused }

// Layout returns where the threads sit.
func (l *Lab) Layout() topology.Layout { return l.focused().job.Layout }
