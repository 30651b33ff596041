package picture

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

const (
	mostPlain    = 5000 // accesses in one step of a function
	mostJudged   = 2000 // states, in a search for goroutines that are stuck
	mostSettling = 8    // steps that a goroutine is given to come to rest
)

// threads counts those that exist by now.
func (f *frame) threads() int { return len(f.history) }

// isGoroutine reports whether thread t runs a function, and is not one of those that take a lock.
func (f *frame) isGoroutine(t int) bool { return t >= f.Subject.Threads || f.Subject.IsFunction() }

// welcome starts the history of each new thread.
func (f *frame) welcome() {
	for t := f.threads(); t < f.Threads && f.Exists(t); t++ {
		var h history
		if p := f.Place(t); t >= f.Subject.Threads {
			h.startedAt, h.function = p.Site.Position(), p.Site.Starts()
		} else if f.Subject.IsFunction() {
			h.function = f.Subject.Lock.Own.Function
		}
		f.history = append(f.history, h)
	}
}

// performInFunction makes the thread's plain accesses, and then the operation that follows them.
func (f *frame) performInFunction(step Step) (err error) {
	t, most := step.Thread, mostPlain
	if f.Finding != nil {
		return errEnded
	}
	if step.Action == moves {
		most = min(step.Value, mostPlain)
	}
	hasMoved := f.makePlainAccesses(t, most)
	p := f.Place(t)
	if step.Action == Timeout {
		if choice, found := f.choiceThatTimesOut(t); found {
			step = Step{Thread: t, Action: Draw, Value: choice}
			f.event.step = step
		}
	}
	switch {
	case step.Action == moves && !hasMoved:
		return fmt.Errorf("%s has no plain access to make", model.ThreadName(t))
	case f.Finding != nil:
		f.event.At, f.event.Text = p.Site.Position(), ""
	case hasMoved && f.Blocked(t) && (step.Action != Timeout || p.Kind != model.AskNap):
		f.event.At, f.event.Text = p.Site.Position(), cmp.Or(f.blockedOn(t), "ends")
		f.event.step = Step{Thread: t}
	case step.Action != moves && !p.IsPlain():
		err = f.perform(step)
		if next := f.Place(t); err == nil && next.Kind == model.AskExit && f.Finding == nil {
			f.then("returns")
			f.Step(t, 0, false)
		}
	}
	if f.Finding != nil {
		f.tellEnding(t, p.IsPanicking)
	}
	return err
}

// tellEnding ends the event of a step with a finding. If the step's operation was in a deferred call that a panic
// had started, the panic is what matters, and the event moves to its line.
func (f *frame) tellEnding(t int, wasPanicking bool) {
	switch at := f.Place(t).Site.Position(); {
	case f.Finding.Verdict == model.Failed:
		f.tell("fails the test")
	case f.Finding.Verdict != model.Panic:
		f.tell("cannot be followed")
	case at.File == "" || at == f.event.At && !wasPanicking:
		f.tell("panics")
	case wasPanicking || f.event.At.File == "":
		f.event.At, f.event.Text, f.event.Then = at, "panics", nil
	default:
		f.tell("panics at " + at.String())
	}
}

// makePlainAccesses also starts a goroutine that has not started. It leaves the event telling of the last access.
func (f *frame) makePlainAccesses(t, most int) (hasMoved bool) {
	for made := 0; f.Finding == nil; hasMoved = true {
		p := f.Place(t)
		if p.Kind != model.AskStart && (!p.IsPlain() || made == most) {
			break
		}
		made += int(model.Bit(p.IsPlain()))
		f.event.At, f.event.Text = p.Site.Position(), f.describe(t, 0, false)
		_ = f.takeWithSilent(model.RawStep{Thread: t, Place: p}, noChoice) // which makes no choice
	}
	return hasMoved
}

// waitsPrefix starts each note by which a stub tells what a goroutine is about to wait for.
const waitsPrefix = "waits "

// blockedOn tells what a thread in a user's code waits for, or is "".
func (f *frame) blockedOn(t int) string {
	p := f.Place(t)
	switch {
	case p.Kind != model.AskAwait && p.Kind != model.AskNap, !f.Blocked(t):
		return ""
	case f.history[t].waits != nil && !strings.HasSuffix(p.Site.Call(), "Lock"):
		return waitsPrefix + words.Or(f.history[t].waits)
	case p.Site.Call() == "Lock" && p.Value == 0:
		return "waits for the readers of " + p.Cell.Object() + " to leave"
	case p.Site.Call() == "Lock":
		return "waits to lock " + p.Cell.Object()
	case p.Site.Call() == "RLock":
		return "waits to read-lock " + p.Cell.Object()
	}
	return "waits in " + callText(&p.Request)
}

func (f *frame) activityOfGoroutine(t int) Activity {
	switch {
	case f.Place(t).HasEnded():
		return Done
	case f.blockedOn(t) != "":
		return Sleeping
	case f.history[t].watched != nil:
		return Spinning
	}
	return Running
}

// FindingsOf returns all that is broken at a session's present point, the worst first.
func FindingsOf(s *Session) []*model.Finding {
	f := s.now()
	if !f.isJudged && f.Finding == nil && f.hasWaiter() {
		f.isJudged = true
		f.stuck = f.stuckFinding(search.StuckOrStranded(context.Background(), f.State, mostJudged))
	}
	return f.findings(f.stuck)
}

// PlainFindingsOf is FindingsOf without those that take a search.
func PlainFindingsOf(s *Session) []*model.Finding {
	f := s.now()
	if f.Subject.IsFunction() && f.Finding == nil {
		return f.findings(f.stuckFinding(f.Stranded()))
	}
	return f.findings(f.stuck)
}

func (f *frame) findings(stuck *model.Finding) []*model.Finding {
	all := []*model.Finding{f.Finding, stuck, f.failed}
	if f.Subject.IsFunction() && f.Finding == nil {
		all = append(all, f.Race())
	}
	return slices.DeleteFunc(all, func(finding *model.Finding) bool { return finding == nil })
}

// stuckFinding counts a goroutine that spins or is yet to block only once it has come to where it stays.
func (f *frame) stuckFinding(stuck []int) *model.Finding {
	stuck = slices.DeleteFunc(stuck, func(t int) bool { return !f.Blocked(t) && !f.history[t].waited })
	if !f.Minds(stuck...) {
		return nil
	}
	const mostTold = 4
	var told []string
	for _, t := range stuck[:min(len(stuck), mostTold)] {
		doing := f.nameOf(t) + " " + cmp.Or(f.blockedOn(t), "goes round a loop")
		if at := f.Place(t).Site.Position(); at.File != "" {
			doing += " (" + at.String() + ")"
		}
		told = append(told, doing)
	}
	if len(stuck) > mostTold {
		told = append(told, fmt.Sprintf("and %d more", len(stuck)-mostTold))
	}
	opening := words.Plural(len(stuck), "goroutine") + " can never go on"
	switch function := f.Subject.Lock.Own.Function; {
	case stuck[0] == 0:
		opening = function + " can never return"
	case f.Place(0).HasEnded():
		opening = fmt.Sprintf("%s has returned, and leaves a leak: %s", function, opening)
	default:
		opening += ", which is a leak even if " + function + " returns"
	}
	return &model.Finding{Verdict: model.Deadlock, Text: words.Line(opening + ". " + strings.Join(told, "; "))}
}

// nameOf names a goroutine by where it was started.
func (f *frame) nameOf(t int) string {
	if t == 0 {
		return model.ThreadName(t)
	}
	return fmt.Sprintf("%s, started at %v,", model.ThreadName(t), f.history[t].startedAt)
}

// hasWaiter reports whether a function has a goroutine that waits, and so may be stuck.
func (f *frame) hasWaiter() bool {
	for t := range f.threads() {
		if f.Subject.IsFunction() && (f.blockedOn(t) != "" || f.history[t].waited && !f.Place(t).HasEnded()) {
			return true
		}
	}
	return false
}

// Settle goes on from a deadlock of a function, until each goroutine that is stuck has come to where it waits.
func Settle(s *Session) {
	showSpinners(s)
	for _, t := range search.StuckOrStranded(context.Background(), s.now().State, mostJudged) {
		start := s.at
		for range mostSettling {
			_ = s.Do(Step{Thread: t}) // which does nothing once it is blocked
		}
		if !s.now().Blocked(t) || s.now().Finding != nil {
			s.forgetAfter(start)
		}
	}
	letTheFunctionEnd(s)
}

// showSpinners lets the goroutines take turns, if they soon come to rest with some of them spinning for ever. A
// deadlock can be certain long before that, and the schedule would then show only who waits for the spinners.
func showSpinners(s *Session) {
	const mostSteps = 40
	start := s.at
	for s.at < start+mostSteps && s.now().Finding == nil {
		if step, found := s.Suggest(); !found || s.Do(step) != nil {
			break
		}
	}
	f := s.now()
	_, goesOn := s.Suggest()
	spins := func(t int) bool { return f.history[t].watched != nil }
	if goesOn || f.Finding != nil || f.failed != s.frames[start].failed ||
		!slices.ContainsFunc(search.StuckOrStranded(context.Background(), f.State, mostJudged), spins) {
		s.forgetAfter(start)
	}
}

// letTheFunctionEnd tells a leak from a hang, if the function is a few steps from returning or from being stuck too.
func letTheFunctionEnd(s *Session) {
	start := s.at
	for s.at < start+mostSettling && s.now().threads() == s.frames[start].threads() {
		if s.Do(Step{}) != nil {
			break
		}
	}
	f := s.now()
	hasEnded := f.Place(0).HasEnded() || slices.Contains(f.Stranded(), 0)
	if !hasEnded || !f.hasWaiter() || f.Finding != nil || f.threads() != s.frames[start].threads() {
		s.forgetAfter(start)
	}
}

// sleepers tells what each thread of a user's lock is blocked on, as the end of a finding.
func (f *frame) sleepers() string {
	var told []string
	for t := range f.threads() {
		if on := f.blockedOn(t); on != "" {
			told = append(told, model.ThreadName(t)+" "+on)
		}
	}
	if told == nil {
		return ""
	}
	return words.Line(". " + strings.Join(told, "; "))
}

// LongestDelay returns the most that one sleep or timer of a function's schedule has held up a goroutine.
func LongestDelay(s *Session) (longest time.Duration) {
	for _, f := range s.frames[:s.at+1] {
		longest = max(longest, f.LongestDelay)
	}
	return longest
}

// Draws counts the random draws of a schedule.
func Draws(s *Session) (n int) {
	for _, f := range s.frames[:s.at+1] {
		if f.asked.Kind == model.AskDraw {
			n++
		}
	}
	return n
}
