// Package compare is the Compare screen, which measures a sweep and draws it as it fills in.
package compare

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// mostCompared results are all that a screen can draw without disturbing the run.
const mostCompared = 1000

type screen struct {
	*session.Session
	form widget.Form
	plan experiment.Plan
	jobs []experiment.Job // of plan
	// isEdited is set once the plan is the user's. Until then it follows the lab's setup.
	isEdited bool

	run     *sweep // nil until one starts; its plan may be an earlier one
	wanted  bool   // it goes on whenever the screen shows
	showing bool

	point  int // whose table shows; -1 to follow the run
	figure int // of those that are worth a curve
	zoom   widget.Zoom
	table  widget.Scroll
}

// New returns the screen.
func New(s *session.Session) session.Screen {
	return &screen{Session: s, form: widget.Form{Cursor: sweepRow, Zones: &s.Zones, Refuse: s.Refuse}, point: -1}
}

func (c *screen) Enter(to session.Destination) tea.Cmd {
	c.showing = true
	switch {
	case to.Plan != nil:
		c.isEdited = true
		c.begin(*to.Plan)
	case !c.isEdited && c.Setup.Base.HasRate():
		c.begin(c.sweeping(c.Setup, experiment.SettingRate))
	case !c.isEdited:
		c.begin(c.sweeping(c.Setup, experiment.SettingThreads))
	}
	if c.jobs == nil && c.choose(c.Setup) != nil {
		_ = c.choose(session.LabSetup(experiment.Plan{})) // the defaults suit every machine
	}
	if c.wanted && !c.stale() && !c.run.running {
		c.run.run(c.Session)
	}
	return nil
}

// begin starts a plan at once, unless that would throw away results unasked.
func (c *screen) begin(plan experiment.Plan) {
	if err := c.choose(plan); err != nil {
		c.Say(err.Error())
	} else if c.stale() && (c.isEdited || c.run == nil || !c.run.finished(0)) {
		c.start()
	}
}

func (c *screen) Leave() {
	c.showing = false
	if c.run != nil {
		c.run.running = false
	}
}

// choose takes a plan, unless it cannot be measured here.
func (c *screen) choose(plan experiment.Plan) error {
	specs, err := plan.Specs()
	if err != nil {
		return err
	}
	if len(specs) > mostCompared {
		return fmt.Errorf("that makes %d results, and this screen takes %d; 'locklab compare' takes more",
			len(specs), mostCompared)
	}
	jobs, err := runner.Prepare(c.Host, specs...)
	if err == nil {
		c.plan, c.jobs = plan, jobs
	}
	return err
}

// edit is choose for the user's own change, which waits for a key to be measured.
func (c *screen) edit(plan experiment.Plan) error {
	err := c.choose(plan)
	c.isEdited = c.isEdited || err == nil
	if c.stale() {
		c.stop()
	}
	return err
}

// stale reports whether the results, if any, are of another plan than the form's.
func (c *screen) stale() bool {
	return c.run == nil || report.CommandLine(c.run.plan) != report.CommandLine(c.plan)
}

func (c *screen) start() {
	c.Halt()
	c.run, c.wanted, c.point = newSweep(c.Host, c.plan, c.jobs), true, -1
	c.run.run(c.Session)
}

func (c *screen) stop() {
	c.Halt()
	c.wanted = false
	if c.run != nil {
		c.run.running = false
	}
}

func (c *screen) Update(msg tea.Msg) tea.Cmd {
	if msg, ok := msg.(advanced); ok {
		c.run.advance(msg)
		c.wanted = c.run.running
		c.Failed = c.Failed || slices.ContainsFunc(c.run.record.Results, experiment.Result.Failed)
	}
	return nil
}

func (c *screen) Keys() []widget.Binding {
	hint, toggle := "measure", c.start
	switch {
	case c.stale() || c.run.complete():
	case c.run.running:
		hint, toggle = "pause", c.stop
	default:
		hint, toggle = "resume", func() { c.wanted = true; c.run.run(c.Session) }
	}
	turn := func(by int) func() {
		return func() {
			if c.run != nil {
				c.point = (c.shownPoint() + by + c.run.points()) % c.run.points()
			}
		}
	}
	return slices.Concat(c.form.Keys(c.rows()), []widget.Binding{
		widget.Bind("space", "measure, pause or resume", toggle).Hinted(hint),
		widget.Bind("n ]", "the table of the next point; N goes back", turn(1)).Hinted("next"),
		widget.Bind("N [", "", turn(-1)),
		widget.Bind("s", "save the results; the extension chooses the format", func() { c.SaveRecord(c.record()) }).
			Hinted("save"),
		widget.Bind("g", "graph another figure", func() { c.figure++ }).Hinted("graph"),
		widget.Bind("l", "choose the locks", c.chooseLocks).Hinted("locks"),
		widget.Bind("o", "open the table's point in the lab", c.openInLab).Hinted("open in lab"),
		widget.Bind("c", "show the command that repeats this comparison", func() { c.ShowCommands(c.plan) }).
			Hinted("command"),
		widget.Bind("w", "all findings and warnings, in full", func() {
			c.ReadPage("Findings and warnings", c.notes())
		}),
		widget.Bind("r", "measure again from the start", c.start),
	}, c.zoom.Keys(len(c.panels())), c.table.PageKeys())
}

func (c *screen) shownPoint() int {
	if c.point < 0 {
		return c.run.at
	}
	return c.point
}

func (c *screen) openInLab() {
	plan := c.plan
	if c.run != nil {
		plan = c.run.plan
		settings := c.run.point(c.shownPoint())[0].Settings
		for _, setting := range plan.Swept() {
			_ = plan.Set(setting.Name, setting.Get(settings)) // it came from the plan
		}
	}
	c.Open(session.Destination{Screen: session.Lab, Plan: &plan})
}

// record returns false if no round has ended yet.
func (c *screen) record() (record experiment.Record, ok bool) {
	if c.run == nil {
		return record, false
	}
	record = c.run.record
	record.Results = slices.Clone(record.Results)
	runner.Rank(record.Results)
	done, _ := c.run.rounds()
	return record, done > 0
}

func (c *screen) Data() ([]byte, error) {
	if record, ok := c.record(); ok {
		return report.Write(report.JSON, report.View{}, record)
	}
	return nil, nil
}

func (c *screen) chooseLocks() {
	c.PickLocks(c.plan.Locks, func(chosen []experiment.LockChoice) error {
		plan := c.plan
		plan.Locks = chosen
		return c.edit(plan)
	})
}

const sweepRow = "sweep"

func (c *screen) rows() []widget.Row {
	choices, swept := []experiment.SettingName{"nothing"}, []string{}
	for _, setting := range experiment.Table() {
		if setting.Sweeps && (setting.Name != experiment.SettingOutside || c.plan.Base.Like != "") {
			choices = append(choices, setting.Name)
		}
	}
	at := 0
	for _, setting := range c.plan.Swept() {
		at, swept = slices.Index(choices, setting.Name), append(swept, string(setting.Name))
	}
	if at == 0 {
		swept = append(swept, string(choices[0]))
	}
	step := func(up bool) error { return c.edit(c.sweeping(c.plan, session.Turned(choices, choices[at], up))) }
	rows := []widget.Row{session.LocksRow(c.plan.Locks, c.chooseLocks), {
		Name:  sweepRow,
		Value: strings.Join(swept, ","),
		About: "what the curves run along; or type a list into a setting",
		Step:  step,
		Edit: func(string) {
			c.Say("←→ chooses what to sweep. To choose the values, type a list into that setting.")
		},
	}}
	return append(rows, c.SettingRows(session.Editor{
		Plan: c.plan, Job: c.jobs[0], Sweeps: true,
		Change: func(to experiment.Plan, _ experiment.Setting) error { return c.edit(to) },
	})...)
}
