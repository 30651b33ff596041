package picture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/replay"
)

// Session follows one schedule, and can go back and forth along it. It keeps the state after every
// step, so going back runs nothing again. A new step from an earlier point replaces all that followed.
type Session struct {
	model  *model.Model
	frames []*frame // the first is the start; each other follows one step
	at     int
}

// frame is the machine after a step, with what a viewer wants to know of its past.
type frame struct {
	*model.State
	event   Event
	touched *model.Cell
	history []history
	lines   map[lineID]lineState
	makers  map[*model.Block]int // the thread that allocated each; frames share it until it changes
	queued  map[*model.Block]queuing
	did     model.Effects
	// accesses are those of the step.
	accesses []access
	// asked is the request that the step carried out, and spoke says that a program then told an outcome.
	asked model.Request
	spoke bool
	// stuck is a finding about what could follow. Unlike the others, it can pass.
	stuck *model.Finding
	// These are of a function. failed is the first assertion that has.
	// isJudged says that stuck has been looked for.
	failed   *model.Finding
	isJudged bool
}

// history is what a thread has done lately.
type history struct {
	cache    Cache         // of its last access
	waited   bool          // it has been round a waiting loop in this call
	looping  bool          // and has written nothing since
	watched  []*model.Cell // what it was spinning on after its last step
	gaveUp   bool          // its last attempt
	abandons bool          // this attempt has left its node linked
	locals   []local       // of compiled code
	draws    int
	calls    int
	began    int // the step at which it began the last

	startedAt model.Position // of a goroutine
	function  string         // that it runs, if that has a name
	waits     []string       // what its last step said that it waits for
}

// queuing is how a node last joined the queue.
type queuing struct {
	step, thread int
	abandoned    bool
}

// NewSession returns a session at the start, with no steps yet.
func NewSession(setup model.Setup) (*Session, error) {
	s, err := replay.NewSubject(context.Background(), setup, nil)
	if err != nil {
		return nil, err
	}
	s.Pictured, s.CountsStalled = true, true
	// The lessons show how the catalog's timeouts block. A user's lock is judged as Verify judges it.
	s.TellsAnyBlockedTimeout = !s.Lock.Kind().FromFile
	m, err := model.New(s)
	if err != nil {
		return nil, err
	}
	return On(m), nil
}

// On returns a session at the start of a model, whose subject must be pictured.
func On(m *model.Model) *Session {
	first := &frame{
		State:  m.Start(),
		lines:  map[lineID]lineState{},
		makers: map[*model.Block]int{},
		queued: map[*model.Block]queuing{},
	}
	first.welcome()
	return &Session{model: m, frames: []*frame{first}}
}

// Setup returns what the session runs on, with the knobs as they are in effect.
func (s *Session) Setup() model.Setup { return s.model.Subject.Setup }

// IsProgram reports whether the session runs a Scene's small program, and no lock.
func (s *Session) IsProgram() bool { return s.model.Subject.IsProgram() }

func (s *Session) now() *frame { return s.frames[s.at] }

// forgetAfter goes back to a step, and drops those that followed it.
func (s *Session) forgetAfter(step int) { s.frames, s.at = s.frames[:step+1], step }

var errEnded = errors.New("the schedule has ended with a broken promise")

// Position returns the number of steps taken, and that of the steps known, which is
// larger after going back.
func (s *Session) Position() (at, known int) { return s.at, len(s.frames) - 1 }

// GoTo moves to just after the given step, or as near as there is one.
func (s *Session) GoTo(step int) { s.at = max(min(step, len(s.frames)-1), 0) }

// Events returns the steps taken.
func (s *Session) Events() []Event {
	events := make([]Event, s.at)
	for i := range events {
		events[i] = s.frames[i+1].event
	}
	return events
}

// Schedule returns a schedule that takes those steps again.
func (s *Session) Schedule() Schedule {
	schedule := make(Schedule, s.at)
	for i := range schedule {
		schedule[i] = s.frames[i+1].event.step
	}
	return schedule
}

// Finding returns the promise that is broken at this point, or nil.
func (s *Session) Finding() *model.Finding {
	return cmp.Or(FindingsOf(s)...)
}

// Finished reports whether all threads are done.
func (s *Session) Finished() bool { return s.now().Finished() }

// Run takes the steps of a schedule, up to the first that is impossible.
func (s *Session) Run(schedule Schedule) error {
	for _, step := range schedule {
		if err := s.Do(step); err != nil {
			return fmt.Errorf("step %d, %v: %w", s.at+1, step, err)
		}
	}
	return nil
}

// Do takes a step, in place of any that were known to follow. If the step is
// impossible, it changes nothing and says why.
func (s *Session) Do(step Step) (err error) {
	frames, at := s.frames, s.at
	if at < len(frames)-1 {
		s.frames = slices.Clone(frames[:at+1])
	}
	switch {
	case step.Thread < 0 || step.Thread >= s.now().threads():
		err = fmt.Errorf("there is no thread %s; the last is %s",
			model.ThreadName(max(step.Thread, 0)), model.ThreadName(s.now().threads()-1))
	case step.Action == Go:
		err = s.goOn(step.Thread)
	case step.Action == Timeout:
		err = s.timeOut(step.Thread)
	default:
		err = s.take(step)
	}
	if err != nil {
		s.frames, s.at = frames, at
	}
	return err
}

func (s *Session) goOn(t int) error {
	for range model.LongestCall {
		before := s.now().Place(t).Phase
		if err := s.take(Step{Thread: t}); err != nil {
			return err
		}
		f := s.now()
		phase := f.Place(t).Phase
		hasEntered := phase == model.PhaseHolding && before != phase
		hasLeft := phase == model.PhaseOutside && !f.isGoroutine(t)
		if f.Finding != nil || f.Blocked(t) || f.spinsOn(t) != nil || hasLeft || hasEntered {
			break
		}
	}
	return nil
}

func (s *Session) timeOut(t int) error {
	subject, name := s.model.Subject, model.ThreadName(t)
	for n := range model.LongestCall {
		f := s.now()
		p := f.Place(t)
		if subject.IsFunction() || p.Kind == model.AskNap && f.Blocked(t) {
			return s.take(Step{Thread: t, Action: Timeout})
		}
		if choice, found := f.choiceThatTimesOut(t); found {
			return s.take(Step{Thread: t, Action: Draw, Value: choice})
		}
		// A timed attempt passes by the lock's own timers, unless it is at one already.
		if p.Kind == model.AskTimeout || p.Kind == model.AskTimer && (n == 0 || p.Attempt != model.AttemptTimed) {
			return s.take(Step{Thread: t, Action: Timeout})
		}
		if p.Phase != model.PhaseAcquiring || p.Expired || f.Blocked(t) {
			break
		}
		if err := s.take(Step{Thread: t}); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(subject.Attempts, model.Attempt.MayGiveUp) {
		return fmt.Errorf("%s has no timeout, and %s is not waiting for a timer", subject.Lock.Lock, name)
	}
	if p := s.now().Place(t); p.Phase == model.PhaseAcquiring && p.Attempt == model.AttemptLock {
		return fmt.Errorf("%s has called Lock, which never gives up; only TryLockFor can time out", name)
	}
	return fmt.Errorf("%s does not come to look at the clock; only a waiter can time out", name)
}

// choiceThatTimesOut returns the choice by which thread t's next step finds its patience used up, or a timer
// of a goroutine run out.
func (f *frame) choiceThatTimesOut(t int) (choice int, found bool) {
	if f.Place(t).Kind != model.AskTurn {
		return 0, false
	}
	m, wanted := &model.Mover{State: f.Clone()}, model.DidTimeOut
	if f.isGoroutine(t) {
		wanted = model.DidFire
	}
	m.Visit = func(mv model.Move) {
		i := slices.IndexFunc(m.Steps, func(raw model.RawStep) bool { return raw.Place.Kind == model.AskChoose })
		if i >= 0 && mv.Has(wanted) && !found {
			choice, found = int(m.Steps[i].Choice), true
		}
	}
	m.Moves(t, model.Move{})
	return choice, found
}

var attemptOf = map[Action]model.Attempt{
	Lock:  model.AttemptLock,
	Read:  model.AttemptRead,
	Nest:  model.AttemptNested,
	zero:  model.AttemptZero,
	tryIt: model.AttemptTry,
	quit:  model.AttemptQuit,

	withContext:     model.AttemptContext,
	tryRead:         model.AttemptTryRead,
	timedRead:       model.AttemptTimedRead,
	readWithContext: model.AttemptContextRead,
}

// choice checks that a step is possible, and returns the answer that it gives.
func (f *frame) choice(step Step) (uint64, error) {
	t := step.Thread
	p, name := f.Place(t), model.ThreadName(t)
	how, begins := attemptOf[step.Action]
	switch {
	case f.Finding != nil:
		return 0, errEnded
	case step.Action == Flush && f.Buffer(t).Stores == 0:
		return 0, fmt.Errorf("%s's store buffer is empty", name)
	case step.Action == Flush:
		return 0, nil
	case step.Action == Timeout && p.Kind == model.AskNap && f.Blocked(t):
		return 1, nil
	case f.Blocked(t):
		return 0, fmt.Errorf("%s cannot move: it %s", name, f.whyBlocked(t))
	case step.Action == spin:
		if _, possible := f.LeapFrom(t); !possible {
			return 0, fmt.Errorf("%s is in no loop of a user's lock that it could go round alone", name)
		}
		return f.LeapAnswer(f.Place(t)), nil
	case step.Action == Buffer && f.Subject.GoMemoryModel:
		return 0, errors.New(
			"a user's lock has no store buffer, since Go promises that a program without races sees none")
	case step.Action == Buffer && !p.Bufferable():
		return 0, fmt.Errorf("%s's next step is no store without a fence, so it cannot stay in the buffer", name)
	case begins && p.Kind != model.AskBegin:
		return 0, fmt.Errorf("%s is not about to begin an attempt", name)
	case begins && !slices.Contains(f.Subject.Attempts, how) && (how != model.AttemptQuit || f.Subject.IsProgram()):
		return 0, fmt.Errorf("%s has no attempt of that kind", f.Subject.Lock.Lock)
	case begins:
		return uint64(how), nil
	case step.Action == Draw && (p.Kind == model.AskTurn || p.Kind == model.AskTry || p.Kind == model.AskSpawn):
		return 0, nil // the choice comes within the step
	case step.Action == Draw && p.Kind != model.AskDraw && p.Kind != model.AskChoose:
		return 0, fmt.Errorf("%s is not about to draw a random number", name)
	case step.Action == Draw && uint64(step.Value) >= p.Value:
		return 0, fmt.Errorf("%s draws a number from 0 to %d", name, p.Value-1)
	case step.Action == Draw:
		return uint64(step.Value), nil
	case step.Action == Timeout && p.Kind != model.AskTimeout && p.Kind != model.AskTimer:
		return 0, fmt.Errorf("%s is not waiting for a timer", name)
	case step.Action == Timeout:
		return 1, nil
	case step.Action != Next && step.Action != Buffer:
		return 0, fmt.Errorf("there is no action %q", step.Action)
	}
	return f.UsualChoice(t, f.history[t].draws), nil
}

func (f *frame) whyBlocked(t int) string {
	switch f.Place(t).Kind {
	case model.AskPark, model.AskAwait:
		return "sleeps until another thread wakes it"
	case model.AskNap:
		return "sleeps until another thread wakes it, or its timer runs out (t)"
	case model.AskLast:
		return "is done, but for a last check after all others are"
	case model.EndCut:
		return "is followed no further, since " + f.Place(t).Finding.Text
	}
	return "is done"
}

// take adds one frame.
func (s *Session) take(step Step) error {
	before := s.now()
	if s.at == MaxSteps {
		return fmt.Errorf("a schedule has at most %d steps", MaxSteps)
	}
	f := &frame{
		State:   before.Clone(),
		history: slices.Clone(before.history),
		lines:   maps.Clone(before.lines),
		makers:  before.makers,
		queued:  maps.Clone(before.queued),
		failed:  before.failed,
		event:   Event{Number: s.at + 1, Thread: model.ThreadName(step.Thread), step: step},
	}
	perform := f.perform
	if f.Subject.IsFunction() {
		perform = f.performInFunction
	}
	if err := perform(step); err != nil {
		return err
	}
	f.fillCaches(step.Thread)
	f.Collect()
	f.did.Note(model.DidWrite, f.Writes > 0)
	if !f.Subject.IsFunction() {
		f.judge(s.frames)
	}
	f.history[step.Thread].watched = f.spinsOn(step.Thread)
	f.event.Nodes, f.Log = f.LiveNodes(), nil
	f.history[step.Thread].cache = cmp.Or(f.event.Cache, f.history[step.Thread].cache)
	s.frames, s.at = append(s.frames, f), s.at+1
	return nil
}

// Suggest returns a step that makes something happen, for a session that plays by
// itself. Threads take turns of a few steps. It reports false if none can do more.
func (s *Session) Suggest() (Step, bool) {
	const turnLength = 3
	f := s.now()
	if f.Finding != nil || s.at == MaxSteps {
		return Step{}, false
	}
	for i := range f.threads() {
		t := (s.at/turnLength + i) % f.threads()
		switch {
		case f.Buffer(t).Stores > 0:
			return Step{Thread: t, Action: Flush}, true
		case !f.Blocked(t) && f.spinsOn(t) == nil:
			return s.UsualStep(t), true
		}
	}
	for t := range f.threads() {
		if f.Place(t).Kind == model.AskNap && !f.AwaitsPatience(t) {
			return Step{Thread: t, Action: Timeout}, true
		}
	}
	return Step{}, false
}
