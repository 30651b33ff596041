package model

import (
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// Between two looks at the clock, either no time passes or a very long time. Where each reading stays inside a
// time.Time in its thread's registers, the clock stands still and the readings grow older instead, once, which
// keeps the states finite. Otherwise the clock is a cell, and it jumps only so often.
//
// Any timer may run out at any step, since a goroutine can be held up for any time. A function's sleeps and
// timers also shorten those that are pending, so that a short one has run out when a long one has. A schedule
// is stalled once it has held goroutines up for LongWait, in one wait or in a row of them. Such a schedule can show a
// deadlock, a race or a panic of the language. But an assertion that fails in it is set aside, or every test with a
// watchdog would fail.
const (
	longTime = 1 << 49
	// MostJumps bounds the jumps of a clock that is a cell, in each call of a lock or each goroutine.
	MostJumps = 2
	// LongWait is the shortest delay of a goroutine that a test may count on not happening.
	LongWait = 100 * time.Millisecond
	// A wait does not shorten a timer that is this many times as long, or a ticker would multiply the states.
	negligible = 32
	// Shorter sleeps of a goroutine in the background do not add up to a stall, for the same reason.
	longEnoughToCount = uint64(5 * time.Millisecond)
)

// A lock that counts its patience down needs a short one. One with timers needs a patience that none of its own
// has, and that outlasts them.
const (
	shortPatience = time.Millisecond
	longPatience  = 24*time.Hour + 1
)

// IsTime also takes in what UnixNano returns, which is lower than the clock by the start of 1970.
func (*interpreter) IsTime(value uint64) bool { return value-(interp.Epoch-1<<57) < 1<<58 }

func aged(value uint64) uint64 {
	if value-(interp.Epoch-longTime/2) < longTime {
		return value - longTime
	}
	return value
}

// readClock returns whether the time has passed, below the clock's cell.
func (s *State) readClock(t int, passes uint64) uint64 {
	if p := s.Place(t); p.Kind == AskTimeout && s.Subject.Exact {
		p.isPause = s.comesStraightBack(p)
	}
	if passes != 0 && s.Place(t).Kind == AskTimeout {
		s.stopWaiting(t)
	}
	if s.clock == nil {
		return passes
	}
	if passes != 0 {
		s.passTime(longTime, 0, true)
	}
	return s.Value(s.clock)<<1 | passes
}

// comesStraightBack reports whether a thread only looks at the clock again, for as long as no time passes. Such
// a pause ends by itself however long the patience is, so a thread in it is not stuck.
func (s *State) comesStraightBack(p *Place) bool {
	now := uint64(0)
	if s.clock != nil {
		now = s.Value(s.clock) << 1
	}
	return s.Follow(p, now).To == p
}

// wait lets a sleep or a timer run out, unless a nap has been ended by a wake-up. It reports that.
func (s *State) wait(t int) (woken uint64) {
	p := s.Place(t)
	switch {
	case p.Kind == AskNap && !s.Blocked(t):
		return 1
	case p.IsPatience:
		s.passTime(longTime, 0, true)
	case !s.Subject.IsFunction():
	case p.Kind == TellElapse: // the thread could have gone on without it
		s.passTime(max(int64(p.Value), 0), 0, false)
	default:
		length, addsUp := s.timeToStep(t), p.Kind == AskSleep && (p.isTest || p.Value >= longEnoughToCount)
		s.passTime(length, s.timeToAnyStep(length), addsUp)
		s.SetValue(s.slept[t], 0)
	}
	return 0
}

// timeToAnyStep is asked for a wait of the given length. If that is long, a goroutine that only spins does not count,
// since nothing is lost by holding it up.
func (s *State) timeToAnyStep(length int64) int64 {
	soonest := int64(longTime)
	for t := 0; t < s.Threads && soonest > 0; t++ {
		if s.CanStep(t) && s.timeToStep(t) < soonest && (length-s.timeToStep(t) < int64(LongWait) || !s.spins(t)) {
			soonest = s.timeToStep(t)
		}
	}
	return soonest
}

// spins reports whether thread t, left alone, soon comes back to this very state, and on the way changes nothing
// that another thread could act on.
func (s *State) spins(t int) bool {
	const mostSteps = 400
	ahead := s.Clone()
	for range mostSteps {
		switch p := ahead.Place(t); {
		case p.Kind == AskSleep:
			ahead.arrive(t, s.Follow(p, 0).To)
		case ahead.Blocked(t), p.asserts, !slices.Contains(kindsOfASpin, p.Kind):
			return false
		default:
			ahead.Step(t, 0, false)
			if p.Cell != nil && ahead.Value(p.Cell) != s.Value(p.Cell) && ahead.hasOneAwakeBut(t) {
				return false
			}
		}
		if ahead.Place(t) == s.Place(t) {
			now := s.Clone()
			now.Collect()
			ahead.Collect()
			return ahead.Equals(now)
		}
	}
	return false
}

func (s *State) hasOneAwakeBut(t int) bool {
	for u := range s.Threads {
		if u != t && s.CanStep(u) && s.timeToStep(u) < int64(LongWait) {
			return true
		}
	}
	return false
}

var kindsOfASpin = []requestKind{AskAccess, AskAwait, AskTry, AskTurn, AskDraw, AskNode, TellNote, TellPause}

// WouldStall reports whether thread t's next step ends a wait so early that the schedule is stalled.
func (s *State) WouldStall(t int) bool {
	left := int64(LongWait) - int64(s.Value(s.stall))
	return s.timeToStep(t) >= max(left, 1) && s.timeToStep(t)-s.timeToAnyStep(0) >= max(left, 1)
}

// timeToStep returns how long thread t has to wait before a step that it can take.
func (s *State) timeToStep(t int) int64 {
	switch p := s.Place(t); {
	case p.Kind == AskSleep:
		return min(max(int64(p.Value), 0), longTime) - int64(s.Value(s.slept[t]))
	case p.Kind == AskNap && s.Blocked(t):
		return min(int64(s.Value(p.timer)), longTime)
	}
	return 0
}

// passTime lets so long pass, though some thread could have moved after the second time. That delay adds to
// those before it if the caller says so, or if the wait leaves some other trace.
func (s *State) passTime(length, soonest int64, addsUp bool) {
	if s.clock != nil {
		s.SetValue(s.clock, s.Value(s.clock)+uint64(length))
	}
	if s.stall == nil || length == 0 {
		return
	}
	for _, c := range s.countdowns {
		if left := int64(s.Value(c)); left > 0 && left/negligible <= length {
			s.SetValue(c, uint64(max(left-length, 0)))
			addsUp = addsUp || left > length
		}
	}
	for t := range s.Threads {
		if left := s.timeToStep(t); s.Place(t).Kind == AskSleep && left/negligible <= length {
			s.SetValue(s.slept[t], s.Value(s.slept[t])+uint64(min(left, length)))
			addsUp = addsUp || left > length
		}
	}
	delay := length - soonest
	s.LongestDelay = max(s.LongestDelay, time.Duration(delay))
	switch {
	case s.IsStalled():
	case delay == 0:
		s.SetValue(s.stall, 0)
	case addsUp || s.clock != nil || delay >= int64(LongWait):
		s.SetValue(s.stall, min(s.Value(s.stall)+uint64(delay), uint64(LongWait)))
	}
}

// IsStalled reports whether a function's schedule has held up a goroutine for long.
func (s *State) IsStalled() bool { return s.stall != nil && s.Value(s.stall) >= uint64(LongWait) }

// The stall's cell goes past LongWait to name the thread whose wait caused it, for as long as no other has moved.
// An assertion that this thread fails by itself is a watchdog.
const stalledBy = uint64(LongWait) + 1

// noteStaller follows a step by thread t.
func (s *State) noteStaller(t int, wasStalled bool) {
	switch {
	case !wasStalled && s.IsStalled():
		s.SetValue(s.stall, stalledBy+uint64(t))
	case wasStalled && s.Value(s.stall) != stalledBy+uint64(t):
		s.SetValue(s.stall, uint64(LongWait))
	}
}

// SetAside is an assertion that has failed in a stalled schedule.
type SetAside struct {
	*Finding
	At         Position
	IsWatchdog bool
}

// setsAside reports whether the failed assertion at p does not count.
func (s *State) setsAside(p *Place) bool {
	if !s.IsStalled() || s.Subject.CountsStalled {
		return false
	}
	learnt, at := s.Subject.Learnt, p.Site.Position()
	i := slices.IndexFunc(learnt.SetAside, func(known SetAside) bool { return known.At == at })
	if i < 0 {
		i, learnt.SetAside = len(learnt.SetAside), append(learnt.SetAside, SetAside{Finding: p.Finding, At: at})
	}
	if s.Value(s.stall) >= stalledBy {
		learnt.SetAside[i].IsWatchdog = true
	}
	return true
}

// onlyWordsAFailure reports whether thread t, which races with u, only computes the message of an assertion that
// does not count. If u could save it by going first, the race is what the assertion is about.
func (s *State) onlyWordsAFailure(t, u int) bool {
	if !s.IsStalled() || s.Subject.CountsStalled || !s.isAboutToBeSetAside(t) {
		return false
	}
	after := s.Clone()
	if !after.Blocked(u) {
		after.Step(u, 0, false)
	}
	return after.isAboutToBeSetAside(t)
}

func (s *State) isAboutToBeSetAside(t int) bool {
	const mostSteps = 5000
	ahead := s.Clone()
	for n := 0; n < mostSteps && (ahead.Place(t).IsPlain() || ahead.Place(t).Silent()); n++ {
		ahead.Step(t, 0, false)
	}
	return ahead.Place(t) == s.Places[0]
}

// AwaitsPatience reports whether thread t sleeps until it is woken or its patience is used up.
func (s *State) AwaitsPatience(t int) bool {
	p := s.Place(t)
	return p.Kind == AskNap && s.Blocked(t) && s.Subject.isPatience(p, s.Value(p.timer))
}

func (s *Subject) isPatience(p *Place, length uint64) bool {
	return p.Phase == PhaseAcquiring && p.Attempt.IsPatient() && length == uint64(s.patience)
}

// ClockRunsOn reports whether the clock has had so many values that it seems to go on for ever.
func (m *Model) ClockRunsOn() bool {
	const many = 50
	return m.clock != nil && len(m.clock.values) > many
}
