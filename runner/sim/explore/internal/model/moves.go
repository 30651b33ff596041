package model

import "cmp"

// BufferSize is the number of stores that a store buffer holds.
const BufferSize = 8

// Move is a run of one thread's steps, of which only one can matter to the others.
// The rest are choices, marks and stores that go into the buffer.
type Move struct {
	Effects
	Looped bool // it went round a loop
	// Failed is an assertion that failed on the way.
	Failed *Finding
	// early is set while all steps so far could as well have come later, so that
	// other threads need not get a turn yet.
	early      bool
	choices    uint8
	steps, all int32 // without the silent ones, and with them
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
	DidExit // a goroutine
	DidSkip // some answer to a request was not tried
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

	// Pick, if set, chooses one of so many answers. There is then one move, which is not undone, and which
	// leaves it to the caller to collect the garbage.
	Pick func(answers int) int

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

func (s *State) Take(step RawStep) Branch {
	switch {
	case step.Place == nil:
		s.Drain(step.Thread)
		return Branch{}
	case step.Leaps:
		l, _ := s.LeapFrom(step.Thread)
		s.arrive(step.Thread, l.to)
		return Branch{To: l.to, Loops: true, Waits: true}
	}
	return s.Step(step.Thread, step.Choice, step.Held)
}

// Moves visits all that thread t can do next, and leaves the state as it was.
func (m *Mover) Moves(t int, mv Move) {
	if m.Subject.Races && m.footprint(t).id != 0 && m.CanStep(t) {
		length := len(m.Log)
		m.setFootprint(t, m.footprints[0])
		m.takeEach(t, mv)
		m.undo(length, len(m.Steps))
		return
	}
	if m.Buffer(t).Stores > 0 {
		length, writes, drained := len(m.Log), m.Writes, mv
		m.Steps = append(m.Steps, RawStep{Thread: t})
		m.Drain(t)
		drained.Effects |= DidDrain
		drained.Note(DidWrite, m.Writes != writes)
		m.done(drained)
		m.undo(length, len(m.Steps)-1)
	}
	if m.CanStep(t) {
		m.takeEach(t, mv)
	} else if mv.early && m.Buffer(t).Stores == 0 {
		m.done(mv)
	}
}

func (m *Mover) undo(log, steps int) {
	if m.Pick == nil {
		m.Undo(log)
		m.Steps = m.Steps[:steps]
	}
}

// CanStep also holds for a thread whose timer has to run out first.
func (s *State) CanStep(t int) bool {
	p, stores := s.Place(t), s.Buffer(t).Stores
	isAwake := p.Kind == AskNap || !s.Blocked(t)
	return isAwake && (stores == 0 || !p.Fences()) && (stores < BufferSize || !p.Bufferable())
}

func (m *Mover) done(mv Move) {
	if m.Finding == nil && m.Finished() {
		m.CheckLeaks()
	}
	if m.Pick == nil {
		m.Sweep()
	}
	m.Visit(mv)
}

// takeEach takes the thread's next step with each of its possible answers.
func (m *Mover) takeEach(t int, mv Move) {
	p := m.Place(t)
	step := RawStep{Thread: t, Place: p, Held: m.Buffering && p.Bufferable()}
	each := func(answers int, answer func(int) uint64) {
		first, last := 0, answers-1
		if m.Pick != nil {
			first = m.Pick(answers)
			last = first
		}
		for i := first; i <= last; i++ {
			step.Choice = answer(i)
			m.take(step, mv)
		}
	}
	itself := func(i int) uint64 { return uint64(i) }
	switch {
	case p.Kind == AskBegin:
		each(len(m.Attempts), func(i int) uint64 { return uint64(m.Attempts[i]) })
	case p.Kind == AskTimeout, p.Kind == AskTimer && !p.Spent:
		mv.choices++
		each(2, itself)
	case p.Kind == AskChoose:
		mv.choices += Bit(!p.quiet)
		if p.isKept && m.Subject.IsFunction() {
			m.Subject.Learnt.UntriedOrder = p.Site.Position()
		}
		each(int(p.Value), itself)
	case p.Kind == AskDraw:
		mv.choices++
		values := m.engine.DrawsAt(p)
		skips := uint64(len(values)) < p.Value
		m.SkippedDraw = m.SkippedDraw || skips
		mv.Note(DidSkip, skips && m.Subject.IsFunction())
		if skips && m.Subject.IsFunction() {
			m.Subject.Learnt.noteSkipped(p)
		}
		each(len(values), func(i int) uint64 { return values[i] })
	default:
		m.SkippedTimer = m.SkippedTimer || p.Spent
		mv.Note(DidSkip, p.Spent && m.Subject.Exact)
		if m.Subject.Forgetful && p.again >= 2 {
			_, step.Leaps = m.LeapFrom(t)
		}
		if p.Kind == AskNap || p.Kind == AskSpawn {
			step.Choice = m.onlyChoice(t)
		}
		m.take(step, mv)
	}
}

// onlyChoice is for the record: whether a nap ends by its timer, or which thread a new goroutine is.
func (s *State) onlyChoice(t int) uint64 {
	if s.Place(t).Kind == AskNap {
		return uint64(Bit(s.Blocked(t)))
	}
	return uint64(s.vacancy(s.Place(t)))
}

func (m *Mover) take(step RawStep, mv Move) {
	t, p, length, writes := step.Thread, step.Place, len(m.Log), m.Writes
	private := m.private(t)
	if m.Subject.Races && p.Cell != nil && !p.quiet {
		m.trace(t, &p.Request)
	}
	m.Steps = append(m.Steps, step)
	steps := len(m.Steps)
	next := m.Take(step)

	mv.Effects |= EffectsOf(step, next)
	mv.Note(DidWrite, m.Writes != writes)
	mv.Looped = mv.Looped || next.Loops
	if p.Kind == TellFailed {
		mv.Failed = cmp.Or(mv.Failed, p.Finding)
	}
	staysEarly := mv.early && private && p.Kind != TellEntered && !isDoorway(p.Request)
	mv.early = p.Kind == AskBegin || p.Kind == AskLeave || p.Kind == AskStart || isWakeUp(step) || staysEarly
	// A race shows in a state in which both threads are about to make their accesses.
	mayRace := m.Subject.Races && (m.Subject.Learnt.hasContests || m.footprint(t).id != 0)
	mv.early = mv.early && !mayRace
	const mostChoices, mostSteps, mostInAll = 4, 200, 2000
	to := m.Place(t)
	inseparable := m.Subject.Exact && to.Silent() && to.Kind != TellPause && (to.quiet || to.Kind != AskNode)
	mv.steps, mv.all = mv.steps+int32(Bit(!inseparable)), mv.all+1
	staysInLoop := m.Subject.Exact && (to.Kind == AskNode || m.isUncontested(to))
	switch {
	case m.Finding != nil, mv.steps >= mostSteps, !inseparable && mv.all >= mostInAll:
		m.done(mv)
	case !inseparable && (mv.Looped && !staysInLoop || mv.choices >= mostChoices):
		m.done(mv)
	case m.private(t):
		m.takeEach(t, mv)
	case mv.early && to.Kind != AskBegin && to.Kind != AskSleep: // others have to see that it sleeps
		m.Moves(t, mv)
	default:
		m.done(mv)
	}
	m.undo(length, steps-1)
}

// isWakeUp reports whether a step ends a sleep on a word of the thread's own, which nothing can take back.
func isWakeUp(step RawStep) bool {
	p := step.Place
	return p.Kind == AskNap && step.Choice == 0 || p.Kind == AskAwait && p.low == 1 && p.high == 1 && p.Value == 0
}

// EffectsOf returns what happened in a step that led along the given branch.
func EffectsOf(step RawStep, next Branch) (d Effects) {
	p := step.Place
	d.Note(DidBegin, p.Kind == AskBegin && Attempt(step.Choice) != AttemptQuit)
	d.Note(DidEnter, p.Kind == TellEntered)
	hasLeft := p.Phase != PhaseOutside && next.To.Phase == PhaseOutside
	d.Note(DidProgress, p.Kind == TellEntered || hasLeft || p.Kind == TellGaveUp ||
		p.Kind == AskBegin && Attempt(step.Choice) == AttemptQuit)
	isTimer := p.Kind == AskTimer || p.isPause
	d.Note(DidTimeOut, p.Kind == AskTimeout && !p.isPause && step.Choice != 0 || p.IsPatience)
	d.Note(DidWait, next.Waits)
	d.Note(DidDraw, p.Kind == AskDraw || p.Kind == AskChoose)
	d.Note(DidFire, isTimer && step.Choice != 0 || p.Kind == TellElapse && !p.IsPatience || p.Kind == AskSleep)
	d.Note(DidExit, p.Kind == AskExit)
	d.Note(DidPoll, isTimer && step.Choice == 0)
	return d
}

// private reports whether no other thread could tell when t takes its next step.
func (m *Mover) private(t int) bool {
	switch p := m.Place(t); p.Kind {
	case AskTimeout, AskTimer:
		return m.clock == nil
	case AskDraw, AskChoose:
		return true
	case AskExit:
		return !m.Subject.Races || m.footprint(t).id == 0
	default:
		return p.Silent() || m.isUncontested(p) || m.Buffering && p.Bufferable() && m.Buffer(t).Stores < BufferSize
	}
}

func (m *Mover) Fork() *Mover {
	return &Mover{State: m.Clone(), Buffering: m.Buffering, Attempts: m.Attempts}
}
