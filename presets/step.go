package presets

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// Step is a part of an Exercise, with the prediction and the results that it has so
// far. It is a value: running it changes no copy.
type Step struct {
	plan      *load.Step
	host      runner.Host
	heading   string // empty if it is the only step
	shortfall string

	work   task.Work
	chosen int // the choice that the work's answer is, or -1
	judged judged

	// runs has the step's own, and then that of its simulated stand-in if it is needed.
	runs  []run
	blank []run // the same, before they ran
	spare []run // the stand-in, if it is to run only where real cores leave a doubt
	begun int   // runs
	done  bool
}

// run is one set of results that the lessons are judged on.
type run struct {
	rows []expr.Row
	jobs []experiment.Job // of a step that measures
	// doubt says why its real cores can settle no lesson.
	doubt string
	busy  bool // and that is only because they were disturbed
}

func newRun(host runner.Host, plans []experiment.Plan) (r run, err error) {
	if r.rows, err = expr.RowsOf(plans); err != nil {
		return r, err
	}
	specs := make([]experiment.Spec, len(r.rows))
	for i, each := range r.rows {
		specs[i] = each.Spec
	}
	if r.jobs, err = runner.Prepare(host, specs...); err != nil {
		return r, err
	}
	for i, job := range r.jobs {
		r.rows[i].Result = runner.NewRounds(job).Result()
	}
	return r, nil
}

func (r run) results() []experiment.Result {
	results := make([]experiment.Result, len(r.jobs))
	for i := range results {
		results[i] = r.rows[i].Result
	}
	return results
}

func (r run) simulated() bool {
	return slices.ContainsFunc(r.rows, func(r expr.Row) bool { return r.Machine.Simulated() && r.Machine != "" })
}

// Question returns what the step asks before it runs, and any choices. It is empty
// if the step asks nothing.
func (s Step) Question() (question string, choices []string) {
	return s.plan.Question, slices.Clone(s.plan.Choices)
}

// Prediction returns what Predict has recorded. choice is -1 unless it is one.
func (s Step) Prediction() (text string, choice int) { return s.work.Answer, s.chosen }

// Scenes returns the ready-made schedules that the step plays.
func (s Step) Scenes() []string { return slices.Clone(s.plan.Scenes) }

// Sources reports which kinds of figures the step has so far.
func (s Step) Sources() (onRealCores, simulated bool) {
	for _, r := range s.runs[:s.begun] {
		for _, found := range r.results() {
			onRealCores, simulated = onRealCores || !found.Simulated, simulated || found.Simulated
		}
	}
	return onRealCores, simulated || s.begun > 0 && s.plan.Explores() || s.judged.Verified != nil
}

// Done reports whether the step has run to its end.
func (s Step) Done() bool { return s.done }

// Predict records an answer to the question: a choice by its letter, number or
// text, or any words if there are no choices. An empty text is no prediction.
func (s *Step) Predict(text string) error {
	text, chosen := words.Tidy(text), -1
	switch {
	case text == "":
	case s.plan.Question == "":
		return errors.New("this step asks no question")
	case len([]rune(text)) > load.LongestText:
		return fmt.Errorf("the limit is %d characters", load.LongestText)
	case s.plan.Choices != nil:
		var err error
		if chosen, err = s.plan.Choice(text); err != nil {
			return err
		}
		text = s.plan.Choices[chosen]
	}
	s.work.Answer, s.chosen = text, chosen
	return nil
}

// Unrun returns the step with its prediction, and without any results.
func (s Step) Unrun() Step {
	s.runs, s.begun, s.done, s.judged = s.blank, 0, false, judged{}
	return s
}

// Run runs the step from its start, and returns it with its results. watch, if not
// nil, gets it after each round, with the share of the work that is done. If ctx
// ends or a worker fails, Run returns the error and what had finished.
func (s Step) Run(ctx context.Context, watch func(soFar Step, share float64)) (Step, error) {
	s = s.Unrun()
	if s.plan.Task != nil {
		return s.judge(ctx, watch)
	}
	return s.runAll(ctx, watch)
}

func (s Step) runAll(ctx context.Context, watch func(soFar Step, share float64)) (Step, error) {
	for n := 0; n < len(s.runs); n++ {
		s.begun = n + 1
		keep := func(i int, found expr.Row, share float64) {
			s.runs = slices.Clone(s.runs)
			s.runs[n].rows = slices.Clone(s.runs[n].rows)
			s.runs[n].rows[i] = found
			if watch != nil {
				watch(s, (float64(n)+share)/float64(len(s.runs)))
			}
		}
		if err := s.fill(ctx, s.runs[n], keep); err != nil {
			return s, err
		}
		s.runs = slices.Clone(s.runs) // watch may still have the old ones
		if r := &s.runs[n]; r.doubt == "" {
			r.doubt = r.disturbance()
			r.busy = r.doubt != ""
		}
		isUndecided := func(l expr.Lesson) bool { return s.runs[0].verdictOn(l) == expr.Undecided }
		if n == 0 && slices.ContainsFunc(s.plan.Lessons, isUndecided) {
			s.runs = slices.Concat(s.runs, s.spare)
		}
	}
	s.done = true
	return s, nil
}

// disturbance says what kept the real cores from the threads, if anything did.
func (r run) disturbance() string {
	for _, result := range r.results() {
		for _, w := range result.Warnings {
			if w.Code == experiment.WarnBusyMachine || w.Code == experiment.WarnSteal ||
				w.Code == experiment.WarnCPUQuota {
				return "its CPUs were not free for the run (" + string(w.Code) + ")"
			}
		}
	}
	return ""
}

// judge decides a lesson, as far as the run can. A failure that was seen is real, however busy the machine.
func (r run) judge(l expr.Lesson) (expr.Verdict, []expr.Finding) {
	v, findings := l.Judge(r.rows)
	if r.doubt == "" || r.busy && v == expr.Shown && l.CountsFailures() {
		return v, findings
	}
	for i := range findings {
		findings[i].Verdict, findings[i].Found = expr.Undecided, r.doubt
	}
	return expr.Undecided, findings
}

func (r run) verdictOn(l expr.Lesson) expr.Verdict {
	v, _ := r.judge(l)
	return v
}

// fill hands keep each row that it has news of.
func (s Step) fill(ctx context.Context, r run, keep func(i int, found expr.Row, share float64)) error {
	if s.plan.Times() {
		share := 0.0
		record, err := runner.Compare(ctx, s.host, r.jobs, func(p runner.Progress) {
			share = float64(p.Done) / float64(p.Total)
			keep(p.Index, expr.Row{Spec: r.rows[p.Index].Spec, Result: p.Result}, share)
		})
		for i, ranked := range record.Results {
			found := expr.Row{Spec: r.rows[i].Spec, Result: ranked}
			isDrawn := slices.ContainsFunc(s.plan.Timelines, func(t expr.Selection) bool {
				return t.Place(r.rows) == i
			})
			canRecord := r.jobs[i].Skip == "" && r.jobs[i].WhyNoTimeline() == ""
			// Real cores that fall short of the step would not show its lesson.
			if err == nil && isDrawn && canRecord && (len(s.runs) == 1 || r.simulated()) {
				var round experiment.Round
				round, err = s.host.Run(ctx, timeline.Of(r.jobs[i]), nil)
				found.Timeline = round.Timeline
			}
			keep(i, found, share)
		}
		return err
	}
	for i, found := range r.rows {
		err := ctx.Err()
		switch {
		case err != nil:
		case s.plan.Kind == expr.Space:
			found.Space = &pages.Space{Threads: found.Threads}
			if most := found.Entry().MaxThreads; most != 0 {
				found.Space.Threads = min(found.Threads, most)
			}
			found.Space.LockBytes, found.Space.HandleBytes = found.Entry().MeasureSpace(found.Threads)
		case s.plan.Kind == expr.Verify:
			found.Schedule, err = verify(ctx, found.LockChoice, i >= len(r.rows)-len(s.plan.Subjects))
		default:
			found.Schedule, err = play(found.Lock)
		}
		if err != nil {
			return err
		}
		keep(i, found, float64(i+1)/float64(len(r.rows)))
	}
	return nil
}

// where names the source of a run's figures, after "shown".
func (s Step) where(r run) string {
	switch {
	case s.plan.Kind == expr.Space:
		return "by measuring"
	case s.plan.Explores():
		return "in the simulator"
	}
	return "on " + r.machines("this machine", "simulated")
}

// machines lists the machines of a run, in the given words for the two kinds.
func (r run) machines(realCores, simulated string) string {
	return words.And(expr.Distinct(r.rows, func(row expr.Row) string {
		if row.Machine.Simulated() {
			return simulated + " " + words.Line(filepath.Base(string(row.Machine)))
		}
		return realCores
	}))
}
