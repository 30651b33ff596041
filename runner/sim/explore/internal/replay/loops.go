package replay

import "github.com/locklab/locklab/runner/sim/explore/internal/model"

// A lock of the catalog is compiled code, whose variables the explorer cannot see. So it
// guesses that a thread is back where it was, and then tries the guess out (replay.go).

// repeatsOfALoop is how often a loop without a Pause must repeat itself exactly
// before it is taken to do so for ever. It exceeds any loop over the threads.
const repeatsOfALoop = model.MaxThreads + 2

// earlierPlace returns the place that p seems to be the same as, or nil.
func earlierPlace(p *model.Place, forgetful bool) *model.Place {
	if p.Kind == model.TellPause {
		return earlierPause(p)
	}
	earlier := earlierRepeat(p)
	if earlier == nil && forgetful && p.Parent.Kind == model.TellPause {
		return startOfRound(p)
	}
	return earlier
}

func timerSpent(p *model.Place) bool {
	for q := p; p.Kind == model.AskTimer && q.Timers > 0; q = q.Parent {
		if q.Parent.Request == p.Request && q.Via != 0 {
			return true
		}
	}
	return false
}

// sameWayTo reports whether p and q were reached by the same last n requests and answers.
func sameWayTo(p, q *model.Place, n int) bool {
	for range n {
		if p.Depth == 0 || q.Depth == 0 || p.Via != q.Via || p.Parent.Request != q.Parent.Request {
			return false
		}
		p, q = p.Parent, q.Parent
	}
	return true
}

// earlierPause returns the place at which the thread ended this very round of a
// waiting loop before. Pause promises that the thread is then in the same state.
// Other rounds may lie between the two, if they left no trace.
func earlierPause(p *model.Place) *model.Place {
	round := -1 // the requests since the last pause
	traces := false
	for n, q := 0, p; q.Depth > 0; n, q = n+1, q.Parent {
		before := q.Parent
		traces = traces || before.Changes(q.Via)
		if before.Kind != model.TellPause {
			continue
		}
		if round < 0 {
			round = n
		} else if traces {
			return nil
		}
		if before.Request == p.Request && before.Timers == p.Timers && sameWayTo(p, before, round) {
			return before
		}
	}
	return nil
}

// startOfRound returns the place at which the waiting round before p began, if that
// round left no trace. Taking the two for one leaves out only what a thread does
// differently for having waited.
func startOfRound(p *model.Place) *model.Place {
	for q := p; q.Depth > 0 && !q.Parent.Changes(q.Via); q = q.Parent {
		if before := q.Parent; before.Request == p.Request && before.Timers == p.Timers {
			return before
		}
	}
	return nil
}

// earlierRepeat returns the place one turn back in a loop that has no Pause and
// keeps repeating itself.
func earlierRepeat(p *model.Place) *model.Place {
	longest := p.Depth / repeatsOfALoop
	for period, q := 1, p.Parent; period <= longest && q.Kind != model.TellPause; period, q = period+1, q.Parent {
		if q.Request == p.Request && sameWayTo(p, q, period*(repeatsOfALoop-1)) {
			return q
		}
	}
	return nil
}
