package picture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// blockedTimeout returns the finding that thread t, which waits, cannot give up by its own steps. It is nil if the
// thread can, or need not.
func (f *frame) blockedTimeout(m *model.Mover, t int) *model.Finding {
	p, must := f.Place(t), f.MustGiveUpAlone(t)
	if p.Phase != model.PhaseAcquiring || !p.Attempt.MayGiveUp() || f.Threads != f.Subject.Threads {
		return nil
	}
	if !must && !f.Subject.TellsAnyBlockedTimeout || f.ComesToTheClock(t) || !search.StuckAlone(m, t) {
		return nil
	}
	finding := search.CannotGiveUp(t)
	switch {
	case f.Subject.Lock.Kind().FromFile:
		finding.Text = f.whyNoReturn(m, t)
	case !must:
		finding.Text += "; this lock does not promise otherwise"
	}
	return &finding
}

// whyNoReturn tells where a call of a user's lock stays, when it should give up.
func (f *frame) whyNoReturn(m *model.Mover, t int) string {
	p := f.Place(t)
	var when string
	switch {
	case p.Attempt == model.AttemptTry || p.Attempt == model.AttemptTryRead:
		when = "at once"
	case p.Attempt == model.AttemptZero:
		when = "although its timeout is 0"
	case p.Expired:
		when = "although " + endOfPatience(p.Attempt, "has run out")
	default:
		when = "if " + endOfPatience(p.Attempt, "runs out") + " now"
	}
	ahead := m.Fork()
	ahead.Spin(t, true)
	text := fmt.Sprintf("%s's call of %s does not return %s. It waits%s until another thread takes a step",
		model.ThreadName(t), f.methodOf(p.Attempt), when, atLine(ahead.Place(t)))
	for u := range f.Subject.Threads {
		if f.Place(u).Phase == model.PhaseHolding {
			return words.Line(text + ", and " + model.ThreadName(u) + " may hold the lock for any length of time")
		}
	}
	return words.Line(text)
}

// endOfPatience words what makes an attempt give up. The verb is for a timeout.
func endOfPatience(how model.Attempt, verb string) string {
	if how.HasContext() {
		return "its context is cancelled"
	}
	return "its timeout " + verb
}

func atLine(p *model.Place) string {
	if at := p.Site.Position(); at.File != "" {
		return " at " + at.String()
	}
	return ""
}

// canStillGiveUp reports whether thread t waits in a user's lock, and will leave when its patience is used up.
func (f *frame) canStillGiveUp(m *model.Mover, t int) bool {
	p := f.Place(t)
	if !f.Subject.Lock.Kind().FromFile || p.Phase != model.PhaseAcquiring || !p.Attempt.IsPatient() || p.Expired {
		return false
	}
	hasHelp := f.Threads > f.Subject.Threads // from the lock's own goroutines
	return hasHelp && f.ComesToTheClock(t) || !search.StuckAlone(m, t)
}

// deadlock words the finding that no thread can get on, unless it is by giving up.
func (f *frame) deadlock(m *model.Mover) *model.Finding {
	var patient, others []string
	isFree := true
	for t := range f.Subject.Threads {
		p := f.Place(t)
		waits := model.ThreadName(t) + " waits" + atLine(p)
		isFree = isFree && p.Phase <= model.PhaseAcquiring
		switch {
		case p.Phase == model.PhaseOutside:
		case f.canStillGiveUp(m, t):
			patient = append(patient, waits+" until "+endOfPatience(p.Attempt, "runs out"))
		default:
			others = append(others, waits+" at least as long")
		}
	}
	finding := search.Deadlock(f.State)
	if patient != nil {
		finding.Text = strings.Join(append(patient, others...), ", and ")
		if isFree {
			finding.Text += ", although no thread holds the lock"
		}
		finding.Text = words.Line(finding.Text + ". Only giving up can end the wait, so this counts as a deadlock")
	}
	finding.Text += f.sleepers()
	return &finding
}

// WithTimeouts returns a schedule for each thread, in which it goes on from the given one and runs out of patience.
// A search finds that a thread cannot give up before it has tried to, and a session only after that.
func WithTimeouts(schedule Schedule, threads int) (all []Schedule) {
	for t := range threads {
		more := Schedule{{Thread: t, Action: Timeout}, {Thread: t, Action: Go}}
		all = append(all, slices.Concat(schedule, more, more))
	}
	return all
}

// ShowWaiters goes on from a finding about a user's lock, until each attempt that may give up has come to where
// it waits. It takes no step that would change the verdict.
func ShowWaiters(s *Session) {
	for t := range s.model.Subject.Threads {
		start, f, before := s.at, s.now(), s.Finding()
		p := f.Place(t)
		if before == nil || p.Phase != model.PhaseAcquiring || !p.Attempt.MayGiveUp() || f.spinsOn(t) != nil {
			continue
		}
		_ = s.Do(Step{Thread: t, Action: Go}) // which does nothing if it is blocked already
		if after := s.Finding(); after == nil || after.Verdict != before.Verdict || !s.now().Blocked(t) {
			s.forgetAfter(start)
		}
	}
}

// missesContext reports whether thread t cannot give up, and has not seen its context cancelled.
func (f *frame) missesContext(t int) bool {
	p, m := f.Place(t), model.Mover{State: f.State, Attempts: f.Subject.Attempts}
	return p.Attempt.HasContext() && !p.Expired && f.blockedTimeout(&m, t) != nil
}

// MissesContext reports whether, at the session's present point, a thread waits without watching its context.
func MissesContext(s *Session) bool {
	for t := range s.model.Subject.Threads {
		if s.now().missesContext(t) {
			return true
		}
	}
	return false
}
