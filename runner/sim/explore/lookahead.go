package explore

import (
	"cmp"
	"slices"
)

// These functions run a state ahead by a fixed plan, to learn what a search would take long to find.

// lookAhead is enough requests for several rounds of a waiting loop.
const lookAhead = 60

// usualChoice is the answer when a schedule names none. Draws go round in turn.
func (s *state) usualChoice(t, draws int) uint64 {
	switch p := s.place(t); p.kind {
	case askBegin:
		return uint64(s.subject.attempts[0])
	case askDraw:
		return uint64(t+draws) % p.value
	}
	return 0
}

// comesToTheClock reports whether thread t, left alone, would soon ask about its patience.
func (s *state) comesToTheClock(t int) bool {
	ahead := s.clone()
	for n := 0; n < lookAhead && !ahead.blocked(t) && ahead.place(t).kind != askTimeout; n++ {
		ahead.step(t, ahead.usualChoice(t, 0), false)
	}
	return ahead.place(t).kind == askTimeout
}

// comesToRest reports whether all calls end if the threads simply take turns, as they mostly do.
func (s *state) comesToRest() bool {
	const mostTurns = 12
	for turn, idle := 0, 0; turn < mostTurns*s.threads && s.finding == nil; turn++ {
		t := turn % s.threads
		for s.buffer(t).stores > 0 {
			s.drain(t)
		}
		for n := 0; n < lookAhead && s.place(t).phase != phaseOutside && !s.blocked(t) && s.finding == nil; n++ {
			if next := s.step(t, s.usualChoice(t, turn/s.threads), false); next.waits && !next.to.silent() {
				break
			}
		}
		idle = (idle + 1) * int(bit(s.place(t).phase == phaseOutside))
		if idle == s.threads {
			return s.finding == nil
		}
	}
	return false
}

// runOutTimers returns the steps to some progress if every timer has always run out, or nil.
// A search lets each do so only once in a call.
func (m *mover) runOutTimers(alone int) (steps []rawStep) {
	for n := range longestCall * m.threads {
		t := n % m.threads
		step := rawStep{thread: t}
		if p := m.place(t); m.buffer(t).stores == 0 {
			step.place, step.choice = p, uint64(bit(p.kind == askTimer || p.kind == askTimeout && alone >= 0))
		}
		if alone >= 0 && t != alone || step.place != nil && (m.blocked(t) || step.place.phase == phaseOutside) {
			continue
		}
		steps = append(steps, step)
		if next := m.repeat(step); m.finding != nil || step.place != nil && happening(step, next).has(didProgress) {
			return steps
		}
	}
	return nil
}

// spin runs a thread that cannot progress into the loop where it stays, so that a
// schedule ends by showing that loop.
func (m *mover) spin(t int, impatient bool) (steps []rawStep) {
	take := func(step rawStep) {
		m.repeat(step)
		steps = append(steps, step)
	}
	for m.buffer(t).stores > 0 {
		take(rawStep{thread: t})
	}
	for been, loops := map[*place]bool{}, 0; !m.blocked(t) && !been[m.place(t)] && loops < 3; {
		p := m.place(t)
		been[p], loops = true, p.again
		step := rawStep{thread: t, place: p, choice: uint64(bit(impatient && p.kind == askTimeout))}
		if p.kind == askBegin {
			step.choice = uint64(m.attempts[0])
		}
		take(step)
	}
	return steps
}

// nextPosition looks past the call that a thread outside the lock's code is about to make.
func (s *state) nextPosition(t int) Position {
	p := s.place(t)
	if p.kind != askBegin && p.kind != askLeave {
		return p.site.position()
	}
	positions := s.follow(p, s.usualChoice(t, 0)).to.site.positions()
	slices.Reverse(positions)
	return cmp.Or(positions...)
}
