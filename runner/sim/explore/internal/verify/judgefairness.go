package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// judgeFairness runs endless rounds with two threads, and then with as many as s has. A
// cycle in a part of the graph is a true one, but only the whole can show that there is none.
func (v *verifier) judgeFairness(ctx context.Context, s model.Subject) {
	const small, usuallyLarge = 60_000, 500_000 // states
	large := cmp.Or(v.options.EndlessStates, usuallyLarge)
	most, budget := s.Threads, min(small, large)
	s.Rounds, s.Recycles, s.Unbuffered = 0, true, true
	if !s.Exact {
		s.Attempts, s.Forgetful = slices.DeleteFunc(slices.Clone(s.Attempts), model.Attempt.MayGiveUp), true
	}
	for _, s.Threads = range slices.Compact([]int{2, most}) {
		x, end, err := v.search(s, func(x *search.Search) search.Outcome {
			x.Attempts = s.Attempts
			return x.RunInOrder(ctx, budget)
		})
		if err != nil {
			return
		}
		v.noteReached(x)
		v.Bounds.Fairness, v.Starves, v.WhyOvertaken = new(searchOf(x, end)), nil, ""
		if v.Overtakes != nil && *v.Overtakes != search.Unbounded {
			v.Overtakes = nil
		}
		switch {
		case end == search.Failed:
			v.Bounds.add(x, end)
			v.recordFailure(ctx, v.foundBy(ctx, x, x.Failure))
			return
		case ctx.Err() != nil:
			return
		case x.Starves():
			v.Starves, v.Overtakes = new(true), new(search.Unbounded)
			return
		}
		overtakes := x.Overtakes()
		if end == search.Exhausted && x.Doubt == "" && !x.SkippedTimer && !x.SkippedDraw {
			v.Starves, v.Overtakes, budget = new(false), &overtakes, large
			if overtakes == search.Unbounded && s.Lock.Kind().FromFile {
				v.WhyOvertaken = whyOvertaken(x)
			}
		} else if overtakes == search.Unbounded {
			v.Overtakes = &overtakes
		}
	}
}

// whyOvertaken tells a lock that is unfair only at its inner mutex from one whose own queue is.
func whyOvertaken(x *search.Search) string {
	most, mutex, found := x.OvertakesPastMutexes()
	if !found || most == search.Unbounded {
		return ""
	}
	return fmt.Sprintf("Overtaking has no bound only while a thread waits for an inner mutex, as at %v, since Go's "+
		"mutexes promise no order. A queue behind a mutex can order only the threads that have reached it. "+
		"Once a thread waits anywhere else in the lock, at most %v can enter before it.", mutex, most)
}
