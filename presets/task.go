package presets

import (
	"context"
	"errors"
	"slices"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// judged is what came of a student's work.
type judged struct {
	task.Checked
	played *explore.Session // of a puzzle
}

// Task returns what the step sets the student. It is nil for one that only runs an experiment.
//
// Deprecated: it mentions an internal type, and is meant for locklab itself. It keeps working.
func (s Step) Task() *task.Task { return s.plan.Task }

// Work returns what the student has given.
//
// Deprecated: it mentions an internal type, and is meant for locklab itself. It keeps working.
func (s Step) Work() task.Work { return s.work }

// Give records work, for Run to judge. It refuses an answer that is no choice, and a schedule
// that cannot be followed.
//
// Deprecated: it mentions an internal type, and is meant for locklab itself. It keeps working.
func (s *Step) Give(work task.Work) error {
	if err := s.Predict(work.Answer); err != nil {
		return err
	}
	t := s.plan.Task
	if t == nil {
		return nil
	}
	if t.Puzzle != nil {
		played, err := t.Puzzle.Play(work.Schedule)
		if err != nil {
			return err
		}
		s.work.Schedule = played.Schedule().String()
	}
	if t.Code != nil {
		s.work.Source = work.Source
	}
	s.OpenHints(work.Hints)
	return nil
}

// OpenHints lets the step show that many of its hints. None is ever closed again.
func (s *Step) OpenHints(count int) {
	if t := s.plan.Task; t != nil {
		s.work.Hints = max(s.work.Hints, min(count, len(t.Hints)))
	}
}

// FetchCode gives a code step the student's file, and notes it in watched. If the current folder
// has none, it writes the starter there.
//
// Deprecated: it mentions an internal type, and is meant for locklab itself. It keeps working.
func (s *Step) FetchCode(watched load.Texts) (isNew bool, err error) {
	s.work.Source, isNew, err = s.plan.Task.Code.Fetch(watched)
	return isNew, err
}

// Judgment returns how Run has marked the work, with a lock's verdict from verify. It has no
// mark for a step that sets no task.
//
// Deprecated: it mentions an internal type, and is meant for locklab itself. It keeps working.
func (s Step) Judgment() task.Checked { return s.judged.Checked }

// IsComplete reports whether the step has run, and its task, if any, is passed or answered.
func (s Step) IsComplete() bool { return s.done && s.isRewarded() }

func (s Step) judge(ctx context.Context, watch func(soFar Step, share float64)) (_ Step, err error) {
	switch t := s.plan.Task; {
	case t.Code != nil:
		return s.judgeCode(ctx, watch)
	case t.Puzzle != nil:
		if s.judged.played, err = t.Puzzle.Play(s.work.Schedule); err != nil {
			return s, err
		}
		s.judged.Judgment = t.Puzzle.Judge(s.judged.played)
	case s.work.Answer == "":
		s.judged.Mark, s.judged.Detail = task.Missing, "there is no answer yet"
	case s.plan.Answer < 0:
		s.judged.Mark = task.Unmarked
	case s.chosen == s.plan.Answer:
		s.judged.Mark = task.Passed
	default:
		s.judged.Mark, s.judged.Detail = task.Failed, "that is not the answer"
	}
	s.done, s.judged.ByHand = true, s.plan.Kind == expr.Question && s.plan.Answer < 0
	return s, nil
}

func (s Step) judgeCode(ctx context.Context, watch func(soFar Step, share float64)) (_ Step, err error) {
	s.judged.Checked, err = s.plan.Task.Code.Check(ctx, s.work.Source)
	if err != nil || s.judged.Mark != task.Passed || !s.plan.Times() {
		s.done = err == nil
		return s, err
	}
	s.judged.Judgment = task.Judgment{Stage: task.Running}
	plans := slices.Clone(s.plan.Plans)
	for i := range plans {
		plans[i].Locks = slices.Clone(plans[i].Locks)
		if plans[i].Locks[0].Lock == s.judged.Lock.Lock {
			plans[i].Locks[0] = s.judged.Lock
		}
	}
	r, err := newRun(s.host, plans)
	if err == nil {
		s.runs = []run{r}
		s, err = s.runAll(ctx, watch)
	}
	if failure, isTheLocks := errors.AsType[usercode.Failure](err); isTheLocks {
		s.judged.Mark, s.judged.Detail, s.judged.Blamed = task.Failed, failure.Error(), usercode.Blamed(err)
		s.runs, s.begun, s.done = nil, 0, true
		return s, nil
	} else if err != nil {
		return s, err
	}
	s.judged.Judgment = s.judgeRun()
	return s, nil
}

// judgeRun holds the student's lock to the goals, if it ran soundly. One that fails outweighs any
// that cannot be told.
func (s Step) judgeRun() task.Judgment {
	r := s.runs[0]
	for _, row := range r.rows {
		if fault := faultOf(&row.Result); row.Lock == s.judged.Lock.Lock && fault != "" {
			return task.Judgment{Mark: task.Failed, Stage: task.Running, Detail: fault}
		}
	}
	j := task.Judgment{Mark: task.Passed}
	for _, goal := range s.plan.Lessons {
		v, findings := r.judge(goal)
		if v == expr.Shown || j.Mark == task.Failed {
			continue
		}
		j = task.Judgment{Mark: task.Undecided, Stage: task.Goals, Detail: causeOf(v, findings)}
		if v == expr.NotShown {
			j.Mark = task.Failed
		}
	}
	return j
}

func causeOf(v expr.Verdict, findings []expr.Finding) string {
	return words.Line(findings[slices.IndexFunc(findings, func(f expr.Finding) bool { return f.Verdict == v })].Found)
}

func faultOf(r *experiment.Result) string {
	switch {
	case r.Status == experiment.StatusSkipped:
		return r.Reason
	case r.Status == experiment.StatusViolated:
		return "with " + words.Plural(r.Threads, "thread") + ", two were inside at once"
	case verdict.OutcomeOf(r) == verdict.Stalled:
		return "with " + words.Plural(r.Threads, "thread") + ", it came to a halt"
	}
	return ""
}

// taskRecord is the JSON of a student's work, and how it was judged.
type taskRecord struct {
	task.Judgment
	Hints    int             `json:"hints"`
	File     *string         `json:"file"`
	Verify   *explore.Result `json:"verify"`
	Goal     *string         `json:"goal"`
	Schedule *string         `json:"schedule"`
	Shortest *int            `json:"shortest"`
}

func (s Step) taskRecord() *taskRecord {
	t := s.plan.Task
	if t == nil || !s.done {
		return nil
	}
	r := &taskRecord{
		Judgment: s.judged.Judgment,
		Hints:    s.work.Hints,
		Verify:   s.judged.Verified,
		Schedule: orNull(s.work.Schedule),
	}
	if t.Code != nil {
		r.File = &t.Code.File
	}
	if t.Puzzle != nil {
		r.Goal = orNull(string(t.Puzzle.Goal))
		if t.Puzzle.Shortest > 0 {
			r.Shortest = &t.Puzzle.Shortest
		}
	}
	return r
}
