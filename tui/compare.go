package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/report"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// mostCompared results are all that a screen can draw without disturbing the run.
const mostCompared = 1000

// compareScreen measures a sweep, and draws it as it fills in.
type compareScreen struct {
	*shell
	form form
	plan experiment.Plan
	jobs []experiment.Job // of plan
	// own is set once the plan is the user's. Until then it follows the lab's setup.
	own bool

	run     *comparison // nil until one starts; its plan may be an earlier one
	wanted  bool        // it goes on whenever the screen shows
	showing bool

	point    int // whose table shows; -1 to follow the run
	metric   int
	enlarged int // 1 more than an index into panels; 0 for none
	table    scroll
}

func newCompareScreen(sh *shell) *compareScreen {
	return &compareScreen{shell: sh, form: form{cursor: sweepRow}, point: -1}
}

func (c *compareScreen) enter(to Destination) tea.Cmd {
	c.showing = true
	switch {
	case to.Plan != nil:
		c.own = true
		c.begin(*to.Plan)
	case !c.own:
		c.begin(c.sweeping(c.setup, experiment.SettingThreads))
	}
	if c.jobs == nil && c.choose(c.setup) != nil {
		_ = c.choose(labSetup(experiment.Plan{})) // the defaults suit every machine
	}
	if c.wanted && !c.stale() && !c.run.running {
		c.run.run(c.shell)
	}
	return nil
}

// begin starts a plan at once, unless that would throw away results unasked.
func (c *compareScreen) begin(plan experiment.Plan) {
	if err := c.choose(plan); err != nil {
		c.say(err.Error())
	} else if c.stale() && (c.own || c.run == nil || !c.run.finished(0)) {
		c.start()
	}
}

func (c *compareScreen) leave() {
	if c.showing = false; c.run != nil {
		c.run.running = false
	}
}

// choose takes a plan, unless it cannot be measured here.
func (c *compareScreen) choose(plan experiment.Plan) error {
	specs, err := plan.Specs()
	if err != nil {
		return err
	}
	if len(specs) > mostCompared {
		return fmt.Errorf("that makes %d results, and this screen takes %d; 'locklab compare' takes more", len(specs), mostCompared)
	}
	jobs, err := runner.Prepare(c.Host, specs...)
	if err == nil {
		c.plan, c.jobs = plan, jobs
	}
	return err
}

// edit is choose for the user's own change, which waits for a key to be measured.
func (c *compareScreen) edit(plan experiment.Plan) error {
	err := c.choose(plan)
	if c.own = c.own || err == nil; c.stale() {
		c.stop()
	}
	return err
}

// stale reports whether the results, if any, are of another plan than the form's.
func (c *compareScreen) stale() bool {
	return c.run == nil || report.CommandLine(c.run.plan) != report.CommandLine(c.plan)
}

func (c *compareScreen) start() {
	c.halt()
	c.run, c.wanted, c.point = newComparison(c.Host, c.plan, c.jobs), true, -1
	c.run.run(c.shell)
}

func (c *compareScreen) stop() {
	c.halt()
	if c.wanted = false; c.run != nil {
		c.run.running = false
	}
}

func (c *compareScreen) update(msg tea.Msg) tea.Cmd {
	if msg, ok := msg.(advanced); ok {
		c.run.advance(msg)
		c.wanted = c.run.running
		c.failed = c.failed || slices.ContainsFunc(c.run.record.Results, experiment.Result.Failed)
	}
	return nil
}

func (c *compareScreen) keys() []binding {
	hint, toggle := "measure", c.start
	switch {
	case c.stale() || c.run.complete():
	case c.run.running:
		hint, toggle = "pause", c.stop
	default:
		hint, toggle = "go on", func() { c.wanted = true; c.run.run(c.shell) }
	}
	turn := func(by int) func() {
		return func() {
			if c.run != nil {
				c.point = (c.shownPoint() + by + c.run.points()) % c.run.points()
			}
		}
	}
	return slices.Concat(c.form.keys(c.shell, c.rows()), []binding{
		bind("space", "measure, pause or go on", toggle).hinted(hint),
		bind("n ]", "the table of the next point; N goes back", turn(1)).hinted("next"),
		bind("N [", "", turn(-1)),
		bind("s", "save the results; the extension chooses the format", c.save).hinted("save"),
		bind("g", "graph another figure", func() { c.metric++ }).hinted("graph"),
		bind("l", "choose the locks", c.chooseLocks).hinted("locks"),
		bind("e", "enlarge each panel in turn; esc shows them all", func() {
			c.enlarged = (c.enlarged + 1) % (len(c.panels()) + 1)
		}).hinted("enlarge"),
		bind("esc", "", func() { c.enlarged = 0 }),
		bind("o", "open the table's point in the lab", c.openInLab).hinted("open in lab"),
		bind("c", "show the command that repeats this comparison", func() { c.showCommands(c.plan) }).hinted("command"),
		bind("w", "all findings and warnings, in full", func() { c.read("Findings and warnings", c.notes) }),
		bind("r", "measure again from the start", c.start),
	}, c.table.pageKeys())
}

func (c *compareScreen) shownPoint() int {
	if c.point < 0 {
		return c.run.at
	}
	return c.point
}

func (c *compareScreen) openInLab() {
	plan := c.plan
	if c.run != nil {
		plan = c.run.plan
		settings := c.run.point(c.shownPoint())[0].Settings
		for _, setting := range plan.Swept() {
			_ = plan.Set(setting.Name, setting.Get(settings)) // it came from the plan
		}
	}
	c.open(Destination{Screen: ScreenLab, Plan: &plan})
}

func (c *compareScreen) save() {
	if c.run != nil {
		if done, _ := c.run.rounds(); done > 0 {
			record := c.run.record
			record.Results = slices.Clone(record.Results)
			runner.Rank(record.Results)
			c.saveRecord(record)
			return
		}
	}
	c.say("Nothing to save: no round has ended yet.")
}

func (c *compareScreen) chooseLocks() {
	c.pickLocks(c.plan.Locks, func(chosen []experiment.LockChoice) error {
		plan := c.plan
		plan.Locks = chosen
		return c.edit(plan)
	})
}

const sweepRow = "sweep"

func (c *compareScreen) rows() []formRow {
	choices, swept := []experiment.SettingName{"nothing"}, []string{}
	for _, setting := range experiment.Table() {
		if setting.Sweeps {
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
	step := func(up bool) error { return c.edit(c.sweeping(c.plan, turned(choices, choices[at], up))) }
	rows := []formRow{locksRow(c.plan.Locks, c.chooseLocks), {
		name: sweepRow, value: strings.Join(swept, ","), about: "what the curves run along; or type a list into a setting", step: step,
		edit: func() { c.say("←→ chooses what to sweep. To choose the values, type a list into that setting.") },
	}}
	for _, setting := range experiment.Table() {
		rows = append(rows, c.settingRow(setting))
	}
	return rows
}

func (c *compareScreen) settingRow(setting experiment.Setting) formRow {
	text, accepts := c.plan.Get(setting), "It takes "+setting.Accepts+"."
	if setting.Sweeps {
		accepts += " A list, with commas, is swept."
	}
	set := func(typed string) error {
		plan := c.plan
		if err := plan.Set(setting.Name, typed); err != nil {
			return err
		}
		return c.edit(plan)
	}
	row := formRow{
		name: string(setting.Name), value: text, about: setting.Summary, ignored: ignores(c.plan.Base, setting.Name),
		edit: func() { c.ask(string(setting.Name)+": "+setting.Summary, accepts, text, set) },
	}
	if text == setting.Get(c.plan.Base) {
		row.step = func(up bool) error {
			return stepSetting(setting, c.plan.Base, c.jobs[0], up, func(to experiment.Settings) error { return set(setting.Get(to)) })
		}
	}
	return row
}

// sweeping returns the plan with one setting swept over telling values. Whatever it
// swept before goes back to the lab's value.
func (c *compareScreen) sweeping(plan experiment.Plan, name experiment.SettingName) experiment.Plan {
	for _, setting := range plan.Swept() {
		_ = plan.Set(setting.Name, setting.Get(c.setup.Base)) // the lab has checked it
	}
	values := "0,100ns,500ns,2us,10us"
	switch name {
	case experiment.SettingPatience:
		values = "0,500ns,2us,15us,225us"
	case experiment.SettingThreads:
		// A small machine gets a few more threads than CPUs, to have a curve at all.
		machine, _ := runner.TopologyOf(c.Host, plan.Base.Machine)
		most := min(max(len(machine.CPUs), 4), experiment.MaxThreads)
		values = ""
		for n := 1; n < most; n *= 2 {
			values += strconv.Itoa(n) + ","
		}
		values += strconv.Itoa(most)
	}
	_ = plan.Set(name, values) // "nothing" is no setting, and leaves the plan as it is
	return plan
}
