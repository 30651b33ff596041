package model

import (
	"cmp"
	"slices"
)

// These functions run a state ahead by a fixed plan, to learn what a search would take long to find.

// LookAhead is enough requests for several rounds of a waiting loop.
const LookAhead = 60

// UsualChoice is the answer when a schedule names none. Draws go round in turn.
func (s *State) UsualChoice(t, draws int) uint64 {
	switch p := s.Place(t); p.Kind {
	case AskBegin:
		return uint64(s.Subject.Attempts[0])
	case AskDraw:
		return uint64(t+draws) % p.Value
	}
	return 0
}

// ComesToTheClock reports whether thread t, left alone, would soon ask about its patience.
func (s *State) ComesToTheClock(t int) bool {
	ahead := s.Clone()
	for n := 0; n < LookAhead && !ahead.Blocked(t) && ahead.Place(t).Kind != AskTimeout; {
		n += ahead.Place(t).cost()
		ahead.Step(t, ahead.UsualChoice(t, 0), false)
	}
	return ahead.Place(t).Kind == AskTimeout || ahead.AwaitsPatience(t)
}

// cost is what a request counts for in a look ahead, which must not end within an atomic operation.
func (r *Request) cost() int { return int(Bit(!r.quiet)) }

// WouldBlock reports whether thread t is blocked, or its next step would only put it to sleep.
func (s *State) WouldBlock(t int) bool {
	if s.Place(t).Kind != AskTurn {
		return s.Blocked(t)
	}
	ahead := s.Clone()
	for ahead.Step(t, 0, false); ahead.Place(t).quiet; {
		ahead.Step(t, 0, false)
	}
	p := ahead.Place(t)
	return isWakeUp(RawStep{Place: p}) && ahead.Blocked(t)
}

// ComesToRest reports whether all calls end if the threads simply take turns, as they mostly do.
func (s *State) ComesToRest() bool {
	const mostTurns = 12
	for turn, idle := 0, 0; turn < mostTurns*s.Threads && s.Finding == nil; turn++ {
		t := turn % s.Threads
		for s.Buffer(t).Stores > 0 {
			s.Drain(t)
		}
		for n := 0; s.Place(t).Phase != PhaseOutside && !s.Blocked(t) && s.Finding == nil; {
			n += s.Place(t).cost()
			next := s.Step(t, s.UsualChoice(t, turn/s.Threads), false)
			if next.Waits && !next.To.Silent() || n >= LookAhead && !next.To.quiet {
				break
			}
		}
		idle = (idle + 1) * int(Bit(s.Place(t).Phase == PhaseOutside))
		if idle == s.Threads {
			return s.Finding == nil
		}
	}
	return false
}

// RunOutTimers returns the steps to some progress if every timer has always run out, or nil.
// A search lets each do so only once in a call.
func (m *Mover) RunOutTimers(alone int) (steps []RawStep) {
	for n := range LongestCall * m.Threads {
		t := n % m.Threads
		step, isFruitful := RawStep{Thread: t}, false
		if p := m.Place(t); m.Buffer(t).Stores == 0 {
			step.Place, step.Choice = p, uint64(Bit(p.Kind == AskTimer || p.Kind == AskTimeout && alone >= 0))
		}
		if m.Place(t).Kind == AskSpawn {
			step.Choice = m.onlyChoice(t)
		}
		if alone >= 0 && t != alone || step.Place != nil && (m.Blocked(t) || step.Place.Phase == PhaseOutside) {
			continue
		}
		for more := true; more && m.Finding == nil; more = step.Place.quiet {
			steps = append(steps, step)
			next := m.Take(step)
			isFruitful = isFruitful || step.Place != nil && EffectsOf(step, next).Has(DidProgress)
			step = RawStep{Thread: t, Place: m.Place(t)}
		}
		if m.Finding != nil || isFruitful {
			return steps
		}
	}
	return nil
}

// Spin runs a thread that cannot progress into the loop where it stays, so that a
// schedule ends by showing that loop.
func (m *Mover) Spin(t int, impatient bool) (steps []RawStep) {
	const mostSpun = 10_000
	take := func(step RawStep) {
		m.Take(step)
		steps = append(steps, step)
	}
	for m.Buffer(t).Stores > 0 {
		take(RawStep{Thread: t})
	}
	for been, loops := map[*Place]bool{}, 0; !m.Blocked(t); {
		p := m.Place(t)
		if !p.quiet && (been[p] || loops >= 3 || len(steps) > mostSpun) {
			break
		}
		been[p], loops = true, p.again
		step := RawStep{Thread: t, Place: p, Choice: uint64(Bit(impatient && p.Kind == AskTimeout))}
		switch p.Kind {
		case AskBegin:
			step.Choice = uint64(m.Attempts[0])
		case AskSpawn:
			step.Choice = m.onlyChoice(t)
		}
		take(step)
	}
	return steps
}

// NextPosition looks past the call that a thread outside the lock's code is about to make.
func (s *State) NextPosition(t int) Position {
	p := s.Place(t)
	if p.Kind == AskStart {
		ahead := s.Clone()
		for ahead.Step(t, 0, false); ahead.Place(t).Silent() && !ahead.Place(t).Idles; {
			ahead.Step(t, 0, false)
		}
		return cmp.Or(ahead.Place(t).Site.Position(), p.Site.Position())
	}
	if p.Kind != AskBegin && p.Kind != AskLeave {
		return p.Site.Position()
	}
	positions := s.Follow(p, s.UsualChoice(t, 0)).To.Site.positions()
	slices.Reverse(positions)
	return cmp.Or(positions...)
}
