package explore

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Session follows one schedule, and can go back and forth along it.
type Session struct {
	model  *model
	frames []*frame // the first is the start; each other follows one step
	at     int
}

// frame is the machine after a step, with what a viewer wants to know of its past.
type frame struct {
	*state
	event   Event
	touched *cell
	history [MaxThreads]history
	lines   map[cacheLine]sharers
	queued  map[*block]queuing
	did     did
	// asked is the request that the step carried out, and spoke says that a program then told an outcome.
	asked request
	spoke bool
	// stuck is a finding about what could follow. Unlike the others, it can pass.
	stuck *Finding
}

// history is what a thread has done lately.
type history struct {
	cache    Cache   // of its last access
	waited   bool    // it has been round a waiting loop in this call
	looping  bool    // and has written nothing since
	watched  []*cell // what it was spinning on after its last step
	gaveUp   bool    // its last attempt
	abandons bool    // this attempt has left its node linked
	draws    int
	calls    int
	began    int // the step at which it began the last
}

// queuing is how a node last joined the queue.
type queuing struct {
	step, thread int
	abandoned    bool
}

// NewSession returns a session at the start, with no steps yet.
func NewSession(setup Setup) (*Session, error) {
	s, err := newSubject(setup)
	if err != nil {
		return nil, err
	}
	s.pictured = true
	m, err := newModel(s)
	if err != nil {
		return nil, err
	}
	return sessionOn(m), nil
}

// sessionOn returns a session at the start of a model, whose subject must be pictured.
func sessionOn(m *model) *Session {
	first := &frame{state: m.start(), lines: map[cacheLine]sharers{}, queued: map[*block]queuing{}}
	return &Session{model: m, frames: []*frame{first}}
}

// Setup returns what the session runs on, with the knobs as they are in effect.
func (s *Session) Setup() Setup { return s.model.subject.Setup }

// IsProgram reports whether the session runs a Scene's small program, and no lock.
func (s *Session) IsProgram() bool { return s.model.subject.isProgram() }

func (s *Session) now() *frame { return s.frames[s.at] }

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
func (s *Session) Finding() *Finding {
	if f := s.now(); f.finding == nil {
		return f.stuck
	}
	return s.now().finding
}

// Finished reports whether all threads are done.
func (s *Session) Finished() bool { return s.now().finished() }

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
	case step.Thread < 0 || step.Thread >= s.model.threads:
		err = fmt.Errorf("there is no thread %s; the last is %s", threadName(step.Thread), threadName(s.model.threads-1))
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
	for range longestCall {
		before := s.now().place(t).phase
		if err := s.take(Step{Thread: t}); err != nil {
			return err
		}
		f := s.now()
		phase := f.place(t).phase
		if f.finding != nil || f.blocked(t) || f.spinsOn(t) != nil || phase == phaseOutside || phase == phaseHolding && before != phase {
			break
		}
	}
	return nil
}

func (s *Session) timeOut(t int) error {
	subject, name := s.model.subject, threadName(t)
	for n := range longestCall {
		f := s.now()
		p := f.place(t)
		// A timed attempt passes by the lock's own timers, unless it is at one already.
		if p.kind == askTimeout || p.kind == askTimer && (n == 0 || p.attempt != attemptTimed) {
			return s.take(Step{Thread: t, Action: Timeout})
		}
		if p.phase != phaseAcquiring || p.expired || f.blocked(t) {
			break
		}
		if err := s.take(Step{Thread: t}); err != nil {
			return err
		}
	}
	if !subject.timed() {
		return fmt.Errorf("%s has no timeout, and %s is not waiting for a timer", subject.Lock.Lock, name)
	}
	return fmt.Errorf("%s does not come to look at the clock; only a waiter can time out", name)
}

var attemptOf = map[Action]attempt{Lock: attemptLock, Read: attemptRead, Nest: attemptNested, zero: attemptZero, tryIt: attemptTry, quit: attemptQuit}

// choice checks that a step is possible, and returns the answer that it gives.
func (f *frame) choice(step Step) (uint64, error) {
	t := step.Thread
	p, name := f.place(t), threadName(t)
	how, begins := attemptOf[step.Action]
	switch {
	case f.finding != nil:
		return 0, errors.New("the schedule has ended with a broken promise")
	case step.Action == Flush && f.buffer(t).stores == 0:
		return 0, fmt.Errorf("%s's store buffer is empty", name)
	case step.Action == Flush:
		return 0, nil
	case f.blocked(t):
		return 0, fmt.Errorf("%s cannot move: it %s", name, f.whyBlocked(t))
	case step.Action == spin:
		if _, possible := f.leapFrom(t); !possible {
			return 0, fmt.Errorf("%s is in no loop of a user's lock that it could go round alone", name)
		}
		return f.leapAnswer(f.place(t)), nil
	case step.Action == Buffer && f.subject.goMemoryModel:
		return 0, errors.New("a user's lock has no store buffer, since Go promises that a program without races sees none")
	case step.Action == Buffer && !p.bufferable():
		return 0, fmt.Errorf("%s's next step is no store without a fence, so it cannot stay in the buffer", name)
	case begins && p.kind != askBegin:
		return 0, fmt.Errorf("%s is not about to begin an attempt", name)
	case begins && !slices.Contains(f.subject.attempts, how) && (how != attemptQuit || f.subject.isProgram()):
		return 0, fmt.Errorf("%s has no attempt of that kind", f.subject.Lock.Lock)
	case begins:
		return uint64(how), nil
	case step.Action == Draw && p.kind != askDraw:
		return 0, fmt.Errorf("%s is not about to draw a random number", name)
	case step.Action == Draw && uint64(step.Value) >= p.value:
		return 0, fmt.Errorf("%s draws a number from 0 to %d", name, p.value-1)
	case step.Action == Draw:
		return uint64(step.Value), nil
	case step.Action == Timeout:
		return 1, nil
	case step.Action != Next && step.Action != Buffer:
		return 0, fmt.Errorf("there is no action %q", step.Action)
	}
	return f.usualChoice(t, f.history[t].draws), nil
}

func (f *frame) whyBlocked(t int) string {
	switch f.place(t).kind {
	case askPark, askAwait:
		return "sleeps until another thread wakes it"
	case askLast:
		return "is done, but for a last check after all others are"
	case endCut:
		return "is followed no further, since " + f.place(t).finding.Text
	}
	return "is done"
}

// take adds one frame.
func (s *Session) take(step Step) error {
	before := s.now()
	choice, err := before.choice(step)
	if err != nil {
		return err
	}
	if s.at == MaxSteps {
		return fmt.Errorf("a schedule has at most %d steps", MaxSteps)
	}
	f := &frame{
		state: before.clone(), history: before.history, lines: maps.Clone(before.lines), queued: maps.Clone(before.queued),
		event: Event{Number: s.at + 1, Thread: threadName(step.Thread), step: step},
	}
	f.perform(step, choice)
	f.did.note(didWrite, f.writes > 0)
	f.judge(s.frames)
	f.history[step.Thread].watched = f.spinsOn(step.Thread)
	f.event.Nodes, f.log = f.liveNodes(), nil
	f.history[step.Thread].cache = cmp.Or(f.event.Cache, f.history[step.Thread].cache)
	s.frames, s.at = append(s.frames, f), s.at+1
	return nil
}

// judge looks for the broken promises that no single step shows.
func (f *frame) judge(past []*frame) {
	if f.finding == nil && f.finished() {
		f.checkLeaks()
	}
	if f.finding != nil {
		return
	}
	if f.subject.races {
		f.stuck = f.race()
	}
	if from := f.repeats(past); from > 0 {
		f.stuck = new(f.livelock(fmt.Sprintf("steps %d to %d", from, f.event.Number)))
	}
	m := mover{state: f.state, attempts: f.subject.attempts}
	waiting, busy := false, false
	for t := range f.threads {
		p := f.place(t)
		waits := f.history[t].waited || f.blocked(t)
		waiting, busy = waiting || p.phase != phaseOutside && waits, busy || p.phase != phaseOutside && !waits
		if waits && p.phase == phaseAcquiring && p.attempt.mayGiveUp() && !f.comesToTheClock(t) && stuckAlone(&m, t) {
			f.stuck = new(blockingTimeout(t))
			if !f.mustGiveUpAlone(t) {
				f.stuck.Text += "; this lock does not promise otherwise"
			}
		}
	}
	if waiting && !busy {
		if _, prospect := findProgress(&m, -1); prospect == hopeless {
			f.stuck = new(f.deadlock())
		}
	}
}

// spinsOn returns the words that thread t keeps looking at, if it is in a waiting
// loop that it would never leave by itself.
func (f *frame) spinsOn(t int) (watched []*cell) {
	if !f.history[t].waited || !f.history[t].looping {
		return nil
	}
	ahead := f.clone()
	for n, draws := 0, 0; n < lookAhead; n++ {
		p := ahead.place(t)
		draws += int(bit(p.kind == askDraw))
		switch {
		case p.kind == askTry && !p.admits(ahead.value(p.cell)):
			watched = append(watched, p.cell)
		case p.kind == askAccess && p.op.Writes() && (ahead.buffer(t).stores > 0 || p.after(ahead.value(p.cell)) != ahead.value(p.cell)):
			return nil
		case p.kind == askAccess:
			watched = append(watched, p.cell)
		case p.kind == askTry || p.changes(0):
			return nil
		}
		ahead.step(t, ahead.usualChoice(t, draws), false)
	}
	watched = append([]*cell{}, watched[len(watched)/2:]...)
	slices.SortFunc(watched, func(a, b *cell) int { return a.index - b.index })
	return slices.Compact(watched)
}

// Suggest returns a step that makes something happen, for a session that plays by
// itself. Threads take turns of a few steps. It reports false if none can do more.
func (s *Session) Suggest() (Step, bool) {
	const turnLength = 3
	f := s.now()
	if f.finding != nil || s.at == MaxSteps {
		return Step{}, false
	}
	for i := range f.threads {
		t := (s.at/turnLength + i) % f.threads
		switch {
		case f.buffer(t).stores > 0:
			return Step{Thread: t, Action: Flush}, true
		case !f.blocked(t) && f.spinsOn(t) == nil:
			return Step{Thread: t}, true
		}
	}
	return Step{}, false
}
