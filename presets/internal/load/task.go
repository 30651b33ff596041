package load

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// readSubjects returns the locks or programs of a step's scenes, and the lock in its source.
func (l *loader) readSubjects(table *tomlfile.Value) (subjects []experiment.LockChoice) {
	for _, name := range l.readScenes(table.Get("scene")) {
		scene, _ := explore.LookupScene(name) // readScenes has checked
		subjects = append(subjects, scene.Setup.Lock)
	}
	v := table.Get("source")
	if v == nil || l.err != nil {
		return subjects
	}
	file := usercode.File{Name: cmp.Or(l.fileName(table.Get("file")), "lock.go"), Text: l.goText(v)}
	lock, err := readLockText(file)
	if err != nil {
		l.keep(v.Errorf("source: %w", err))
	}
	return append(subjects, experiment.LockChoice{Lock: file.Name, Own: lock})
}

func (l *loader) readPuzzle(table *tomlfile.Value, step *Step) *task.Puzzle {
	subjects := l.readSubjects(table)
	if subjects == nil || table.Get("locks") != nil {
		subjects = append(subjects, step.Plan.Locks...)
	}
	var goals []string
	for _, goal := range slices.Sorted(maps.Keys(task.Aims)) {
		goals = append(goals, string(goal))
	}
	switch {
	case len(subjects) != 1:
		l.keep(table.Errorf(
			"a puzzle is about one thing: a lock in locks, a lock written out in source, or the program of a scene"))
	case table.Get("goal") == nil:
		l.keep(table.Errorf("a puzzle needs a goal: %s", words.Or(goals)))
	case len(step.Plan.Swept()) > 0 && table.Get("threads") != nil:
		l.keep(table.Get("threads").Errorf("a puzzle takes one number of threads"))
	}
	if l.err != nil {
		return nil
	}
	goal, err := table.Get("goal").Choice(goals...)
	l.keep(err)
	p := &task.Puzzle{
		Goal:  explore.Verdict(goal),
		Setup: explore.Setup{Lock: subjects[0], Threads: cmp.Or(step.Plan.Base.Threads, 2)},
	}
	// Any wait for another thread reaches this goal, in a lock of the preset's own as in one of the catalog.
	p.Setup.NonBlocking = p.Goal == explore.BlockingTimeout && p.Setup.Lock.Kind().FromFile
	l.count(table.Get("rounds"), &p.Setup.Rounds)
	l.count(table.Get("shortest"), &p.Shortest)
	if p.Goal == task.Starvation && p.Setup.Rounds != 0 {
		l.keep(table.Get("rounds").Errorf("to starve a thread takes rounds without end, so leave rounds out"))
	}
	if l.err == nil {
		_, err = p.Play("")
		l.at(table, err)
	}
	l.puzzles = append(l.puzzles, placedPuzzle{p, cmp.Or(table.Get("shortest"), table.Get("goal"))})
	return p
}

// placedPuzzle is a puzzle, with the line to warn at.
type placedPuzzle struct {
	*task.Puzzle
	at *tomlfile.Value
}

// CheckPuzzles warns of each puzzle that cannot be solved as it says. It takes up to a few tenths of a second.
func (f *File) CheckPuzzles() (warnings []string) {
	const effort = 10_000 // steps
	for _, p := range f.puzzles {
		if warning := p.CheckShortest(effort / len(f.puzzles)); warning != "" {
			warnings = append(warnings, p.at.Errorf("%s", warning).Error())
		}
	}
	return warnings
}

// readCode reads what all code steps have, and then the tests or the lock's setup.
func (l *loader) readCode(table *tomlfile.Value, step *Step) *task.Code {
	if table.Get("file") == nil || table.Get("starter") == nil {
		l.keep(table.Errorf(`a code step needs the name of the student's file, as in file = "mine.go", ` +
			`and its first text, in starter`))
	}
	c := &task.Code{
		File:    l.fileName(table.Get("file")),
		Starter: l.goText(table.Get("starter")),
		Harness: l.goText(table.Get("harness")),
	}
	hasTests := table.Get("tests") != nil
	c.Rules = l.readRules(table.Get("rules"), hasTests)
	if hasTests {
		l.readTests(table, c)
	} else {
		l.readLockToWrite(table, step, c)
	}
	if v := cmp.Or(table.Get("harness"), table.Get("tests")); v != nil && l.err == nil {
		if err := compileStarter(c); err != nil {
			l.keep(v.Errorf("the %s and the starter must compile together: %w", v.Key, err))
		}
	}
	return c
}

func (l *loader) readRules(list *tomlfile.Value, hasTests bool) (rules []task.Rule) {
	var names []string
	for _, rule := range task.RulesFor(hasTests) {
		names = append(names, string(rule))
	}
	for _, v := range l.list(list, mostItems) {
		name, err := v.Choice(names...)
		if err != nil && slices.Contains(task.RulesFor(!hasTests), task.Rule(v.Text)) {
			where := map[bool]string{true: "for a lock, and this step has tests", false: "for a step with tests"}
			err = v.Errorf("rules: %s is %s; here you can set %s", v.Text, where[hasTests], words.Or(names))
		}
		l.keep(err)
		rules = append(rules, task.Rule(name))
	}
	if rivals := task.Rivals(rules); rivals != nil {
		l.keep(list.Errorf("rules: %s ask for different algorithms; keep one of them", words.And(rivals)))
	}
	return rules
}

func (l *loader) readTests(table *tomlfile.Value, c *task.Code) {
	for _, key := range append(planKeys(), "also", "show", "timeline", "harness", "rounds", "goal", "most-bytes") {
		if v := table.Get(key); v != nil {
			l.keep(v.Errorf("%s is for a lock that is timed, and this step is judged by its tests; leave it out", key))
		}
	}
	v := table.Get("tests")
	c.Harness = l.goText(v)
	tests, err := task.TestsIn(c.Harness)
	switch {
	case strings.HasSuffix(strings.TrimSpace(c.Harness), ".go"):
		l.keep(v.Errorf("tests takes the Go itself, and no name of a file; paste it between lines of '''"))
	case err != nil:
		l.keep(v.Errorf("tests: %w", err))
	case len(tests) == 0 || len(tests) > mostItems:
		l.keep(v.Errorf("tests needs 1 to %d functions such as func TestEmpty(t *testing.T), and has %d",
			mostItems, len(tests)))
	case strings.EqualFold(c.File, task.TestsFile):
		l.keep(table.Get("file").Errorf("file: messages call the tests %s; choose another name", task.TestsFile))
	}
	c.Tests = tests
}

// readLockToWrite also puts the student's lock first among the step's.
func (l *loader) readLockToWrite(table *tomlfile.Value, step *Step, c *task.Code) {
	const usualThreads = 8
	l.count(table.Get("rounds"), &c.Rounds)
	if c.Rounds > explore.MaxVerifyRounds {
		l.keep(table.Get("rounds").Errorf("rounds takes at most %d here", explore.MaxVerifyRounds))
	}
	if v := table.Get("most-bytes"); v != nil {
		bytes, err := units.ParseCount(l.scalar(v))
		if err != nil || bytes < 1 || bytes > math.MaxInt32 {
			l.keep(v.Errorf("most-bytes: %s will not do; write a number of bytes, such as 64", words.Quote(v.Text)))
		}
		c.MostBytes = int(bytes)
	}
	if base := &step.Plan.Base; !base.Machine.Simulated() {
		// The settings at the top of the file are for real cores.
		base.Machine = "sim-bus"
		base.Duration = 0
		base.Repeat = 0
		base.CPUs = experiment.AllCPUs
		step.Plan = l.readPlan(table, step.Plan)
	}
	step.Plan.Locks = append([]experiment.LockChoice{c.Placeholder()}, step.Plan.Locks...)
	step.Plan.Base.Threads = cmp.Or(step.Plan.Base.Threads, usualThreads)
	c.Threads = step.Plan.Base.Threads
}

func (l *loader) points(v *tomlfile.Value) float64 {
	if v == nil {
		return task.UsualPoints
	}
	text := l.scalar(v)
	points, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if isInRange := points >= 0 && points <= task.MostPoints; err != nil || !isInRange {
		l.keep(v.Errorf("points: %s will not do; write a number from 0 to %d, such as 2 or 0.5",
			words.Quote(text), task.MostPoints))
	}
	return points
}

var plainName = regexp.MustCompile(`^[\pL\pN][\pL\pN_-]{0,59}\.go$`)

// fileName refuses any name that could lead out of the student's folder.
func (l *loader) fileName(v *tomlfile.Value) string {
	name := l.scalar(v)
	if v != nil && (!plainName.MatchString(name) || strings.EqualFold(name, task.HarnessFile)) {
		l.keep(v.Errorf(
			"file: %s will not do; write a name of letters, digits and hyphens that ends in .go, with no folder",
			words.Quote(name)))
	}
	return name
}

// goText keeps the tabs of a text, and no other control code.
func (l *loader) goText(v *tomlfile.Value) string {
	if v == nil {
		return ""
	}
	file := usercode.File{Text: l.text(v, LongestText)}
	return strings.Join(file.Lines(), "\n") + "\n"
}
