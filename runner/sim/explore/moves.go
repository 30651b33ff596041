package explore

const bufferSize = 8 // stores

// move is a run of one thread's steps, of which only one can matter to the others.
// The rest are choices, marks and stores that go into the buffer.
type move struct {
	did
	looped bool // it went round a loop
	// early is set while all steps so far could as well have come later, so that
	// other threads need not get a turn yet.
	early   bool
	choices uint8
}

// did is a set of the things that happened in a move.
type did uint16

const (
	didBegin    did = 1 << iota // an attempt
	didEnter                    // the critical section
	didProgress                 // it entered, gave up or finished a call
	didTimeOut
	didWait
	didWrite // and changed a word
	didDrain
	didDraw
	didFire // one of the lock's own timers ran out
	didPoll // one had not
)

func (d did) has(some did) bool { return d&some != 0 }

func (d *did) note(what did, happened bool) {
	if happened {
		*d |= what
	}
}

// mover lists the moves from a state.
type mover struct {
	*state
	buffering bool
	attempts  []attempt
	visit     func(move) // sees the state after the move
	steps     []rawStep  // of the current move

	// These say that some answer was not tried.
	skippedTimer, skippedDraw bool
}

// rawStep is a call of step or drain, or a leap.
type rawStep struct {
	thread      int
	place       *place // nil for a drain
	choice      uint64
	held, leaps bool
}

func (s *state) repeat(step rawStep) branch {
	switch {
	case step.place == nil:
		s.drain(step.thread)
		return branch{}
	case step.leaps:
		l, _ := s.leapFrom(step.thread)
		s.arrive(step.thread, l.to)
		return branch{to: l.to, loops: true, waits: true}
	}
	return s.step(step.thread, step.choice, step.held)
}

// moves visits all that thread t can do next, and leaves the state as it was.
func (m *mover) moves(t int, mv move) {
	if m.buffer(t).stores > 0 {
		length, writes, drained := len(m.log), m.writes, mv
		m.steps = append(m.steps, rawStep{thread: t})
		m.drain(t)
		drained.did |= didDrain
		drained.note(didWrite, m.writes != writes)
		m.done(drained)
		m.undo(length)
		m.steps = m.steps[:len(m.steps)-1]
	}
	if m.canStep(t) {
		m.takeEach(t, mv)
	} else if mv.early && m.buffer(t).stores == 0 {
		m.done(mv)
	}
}

func (s *state) canStep(t int) bool {
	p, stores := s.place(t), s.buffer(t).stores
	return !s.blocked(t) && (stores == 0 || !p.fences()) && (stores < bufferSize || !p.bufferable())
}

func (m *mover) done(mv move) {
	if m.finding == nil && m.finished() {
		m.checkLeaks()
	}
	m.collect()
	m.visit(mv)
}

// takeEach takes the thread's next step with each of its possible answers.
func (m *mover) takeEach(t int, mv move) {
	p := m.place(t)
	step := rawStep{thread: t, place: p, held: m.buffering && p.bufferable()}
	take := func(choice uint64) {
		step.choice = choice
		m.take(step, mv)
	}
	switch {
	case p.kind == askBegin:
		for _, how := range m.attempts {
			take(uint64(how))
		}
	case p.kind == askTimeout, p.kind == askTimer && !p.spent:
		mv.choices++
		take(0)
		take(1)
	case p.kind == askDraw:
		mv.choices++
		for _, choice := range m.engine.drawsAt(p) {
			take(choice)
		}
		m.skippedDraw = m.skippedDraw || p.value > mostDraws
	default:
		m.skippedTimer = m.skippedTimer || p.spent
		if m.subject.forgetful && p.again >= 2 {
			_, step.leaps = m.leapFrom(t)
		}
		take(0)
	}
}

func (m *mover) take(step rawStep, mv move) {
	t, p, length, writes := step.thread, step.place, len(m.log), m.writes
	private := m.private(t)
	m.steps = append(m.steps, step)
	next := m.repeat(step)

	mv.did |= happening(step, next)
	mv.note(didWrite, m.writes != writes)
	mv.looped = mv.looped || next.loops
	mv.early = p.kind == askBegin || p.kind == askLeave || mv.early && private && p.kind != tellEntered && !isDoorway(p.request)
	// A race shows in a state in which both threads are about to make their accesses.
	mv.early = mv.early && !m.subject.races
	const mostChoices, mostSteps = 4, 200
	switch inseparable := m.subject.exact && next.to.silent() && next.to.kind != tellPause; {
	case m.finding != nil, len(m.steps) == mostSteps, !inseparable && (mv.looped || mv.choices == mostChoices):
		m.done(mv)
	case m.private(t):
		m.takeEach(t, mv)
	case mv.early && next.to.kind != askBegin:
		m.moves(t, mv)
	default:
		m.done(mv)
	}
	m.undo(length)
	m.steps = m.steps[:len(m.steps)-1]
}

func happening(step rawStep, next branch) (d did) {
	p := step.place
	d.note(didBegin, p.kind == askBegin && attempt(step.choice) != attemptQuit)
	d.note(didEnter, p.kind == tellEntered)
	d.note(didProgress, p.kind == tellEntered || p.phase != phaseOutside && next.to.phase == phaseOutside || p.kind == tellGaveUp ||
		p.kind == askBegin && attempt(step.choice) == attemptQuit)
	d.note(didTimeOut, p.kind == askTimeout && step.choice != 0)
	d.note(didWait, next.waits)
	d.note(didDraw, p.kind == askDraw)
	d.note(didFire, p.kind == askTimer && step.choice != 0)
	d.note(didPoll, p.kind == askTimer && step.choice == 0)
	return d
}

// private reports whether no other thread could tell when t takes its next step.
func (m *mover) private(t int) bool {
	switch p := m.place(t); p.kind {
	case askTimeout, askTimer, askDraw:
		return true
	default:
		return p.silent() || m.buffering && p.bufferable() && m.buffer(t).stores < bufferSize
	}
}

func (m *mover) fork() *mover {
	return &mover{state: m.clone(), buffering: m.buffering, attempts: m.attempts}
}
