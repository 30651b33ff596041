package load

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Step is a step as its file describes it.
type Step struct {
	Kind  expr.Kind
	Title string
	Intro expr.Prose

	Question string
	Choices  []string
	Answer   int // the choice that the first lesson bears out, or -1

	Setup
	// Plans are the step's own and one for each "also". StandIns are the same on the
	// simulated machine that runs if the real one falls short.
	Plans, StandIns []experiment.Plan
	Scenes          []string
	// Subjects are what a verify step explores besides the locks of its plans.
	Subjects []experiment.LockChoice
	Task     *task.Task

	Figures   []expr.Figure
	Timelines []expr.Selection
	Lessons   []expr.Lesson // of a code step, its goals
	Explain   expr.Prose
}

// Explores reports whether the step follows schedules, and times nothing.
func (s *Step) Explores() bool {
	return s.Kind == expr.Verify || s.Kind == expr.Scene || s.Kind == expr.Puzzle
}

// Times reports whether the step has the figures of a timed run.
func (s *Step) Times() bool {
	return s.Kind == expr.Measure || s.Kind == expr.Code && !s.Task.Code.HasTests()
}

func (l *loader) readStep(table *tomlfile.Value, s Setup) *Step {
	step := &Step{Kind: l.readKind(table), Setup: s, Answer: -1}
	within, lessons := expr.Scope{Kind: step.Kind, References: &l.references}, table.Get("lesson")
	switch step.Kind {
	case expr.Scene:
		step.Scenes = l.readScenes(table.Get("scene"))
		within.Runs = [][]expr.Row{expr.SceneRows(step.Scenes)}
	case expr.Question:
		step.Task = &task.Task{}
	case expr.Puzzle:
		step.Task = &task.Task{Puzzle: l.readPuzzle(table, step)}
	case expr.Code:
		step.Task = &task.Task{Code: l.readCode(table, step)}
		if step.Times() && l.err == nil {
			within.Kind, within.Runs, lessons = expr.Measure, l.readRuns(table, step), table.Get("goal")
		}
	default:
		within.Runs = l.readRuns(table, step)
	}
	if l.err != nil {
		return step
	}
	for _, v := range l.list(table.Get("hints"), mostItems) {
		step.Task.Hints = append(step.Task.Hints, words.Printable(l.text(v, LongestText)))
	}
	if step.Task != nil {
		step.Task.Points = l.points(table.Get("points"))
	}
	step.Figures = l.shownFigures(table, step, within.Kind)
	for _, v := range l.list(table.Get("timeline"), mostTimelines) {
		selection, err := within.ParseSelection(l.text(v, longestLine))
		l.at(v, err)
		step.Timelines = append(step.Timelines, selection)
	}
	for _, v := range l.list(lessons, mostItems) {
		step.Lessons = append(step.Lessons, l.readLesson(v, within))
	}
	step.Explain = l.readProse(table.Get("explain"), within)
	l.readQuestion(table, step)
	return step
}

// readKind also refuses the keys that would have no effect on such a step.
func (l *loader) readKind(table *tomlfile.Value) expr.Kind {
	k := expr.Measure
	if table.Get("scene") != nil {
		k = expr.Scene
	}
	if v := table.Get("kind"); v != nil {
		choice, err := v.Choice(string(expr.Measure), string(expr.Space), string(expr.Verify), string(expr.Scene),
			string(expr.Question), string(expr.Puzzle), string(expr.Code))
		l.keep(err)
		k = expr.Kind(choice)
		if k == expr.Scene && table.Get("scene") == nil {
			l.keep(v.Errorf("a scene step needs scene = NAME; 'locklab trace --list' shows the names"))
		}
	}
	asks := []string{"question", "choices", "answer"}
	teaches := append(slices.Clip(asks), "lesson")
	marked := []string{"hints", "points"}
	heeded := map[expr.Kind][]string{
		expr.Measure:  slices.Concat(teaches, setupKeys(), []string{"also", "timeline"}),
		expr.Space:    slices.Concat(teaches, []string{"locks", "threads", "show"}),
		expr.Verify:   slices.Concat(teaches, []string{"locks", "scene", "source", "file"}),
		expr.Scene:    slices.Concat(teaches, []string{"scene"}),
		expr.Question: slices.Concat(asks, marked),
		expr.Puzzle: slices.Concat(marked,
			[]string{"locks", "scene", "source", "file", "threads", "rounds", "goal", "shortest"}),
		expr.Code: slices.Concat(marked, planKeys(),
			[]string{"also", "show", "timeline", "file", "starter", "harness", "rules", "rounds", "goal"},
			[]string{"tests", "most-bytes"}),
	}
	if v := table.Get("starter"); v != nil && table.Get("kind") == nil {
		l.keep(v.Errorf(`a step with a starter asks for code; add kind = "code" above it`))
	}
	if v := table.Get("goal"); v != nil && table.Get("kind") == nil {
		l.keep(v.Errorf(`a goal is for a puzzle or for code; add kind = "puzzle" or kind = "code" above it`))
	}
	for _, key := range slices.Concat(setupKeys(), storyKeys) {
		if v := table.Get(key); v != nil && key != "kind" && key != "explain" && !slices.Contains(heeded[k], key) {
			l.keep(v.Errorf("%s has no effect on a %s step; leave it out", key, k))
		}
	}
	return k
}

// readRuns sets the step's plans, and returns the rows of each run.
func (l *loader) readRuns(table *tomlfile.Value, step *Step) (runs [][]expr.Row) {
	if step.Kind == expr.Verify && (table.Get("scene") != nil || table.Get("source") != nil) {
		step.Subjects = l.readSubjects(table)
		if table.Get("locks") == nil {
			return [][]expr.Row{expr.RowsFor(step.Subjects)}
		}
	}
	if len(step.Plan.Locks) == 0 {
		l.keep(table.Errorf(`no lock is chosen; add a line such as locks = ["ticket", "mcs"]`))
	}
	first := step.Plan
	if !step.Times() {
		first = experiment.NewPlan(first.Locks...)
	}
	if step.Kind == expr.Space {
		if slices.ContainsFunc(first.Locks, func(c experiment.LockChoice) bool { return c.Kind().FromFile }) {
			l.keep(table.Errorf("a space step measures only locks of the catalog"))
		}
		threads := arrange.Setting(experiment.SettingThreads)
		l.at(table, first.Set(threads.Name, step.Plan.Get(threads)))
		if strings.Contains(first.Get(threads), "auto") {
			l.keep(table.Errorf("a space step needs the number of threads to make room for, such as threads = 64"))
		}
	}
	step.Plans = []experiment.Plan{first}
	for _, v := range l.list(table.Get("also"), mostItems) {
		l.keep(v.Only(planKeys()...))
		step.Plans = append(step.Plans, l.readPlan(v, first))
	}
	usesRealCores := func(p experiment.Plan) bool { return !p.Base.Machine.Simulated() }
	if step.Kind == expr.Code && slices.ContainsFunc(step.Plans, usesRealCores) {
		l.keep(table.Errorf("a code step is judged on a simulated machine, so that all get the same result; " +
			"set machine to one, such as sim-bus"))
	}
	if step.Kind == expr.Measure && step.simulate != nil && step.UsesRealCores() {
		for _, plan := range step.Plans {
			step.StandIns = append(step.StandIns, l.standIn(step.simulate, plan))
		}
	}
	for _, plans := range [][]experiment.Plan{step.Plans, step.StandIns} {
		if plans != nil && l.err == nil {
			rows, err := expr.RowsOf(plans)
			l.at(table, err)
			runs = append(runs, append(rows, expr.RowsFor(step.Subjects)...))
		}
	}
	return runs
}

// UsesRealCores reports whether any of its own plans does.
func (s *Step) UsesRealCores() bool {
	return s.Kind == expr.Measure && slices.ContainsFunc(s.Plans, func(p experiment.Plan) bool {
		return !p.Base.Machine.Simulated()
	})
}

func (l *loader) readScenes(v *tomlfile.Value) (chosen []string) {
	names := expr.Distinct(explore.Scenes(), func(s explore.Scene) string { return s.Name })
	for _, item := range l.list(v, mostItems) {
		name, err := item.Choice(names...)
		l.keep(err)
		if !slices.Contains(chosen, name) {
			chosen = append(chosen, name)
		}
	}
	return chosen
}

func (l *loader) shownFigures(table *tomlfile.Value, step *Step, k expr.Kind) (figures []expr.Figure) {
	if step.show != nil && (k == expr.Measure || table.Get("show") != nil) {
		for _, v := range l.list(step.show, mostItems) {
			f, err := expr.LookupFigure(l.scalar(v), k)
			if err == nil && f.Unit == metric.Word {
				err = fmt.Errorf("%s is not a number; it is shown anyway where it matters", f.Name)
			}
			l.at(v, err)
			figures = append(figures, f)
		}
		return figures
	}
	names := map[expr.Kind][]string{
		expr.Measure: {"ops_per_sec", "jain", "handoff_rate", "wait_ns.p99"},
		expr.Space:   {"lock_bytes", "handle_bytes"},
	}[k]
	sweeps := func(name experiment.SettingName) bool { return arrange.Includes(step.Plan.Swept(), name) }
	if k == expr.Measure && (step.Plan.Base.HasRate() || sweeps(experiment.SettingRate)) {
		names = []string{"response_ns.p99", "response_ns.p50", "response_ns.p999", "ops_per_sec"}
	}
	if k == expr.Measure && (step.Plan.Base.HasPatience() || sweeps(experiment.SettingPatience)) {
		names = append(names, "success_rate")
	}
	for _, name := range names {
		f, err := expr.LookupFigure(name, k)
		l.keep(err)
		figures = append(figures, f)
	}
	return figures
}

func (l *loader) readLesson(table *tomlfile.Value, within expr.Scope) (lsn expr.Lesson) {
	l.keep(table.Only("claim", "check", "may-stall", "shown", "otherwise"))
	lsn.Claim = l.line(table.Get("claim"))
	if lsn.Claim == "" || table.Get("check") == nil {
		l.keep(table.Errorf("a %s needs a claim, in words, and a check that decides it", table.Key))
	}
	for _, v := range l.list(table.Get("check"), mostItems) {
		c, err := within.ParseCheck(l.text(v, longestLine))
		if err != nil {
			l.keep(v.Errorf("check: %w", err))
		}
		lsn.Checks = append(lsn.Checks, c)
	}
	l.flag(table.Get("may-stall"), &lsn.MayStall)
	lsn.Shown, lsn.Otherwise = l.readProse(table.Get("shown"), within), l.readProse(table.Get("otherwise"), within)
	return lsn
}
