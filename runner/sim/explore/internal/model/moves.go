package model

// BufferSize is the number of stores that a store buffer holds.
const BufferSize = 8

// Move is a run of one thread's steps, of which only one can matter to the others.
// The rest are choices, marks and stores that go into the buffer.
type Move struct {
	Effects
	Looped bool // it went round a loop
	// early is set while all steps so far could as well have come later, so that
	// other threads need not get a turn yet.
	early   bool
	choices uint8
}

// Effects is a set of the things that happened in a move.
type Effects uint16

// The things that can happen.
const (
	DidBegin    Effects = 1 << iota // an attempt
	DidEnter                        // the critical section
	DidProgress                     // it entered, gave up or finished a call
	DidTimeOut
	DidWait
	DidWrite // and changed a word
	DidDrain
	DidDraw
	DidFire // one of the lock's own timers ran out
	DidPoll // one had not
)

func (d Effects) Has(some Effects) bool { return d&some != 0 }

func (d *Effects) Note(what Effects, happened bool) {
	if happened {
		*d |= what
	}
}

// Mover lists the moves from a state.
type Mover struct {
	*State
	Buffering bool
	Attempts  []Attempt
	Visit     func(Move) // sees the state after the move
	Steps     []RawStep  // of the current move

	// These say that some answer was not tried.
	SkippedTimer, SkippedDraw bool
}

// RawStep is a call of step or drain, or a leap.
type RawStep struct {
	Thread      int
	Place       *Place // nil for a drain
	Choice      uint64
	Held, Leaps bool
}

func (s *State) Take(step RawStep) branch {
	switch {
	case step.Place == nil:
		s.Drain(step.Thread)
		return branch{}
	case step.Leaps:
		l, _ := s.LeapFrom(step.Thread)
		s.arrive(step.Thread, l.to)
		return branch{To: l.to, Loops: true, Waits: true}
	}
	return s.Step(step.Thread, step.Choice, step.Held)
}

// Moves visits all that thread t can do next, and leaves the state as it was.
func (m *Mover) Moves(t int, mv Move) {
	if m.Buffer(t).Stores > 0 {
		length, writes, drained := len(m.Log), m.Writes, mv
		m.Steps = append(m.Steps, RawStep{Thread: t})
		m.Drain(t)
		drained.Effects |= DidDrain
		drained.Note(DidWrite, m.Writes != writes)
		m.done(drained)
		m.Undo(length)
		m.Steps = m.Steps[:len(m.Steps)-1]
	}
	if m.CanStep(t) {
		m.takeEach(t, mv)
	} else if mv.early && m.Buffer(t).Stores == 0 {
		m.done(mv)
	}
}

func (s *State) CanStep(t int) bool {
	p, stores := s.Place(t), s.Buffer(t).Stores
	return !s.Blocked(t) && (stores == 0 || !p.Fences()) && (stores < BufferSize || !p.Bufferable())
}

func (m *Mover) done(mv Move) {
	if m.Finding == nil && m.Finished() {
		m.CheckLeaks()
	}
	m.Collect()
	m.Visit(mv)
}

// takeEach takes the thread's next step with each of its possible answers.
func (m *Mover) takeEach(t int, mv Move) {
	p := m.Place(t)
	step := RawStep{Thread: t, Place: p, Held: m.Buffering && p.Bufferable()}
	take := func(choice uint64) {
		step.Choice = choice
		m.take(step, mv)
	}
	switch {
	case p.Kind == AskBegin:
		for _, how := range m.Attempts {
			take(uint64(how))
		}
	case p.Kind == AskTimeout, p.Kind == AskTimer && !p.spent:
		mv.choices++
		take(0)
		take(1)
	case p.Kind == AskDraw:
		mv.choices++
		for _, choice := range m.engine.drawsAt(p) {
			take(choice)
		}
		m.SkippedDraw = m.SkippedDraw || p.Value > MostDraws
	default:
		m.SkippedTimer = m.SkippedTimer || p.spent
		if m.Subject.Forgetful && p.again >= 2 {
			_, step.Leaps = m.LeapFrom(t)
		}
		take(0)
	}
}

func (m *Mover) take(step RawStep, mv Move) {
	t, p, length, writes := step.Thread, step.Place, len(m.Log), m.Writes
	private := m.private(t)
	m.Steps = append(m.Steps, step)
	next := m.Take(step)

	mv.Effects |= EffectsOf(step, next)
	mv.Note(DidWrite, m.Writes != writes)
	mv.Looped = mv.Looped || next.Loops
	staysEarly := mv.early && private && p.Kind != TellEntered && !isDoorway(p.Request)
	mv.early = p.Kind == AskBegin || p.Kind == AskLeave || staysEarly
	// A race shows in a state in which both threads are about to make their accesses.
	mv.early = mv.early && !m.Subject.Races
	const mostChoices, mostSteps = 4, 200
	switch inseparable := m.Subject.Exact && next.To.Silent() && next.To.Kind != TellPause; {
	case m.Finding != nil, len(m.Steps) == mostSteps, !inseparable && (mv.Looped || mv.choices == mostChoices):
		m.done(mv)
	case m.private(t):
		m.takeEach(t, mv)
	case mv.early && next.To.Kind != AskBegin:
		m.Moves(t, mv)
	default:
		m.done(mv)
	}
	m.Undo(length)
	m.Steps = m.Steps[:len(m.Steps)-1]
}

// EffectsOf returns what happened in a step that led along the given branch.
func EffectsOf(step RawStep, next branch) (d Effects) {
	p := step.Place
	d.Note(DidBegin, p.Kind == AskBegin && Attempt(step.Choice) != AttemptQuit)
	d.Note(DidEnter, p.Kind == TellEntered)
	hasLeft := p.Phase != PhaseOutside && next.To.Phase == PhaseOutside
	d.Note(DidProgress, p.Kind == TellEntered || hasLeft || p.Kind == TellGaveUp ||
		p.Kind == AskBegin && Attempt(step.Choice) == AttemptQuit)
	d.Note(DidTimeOut, p.Kind == AskTimeout && step.Choice != 0)
	d.Note(DidWait, next.Waits)
	d.Note(DidDraw, p.Kind == AskDraw)
	d.Note(DidFire, p.Kind == AskTimer && step.Choice != 0)
	d.Note(DidPoll, p.Kind == AskTimer && step.Choice == 0)
	return d
}

// private reports whether no other thread could tell when t takes its next step.
func (m *Mover) private(t int) bool {
	switch p := m.Place(t); p.Kind {
	case AskTimeout, AskTimer, AskDraw:
		return true
	default:
		return p.Silent() || m.Buffering && p.Bufferable() && m.Buffer(t).Stores < BufferSize
	}
}

func (m *Mover) Fork() *Mover {
	return &Mover{State: m.Clone(), Buffering: m.Buffering, Attempts: m.Attempts}
}
