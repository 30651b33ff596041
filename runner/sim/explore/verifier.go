package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/locklab/locklab/internal/own"
)

// verifier makes the searches for one lock.
type verifier struct {
	Result
	options  Options
	race     func() // convicts of the first race, if nothing worse turns up
	coverage *coverage
}

func (v *verifier) verifyAll(ctx context.Context, subjects []subject) Result {
	v.Verdict, v.Bounds = Holds, newBounds(subjects[0], v.options)
	widest := subjects[0]
	for _, s := range subjects {
		if s.Threads <= 3 && !s.unbuffered && maps.Equal(s.Lock.Knobs, widest.Lock.Knobs) || v.options.Threads != 0 {
			widest = s
		}
	}
	for i := 0; i < len(subjects) && v.Verdict == Holds; i++ {
		if !v.cover(ctx, subjects[i]) {
			oneRound := subjects[i]
			oneRound.Rounds = 1
			subjects = append(subjects, oneRound)
		}
	}
	if v.race != nil && (v.Verdict == Holds || v.Verdict == Undecided) {
		v.race()
	}
	if at, found := v.coverage.untriedChance(); found && v.Verdict == Holds {
		v.Verdict, v.Complete, v.About = Undecided, false, []Position{at}
		v.Detail = fmt.Sprintf("the condition at %v depends on chance or on how long a wait took, "+
			"and the values tried all sent it one way; for the check, write rand.Intn(2) == 0 in its place", at)
	}
	if v.Verdict == Holds && !widest.isProgram() && v.Expected == Holds && widest.Threads > 1 {
		v.judgeFairness(ctx, widest)
	}
	if v.Verdict == Holds {
		v.Unreached = new(v.coverage.unreached(widest))
		// A flaw may need a store buffer, a rival or a second round to show.
		if o := v.options; o.NoStoreBuffer && v.Expected == Exclusion || o.Threads == 1 || o.Rounds == 1 {
			v.Expected = Holds
		}
	}
	return v.Result
}

// cover makes one search. It reports false if that is to be made again with one round.
func (v *verifier) cover(ctx context.Context, s subject) (fits bool) {
	d := v.depth(s)
	x, end, err := v.searchWithin(ctx, s, d)
	if _, panics := errors.AsType[buildPanic](err); panics {
		v.Verdict, v.Detail, v.About = Panic, err.Error()+v.advice(s, Panic, nil), blamedBy(err)
		return true
	} else if err != nil {
		v.Verdict, v.Detail, v.About = Unchecked, err.Error(), blamedBy(err)
		return true
	}
	if end >= stopped {
		// Past that, only a search that ends by itself looks for deadlocks.
		x.covered.preemptions = min(x.covered.preemptions, d.required)
	}
	v.Schedules += x.schedules()
	v.Bounds.add(x, end)
	v.noteReached(x)
	if race := x.race; race != nil && v.race == nil {
		v.race = func() { v.convict(ctx, x, race) }
	}
	doubt := x.doubt
	switch {
	case end == failed:
		v.convict(ctx, x, x.failure)
		return true
	case end < stopped:
	case ctx.Err() != nil:
		doubt = "time ran out"
	case end == full:
		doubt = fmt.Sprintf("a search needs more than %d MB; raise --memory, or lower the bounds", x.room/1e6)
	case x.growing() != nil:
		doubt = x.growing().fullName() + " grows without end while a thread waits; if it only keeps a count, leave it out for the check"
	case d.most < mostStates && s.Rounds > 1:
		return false
	default:
		doubt = fmt.Sprintf("a search passed %d states; give --threads and --rounds for a longer one", len(x.states))
	}
	if doubt != "" {
		v.Verdict, v.Complete, v.Detail = Undecided, false, doubt
	}
	return true
}

// searchWithin tells apart all that a thread saw while it waited, if that fits the
// budget. Otherwise it starts again with threads that forget it.
func (v *verifier) searchWithin(ctx context.Context, s subject, d depth) (*search, outcome, error) {
	x, err := v.newSearch(s)
	if err != nil {
		return nil, stopped, err
	}
	if end := x.run(ctx, depth{d.required, d.budget, d.budget}); end < stopped && x.doubt == "" || end == failed || ctx.Err() != nil {
		return x, end, nil
	}
	s.forgetful = true
	if x, err = v.newSearch(s); err != nil {
		return nil, stopped, err
	}
	return x, x.run(ctx, d), nil
}

func (v *verifier) newSearch(s subject) (*search, error) {
	const usualMemory = 2e9
	m, err := newModel(s)
	if err != nil {
		return nil, err
	}
	buffering := !v.options.NoStoreBuffer && !s.goMemoryModel && !s.unbuffered
	x := &search{mover: mover{state: m.start(), buffering: buffering, attempts: s.attempts}, room: cmp.Or(v.options.Memory, usualMemory)}
	if s.timed() && s.Threads > 2 {
		// A timed attempt need not time out, so leaving these out loses little.
		x.attempts = slices.DeleteFunc(slices.Clone(s.attempts), func(a attempt) bool { return a == attemptZero || a == attemptLock && s.lockIsTimedAttempt })
	}
	x.tick = func(states int) {
		if v.options.Progress != nil {
			v.options.Progress(s.Threads, states)
		}
	}
	return x, nil
}

// depth counts states, and not seconds, so that any machine covers the same bounds.
func (v *verifier) depth(s subject) depth {
	o, budget, mostByDefault := v.options, 400_000, 2_500_000
	if s.interactive {
		budget, mostByDefault = budget/4, mostByDefault/4
	}
	d := depth{required: cmp.Or(o.Preemptions, s.preemptions, 2), most: mostStates, budget: budget}
	switch {
	case s.preemptions != 0:
		d.budget /= 4
	case o.Exhaustive:
		d.required, d.budget = mostStates, 10*budget
	case s.Threads <= 2:
		d.required = cmp.Or(o.Preemptions, 3)
	}
	// If two rounds do not fit, one round has to.
	if o.Rounds == 0 && o.Preemptions == 0 && !o.Exhaustive && (s.interactive || s.Threads > 2 && s.Rounds > 1 && s.preemptions == 0) {
		d.most = mostByDefault
	}
	return d
}

// noteReached remembers the accesses that a search has run.
func (v *verifier) noteReached(x *search) {
	v.coverage.add(x.model)
	v.NewNodeLine, v.NewNodeAt = v.coverage.newNode, v.coverage.newNode.String()
}

func blamedBy(err error) (positions []Position) {
	for _, line := range own.Blamed(err) {
		positions = append(positions, Position{File: line.File, Line: line.Number})
	}
	return positions
}
