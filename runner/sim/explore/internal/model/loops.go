package model

// A lock of the catalog is compiled code, whose variables the explorer cannot see. So it
// guesses that a thread is back where it was, and then tries the guess out (replay.go).

// repeatsOfALoop is how often a loop without a Pause must repeat itself exactly
// before it is taken to do so for ever. It exceeds any loop over the threads.
const repeatsOfALoop = MaxThreads + 2

// earlier returns the place that p seems to be the same as, or nil.
func (p *Place) earlier(forgetful bool) *Place {
	if p.Kind == TellPause {
		return p.earlierPause()
	}
	earlier := p.earlierRepeat()
	if earlier == nil && forgetful && p.parent.Kind == TellPause {
		return p.startOfRound()
	}
	return earlier
}

func (p *Place) timerSpent() bool {
	for q := p; p.Kind == AskTimer && q.timers > 0; q = q.parent {
		if q.parent.Request == p.Request && q.via != 0 {
			return true
		}
	}
	return false
}

// sameWayTo reports whether p and q were reached by the same last n requests and answers.
func sameWayTo(p, q *Place, n int) bool {
	for range n {
		if p.depth == 0 || q.depth == 0 || p.via != q.via || p.parent.Request != q.parent.Request {
			return false
		}
		p, q = p.parent, q.parent
	}
	return true
}

// earlierPause returns the place at which the thread ended this very round of a
// waiting loop before. Pause promises that the thread is then in the same state.
// Other rounds may lie between the two, if they left no trace.
func (p *Place) earlierPause() *Place {
	round := -1 // the requests since the last pause
	traces := false
	for n, q := 0, p; q.depth > 0; n, q = n+1, q.parent {
		before := q.parent
		traces = traces || before.Changes(q.via)
		if before.Kind != TellPause {
			continue
		}
		if round < 0 {
			round = n
		} else if traces {
			return nil
		}
		if before.Request == p.Request && before.timers == p.timers && sameWayTo(p, before, round) {
			return before
		}
	}
	return nil
}

// startOfRound returns the place at which the waiting round before p began, if that
// round left no trace. Taking the two for one leaves out only what a thread does
// differently for having waited.
func (p *Place) startOfRound() *Place {
	for q := p; q.depth > 0 && !q.parent.Changes(q.via); q = q.parent {
		if before := q.parent; before.Request == p.Request && before.timers == p.timers {
			return before
		}
	}
	return nil
}

// earlierRepeat returns the place one turn back in a loop that has no Pause and
// keeps repeating itself.
func (p *Place) earlierRepeat() *Place {
	longest := p.depth / repeatsOfALoop
	for period, q := 1, p.parent; period <= longest && q.Kind != TellPause; period, q = period+1, q.parent {
		if q.Request == p.Request && sameWayTo(p, q, period*(repeatsOfALoop-1)) {
			return q
		}
	}
	return nil
}
