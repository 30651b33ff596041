package explore

// Bounds on a thread's choices in a search.
const (
	bufferSize = 8 // stores
	mostDraws  = 4 // values tried for a random draw
)

// move is a run of one thread's steps, of which only one can matter to the others.
// The rest are choices, marks and stores that go into the buffer.
type move struct {
	timedOut   bool
	looped     bool // it went round a waiting loop, back to where it had been
	progressed bool // the thread entered, gave up or finished
	// early is set while all steps so far could as well have come later, so that
	// other threads need not get a turn yet.
	early bool
}

// mover lists the moves from a state.
type mover struct {
	*state
	buffering bool
	attempts  []attempt
	visit     func(move) // sees the state after the move
	steps     []rawStep  // of the current move
}

// rawStep is a call of step or drain.
type rawStep struct {
	thread int
	place  *place // nil for a drain
	choice uint64
	held   bool
}

// moves visits all that thread t can do next, and leaves the state as it was.
func (m *mover) moves(t int, mv move) {
	p, stores := m.place(t), m.buffer(t).stores
	if stores > 0 {
		length := len(m.log)
		m.steps = append(m.steps, rawStep{thread: t})
		m.drain(t)
		m.done(mv)
		m.undo(length)
		m.steps = m.steps[:len(m.steps)-1]
	}
	switch {
	case m.blocked(t) && stores == 0 && mv.early:
		m.done(mv)
	case m.blocked(t), stores > 0 && p.fences(), stores == bufferSize && p.bufferable():
	default:
		m.takeEach(t, mv)
	}
}

func (m *mover) done(mv move) {
	if m.finding == nil && m.finished() {
		m.checkLeaks()
	}
	m.visit(mv)
}

// takeEach takes the thread's next step with each of its possible answers.
func (m *mover) takeEach(t int, mv move) {
	p, choices := m.place(t), uint64(1)
	switch {
	case p.kind == askBegin:
		for _, how := range m.attempts {
			m.take(t, uint64(how), mv)
		}
		return
	case p.kind == askTimeout, p.kind == askTimer && !p.spent:
		choices = 2
	case p.kind == askDraw:
		choices = min(p.value, mostDraws)
	}
	for choice := range choices {
		m.take(t, choice, mv)
	}
}

func (m *mover) take(t int, choice uint64, mv move) {
	p, length := m.place(t), len(m.log)
	private, held := m.private(t), m.buffering && p.bufferable()
	m.steps = append(m.steps, rawStep{t, p, choice, held})
	next := m.step(t, choice, held)

	mv.timedOut = mv.timedOut || p.kind == askTimeout && choice != 0
	mv.looped = next.loops
	mv.progressed = mv.progressed || p.kind == tellEntered || p.kind == tellGaveUp ||
		p.phase != phaseOutside && next.to.phase == phaseOutside
	mv.early = p.kind == askBegin || p.kind == askLeave || mv.early && private && p.kind != tellEntered && !isDoorway(p.request)
	switch {
	case m.finding != nil || mv.looped:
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

// private reports whether no other thread could tell when t takes its next step.
func (m *mover) private(t int) bool {
	switch p := m.place(t); p.kind {
	case askTimeout, askTimer, askDraw:
		return true
	default:
		return p.silent() || m.buffering && p.bufferable() && m.buffer(t).stores < bufferSize
	}
}
