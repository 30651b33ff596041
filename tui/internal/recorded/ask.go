package recorded

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// question is the latest asking of what would help.
type question struct {
	lock    string
	machine experiment.Machine
	done    float64
	outcome *outcome
}

func (q *question) isOpen() bool { return q.outcome == nil }

type progress float64

type outcome struct {
	answer whatif.Answer
	record experiment.Record
	err    error
}

const (
	// keptAs is the name of the profile in the setting like, until it is saved.
	keptAs                          = "program"
	largeMachine experiment.Machine = "sim-graviton"
)

// replayPlan returns the settings that replay the lock in focus, as it has been recorded so far.
func (s *Screen) replayPlan() (plan experiment.Plan, isReady bool) {
	lock := s.focused()
	if lock == nil {
		s.Say("The program has taken no lock yet.")
		return plan, false
	}
	profile.Keep(keptAs, s.latest)
	plan = experiment.NewPlan()
	err := profile.Choose(&plan, keptAs+":"+lock.Name, nil)
	s.Refuse(err)
	return plan, err == nil
}

func (s *Screen) openLab() {
	if plan, isReady := s.replayPlan(); isReady {
		s.Open(session.Destination{Screen: session.Lab, Plan: &plan})
	}
}

func (s *Screen) askHere() { s.ask(experiment.Real) }

func (s *Screen) askSimulator() { s.ask(largeMachine) }

func (s *Screen) ask(machine experiment.Machine) {
	plan, isReady := s.replayPlan()
	if !isReady {
		return
	}
	plan.Base.Machine = machine
	host, q := s.Host, whatif.Question{
		Recorded: profile.Recorded{Profile: s.latest, Lock: *s.focused()},
		Plan:     plan,
		Given:    func(experiment.SettingName) bool { return false },
	}
	s.question, s.showing, s.text = &question{lock: q.Lock.Name, machine: machine}, answerOnly, widget.Scroll{}
	s.source.Pause(true)
	s.Measure(func(ctx context.Context, post func(tea.Msg)) {
		var o outcome
		o.answer, o.record, o.err = whatif.Ask(ctx, host, q, func(done float64) { post(progress(done)) })
		post(o)
	})
}

func (s *Screen) answerPanel(width, height int) []string {
	q := s.question
	p := widget.Panel{Title: "What would help " + words.Line(q.lock)}
	w, h := widget.Inside(width, height)
	switch {
	case q.isOpen():
		doing := "Replaying the lock with each change, and without."
		if !s.hasEnded() {
			doing += " The program is paused meanwhile."
		}
		body := append([]string{chart.Progress(q.done), ""}, text.Wrap(doing+" esc cancels.", w)...)
		return p.Draw(body, width, height)
	case q.outcome.err != nil:
		return p.Say(words.Capital(words.Line(q.outcome.err.Error()))+".", width, height)
	}
	body := s.text.Window(s.DocView(w).Draw(q.outcome.answer.Page(q.outcome.record, false)), h)
	p.Foot = s.text.More()
	return p.Draw(body, width, height)
}
