package model

import (
	"slices"
)

// MostDraws is how many values are always tried for a random draw: the lowest ones, and the highest.
const MostDraws = 4

// MostDrawsOfAFunction is the size of the largest draw of a function whose values are all tried.
const MostDrawsOfAFunction = 16

// UsualDraws returns the values that are always tried for the draw at p.
func UsualDraws(p *Place) []uint64 {
	values := []uint64{0, 1, 2, 3}[:min(p.Value, MostDraws)]
	values[len(values)-1] = p.Value - 1
	return values
}

// DrawsAt adds to the usual values one for each other way through the code that follows.
func (e *interpreter) DrawsAt(p *Place) []uint64 {
	if e.draws[p] != nil {
		return e.draws[p]
	}
	values := UsualDraws(p)
	if e.Subject.IsFunction() && p.Value <= MostDrawsOfAFunction {
		values = nil
		for value := range p.Value {
			values = append(values, value)
		}
		e.draws[p] = values
		return values
	}
	const samples, mostPaths, budget = 1024, 12, 1 << 20
	var paths []uint64
	isNew := func(value uint64) bool {
		next, before := *p, e.runs
		e.restore(p)
		e.thread.Path = 0
		e.runOn(&next, p, value)
		e.probed += e.runs - before
		known := slices.Contains(paths, e.thread.Path)
		if !known {
			paths = append(paths, e.thread.Path)
		}
		return !known
	}
	for _, value := range values {
		isNew(value)
	}
	stride := (p.Value-1)/samples + 1
	for value := uint64(0); value < p.Value && len(paths) < mostPaths && e.probed < budget; value += stride {
		if isNew(value) {
			values = append(values, value)
		}
	}
	e.draws[p] = values
	return values
}

// waiterPanics reports whether a thread panics if it is kept waiting for long, as when a
// backoff outgrows its table.
func (s Subject) waiterPanics() bool {
	const steps, mostRuns = 2000, 1 << 20
	m, err := New(s)
	if err != nil || s.Threads < 2 {
		return false
	}
	m.Subject.Learnt = new(Learnt) // what happens here is no search
	held, code := m.Start(), m.engine.(*interpreter)
	for n := 0; n < steps && held.Finding == nil && held.Place(0).Kind != AskLeave && !held.Blocked(0); n++ {
		held.Step(0, uint64(AttemptLock), false)
	}
	for _, how := range s.Attempts {
		for _, highest := range []bool{false, true} {
			waiter := held.Clone()
			for n := 0; n < steps && waiter.Finding == nil && !waiter.Blocked(1) && code.runs < mostRuns; n++ {
				choice := uint64(0)
				if p := waiter.Place(1); p.Kind == AskBegin {
					choice = uint64(how)
				} else if p.Kind == AskDraw && highest {
					choice = p.Value - 1
				}
				waiter.Step(1, choice, false)
			}
			if waiter.Finding != nil && waiter.Finding.Verdict == Panic {
				return true
			}
		}
	}
	return false
}

func (l *Learnt) noteSkipped(draw *Place) {
	l.SkippedDraw = true
	if draw.isKept {
		l.UntriedDraw = draw.Site.Position()
	}
}
