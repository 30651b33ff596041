package grading

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// JudgeCommand is the hidden command that calls Judge.
const JudgeCommand = "judge-one-step"

const (
	memoryLimit = 1 << 30
	memoryCheck = 10 * time.Millisecond
)

// request asks for one step to be judged. The exercise is a file, a copy, or else the course's.
type request struct {
	Name, Path, Copy string
	Step             int
	Work             task.Work
	TimeLimit        time.Duration
	// TheirCopy is the exercise in which the student gave an answer, if it was another version.
	TheirCopy string
}

// reply is the judgment of a step. The rest is for an exercise that the grader has not read, because it is a
// student's own copy. It is missing if the judge met a limit.
type reply struct {
	task.Judgment
	Points  *float64 `json:"points"`
	Starter string   `json:"starter"`
}

// judgeApart judges in a process of its own, so that no hand-in can harm the grading of another.
func judgeApart(ctx context.Context, r request) (j reply, err error) {
	self, err := process.Self()
	if err != nil {
		return j, err
	}
	cmd, err := self.Command(JudgeCommand)
	if err != nil {
		return j, err
	}
	asked, _ := json.Marshal(r) // it holds only text and numbers
	var replied, complaint bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(asked), &replied, &complaint
	process.KeepFromTerminal(cmd)
	judge, err := process.StartChild(cmd, process.ChildOptions{})
	if err != nil {
		return j, err
	}
	// The judge minds its own time. This is for one that no longer can.
	limited, cancel := context.WithTimeout(ctx, r.TimeLimit+5*time.Second)
	defer cancel()
	defer context.AfterFunc(limited, judge.Kill)()
	ending := judge.Wait()
	switch {
	case ctx.Err() != nil:
		return j, ctx.Err()
	case json.NewDecoder(&replied).Decode(&j) == nil:
		return j, nil
	case limited.Err() != nil:
		return r.outOfTime(), nil
	}
	cause, _, _ := strings.Cut(complaint.String(), "\n")
	return undecided(fmt.Sprintf("the judge stopped (%v) %s", ending, words.Line(cause))), nil
}

func undecided(why string) reply {
	return reply{Judgment: task.Judgment{Mark: task.Undecided, Detail: why}}
}

func (r request) outOfTime() reply {
	return undecided(fmt.Sprintf("judging it took more than %v; --time-limit allows more", r.TimeLimit))
}

// Judge answers one request. It returns as soon as a limit is passed, and its process must then end.
func Judge(ctx context.Context, host runner.Host, in io.Reader, out io.Writer) error {
	var r request
	if err := json.NewDecoder(in).Decode(&r); err != nil {
		return errors.New("this command is for 'locklab grade' to call")
	}
	debug.SetMemoryLimit(memoryLimit * 3 / 4)
	answer, deadline := make(chan reply, 1), time.After(r.TimeLimit)
	go func() { answer <- r.judge(ctx, simulatorOnly{host}) }()
	for checks := time.Tick(memoryCheck); process.MemoryInUse() <= memoryLimit; {
		select {
		case j := <-answer:
			return json.NewEncoder(out).Encode(j)
		case <-deadline:
			return json.NewEncoder(out).Encode(r.outOfTime())
		case <-checks:
		}
	}
	why := fmt.Sprintf("judging it took more than %d MiB of memory", memoryLimit>>20)
	return json.NewEncoder(out).Encode(undecided(why))
}

// simulatorOnly runs jobs within this process and its limits, and none on real cores.
type simulatorOnly struct{ runner.Host }

func (simulatorOnly) Run(_ context.Context, job experiment.Job, _ func(experiment.Snapshot)) (experiment.Round, error) {
	if !job.Machine.Simulated() {
		return experiment.Round{}, errors.New("a hand-in is only run on a simulated machine; name one in the step")
	}
	return sim.Run(job, nil)
}

func (r request) judge(ctx context.Context, host runner.Host) reply {
	preset, err := r.preset()
	if err != nil {
		return undecided(err.Error() + "; give your own file with --preset")
	}
	e, err := preset.Start(host, nil)
	if err != nil {
		return undecided(err.Error())
	}
	// A step that sets no task could measure on real cores, and is never run.
	if r.Step < 0 || r.Step >= len(e.Steps) || e.Steps[r.Step].Task() == nil {
		return undecided("the exercise has no such task")
	}
	t := e.Steps[r.Step].Task()
	judged := reply{Judgment: r.mark(ctx, host, e.Steps[r.Step]), Points: &t.Points}
	if t.Code != nil {
		judged.Starter = t.Code.Starter
	}
	return judged
}

func (r request) mark(ctx context.Context, host runner.Host, step presets.Step) task.Judgment {
	if r.isChoiceGone(host, step) {
		return undecided(fmt.Sprintf("the student's copy of the exercise has the choice %s, and the teacher's does not",
			words.Quote(r.Work.Answer))).Judgment
	}
	if err := step.Give(r.Work); err != nil {
		return task.Judgment{Mark: task.Failed, Detail: err.Error()}
	}
	step, err := step.Run(ctx, nil)
	if err != nil {
		return undecided(err.Error()).Judgment
	}
	return step.Judgment().Judgment
}

// isChoiceGone reports whether the student took a choice that has since been reworded or removed. Only the teacher
// knows which of the present choices it stands for.
func (r request) isChoiceGone(host runner.Host, step presets.Step) bool {
	offersIt := func(s presets.Step) bool {
		_, choices := s.Question()
		return slices.ContainsFunc(choices, func(choice string) bool {
			return strings.EqualFold(words.Tidy(choice), words.Tidy(r.Work.Answer))
		})
	}
	if _, choices := step.Question(); r.TheirCopy == "" || choices == nil || offersIt(step) {
		return false
	}
	if theirs, err := presets.Parse(r.Name, []byte(r.TheirCopy)); err == nil {
		if e, err := theirs.Start(host, nil); err == nil {
			return slices.ContainsFunc(e.Steps, offersIt)
		}
	}
	return strings.Contains(r.TheirCopy, r.Work.Answer) // the copy may need files that only the student has
}

func (r request) preset() (*presets.Preset, error) {
	switch {
	case r.Path != "":
		return presets.Load(r.Path)
	case r.Copy != "":
		return presets.Parse(r.Name, []byte(r.Copy))
	}
	return presets.Find(r.Name)
}
