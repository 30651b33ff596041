package explore

import (
	"context"
	"slices"
)

// judgeFairness runs endless rounds with two threads, and then with as many as s has. A
// cycle in a part of the graph is a true one, but only the whole can show that there is none.
func (v *verifier) judgeFairness(ctx context.Context, s subject) {
	const small, large = 60_000, 500_000 // states
	most, budget := s.Threads, small
	s.Rounds, s.recycles, s.unbuffered = 0, true, true
	if !s.exact {
		s.attempts, s.forgetful = slices.DeleteFunc(slices.Clone(s.attempts), attempt.mayGiveUp), true
	}
	for _, s.Threads = range slices.Compact([]int{2, most}) {
		x, err := v.newSearch(s)
		if err != nil {
			return
		}
		x.attempts = s.attempts
		end := x.runInOrder(ctx, budget)
		v.noteReached(x)
		v.Bounds.Fairness, v.Starves = new(searchOf(x, end)), nil
		if v.Overtakes != nil && *v.Overtakes != Unbounded {
			v.Overtakes = nil
		}
		switch {
		case end == failed:
			v.Bounds.add(x, end)
			v.convict(ctx, x, x.failure)
			return
		case ctx.Err() != nil:
			return
		case x.starves():
			v.Starves, v.Overtakes = new(true), new(Unbounded)
			return
		}
		overtakes := x.overtakes()
		if end == exhausted && x.doubt == "" && !x.skippedTimer && !x.skippedDraw {
			v.Starves, v.Overtakes, budget = new(false), &overtakes, large
		} else if overtakes == Unbounded {
			v.Overtakes = &overtakes
		}
	}
}
