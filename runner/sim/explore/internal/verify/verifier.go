package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// verifier makes the searches for one lock.
type verifier struct {
	Result
	options  Options
	race     func() // records the first race, if nothing worse turns up
	coverage *model.Coverage
}

func (v *verifier) verifyAll(ctx context.Context, subjects []model.Subject) Result {
	v.Verdict, v.Bounds = model.Holds, newBounds(subjects[0], v.options)
	widest := subjects[0]
	for _, s := range subjects {
		if s.Threads <= 3 && !s.Unbuffered && maps.Equal(s.Lock.Knobs, widest.Lock.Knobs) || v.options.Threads != 0 {
			widest = s
		}
	}
	for i := 0; i < len(subjects) && v.Verdict == model.Holds; i++ {
		if !v.cover(ctx, subjects[i]) {
			oneRound := subjects[i]
			oneRound.Rounds = 1
			subjects = append(subjects, oneRound)
		}
	}
	if v.race != nil && (v.Verdict == model.Holds || v.Verdict == model.Undecided) {
		v.race()
	}
	if at, found := v.coverage.UntriedChance(); found && v.Verdict == model.Holds {
		v.Verdict, v.Complete, v.About = model.Undecided, false, at
		v.Detail = fmt.Sprintf("the condition at %v depends on chance or on how long a wait took, "+
			"and the values tried all sent it one way; for the check, write rand.Intn(2) == 0 in its place", at)
	}
	if v.Verdict == model.Holds && !widest.IsProgram() && v.Expected == model.Holds && widest.Threads > 1 {
		v.judgeFairness(ctx, widest)
	}
	if v.Verdict == model.Holds {
		v.Unreached, v.About = new(v.coverage.Unreached(widest)), v.coverage.NewNode
		// A flaw may need a store buffer, a rival or a second round to show.
		if o := v.options; o.NoStoreBuffer && v.Expected == model.Exclusion || o.Threads == 1 || o.Rounds == 1 {
			v.Expected = model.Holds
		}
	}
	return v.Result
}

// cover makes one search. It reports false if that is to be made again with one round.
func (v *verifier) cover(ctx context.Context, s model.Subject) (fits bool) {
	d := v.depth(s)
	x, end, err := v.searchWithin(ctx, s, d)
	if _, panics := errors.AsType[model.BuildPanic](err); panics {
		v.Verdict, v.Detail, v.About = model.Panic, err.Error()+v.advice(s, model.Panic, nil), blamedBy(err)
		return true
	} else if err != nil {
		v.Verdict, v.Detail, v.About = model.Unchecked, err.Error(), blamedBy(err)
		return true
	}
	if end >= search.Stopped {
		// Past that, only a search that ends by itself looks for deadlocks.
		x.Covered.Preemptions = min(x.Covered.Preemptions, d.Required)
	}
	v.Schedules += x.Schedules()
	v.Bounds.add(x, end)
	v.noteReached(x)
	if race := x.Race; race != nil && v.race == nil {
		v.race = func() { v.recordFailure(ctx, x, race) }
	}
	doubt := x.Doubt
	switch {
	case end == search.Failed:
		v.recordFailure(ctx, x, x.Failure)
		return true
	case end < search.Stopped:
	case ctx.Err() != nil:
		doubt = "time ran out"
	case end == search.Full:
		doubt = fmt.Sprintf("a search needs more than %d MB; raise --memory, or lower the bounds", x.Room/1e6)
	case x.Growing() != nil:
		doubt = x.Growing().FullName() + " grows without end while a thread waits; " +
			"if it only keeps a count, leave it out for the check"
	case d.Most < search.MostStates && s.Rounds > 1:
		return false
	default:
		doubt = fmt.Sprintf("a search passed %d states; give --threads and --rounds for a longer one", len(x.States))
	}
	if doubt != "" {
		v.Verdict, v.Complete, v.Detail = model.Undecided, false, doubt
	}
	return true
}

// searchWithin tells apart all that a thread saw while it waited, if that fits the
// budget. Otherwise it starts again with threads that forget it.
func (v *verifier) searchWithin(
	ctx context.Context, s model.Subject, d search.Depth,
) (*search.Search, search.Outcome, error) {
	x, err := v.newSearch(s)
	if err != nil {
		return nil, search.Stopped, err
	}
	end := x.Run(ctx, search.Depth{Required: d.Required, Most: d.Budget, Budget: d.Budget})
	if end < search.Stopped && x.Doubt == "" || end == search.Failed || ctx.Err() != nil {
		return x, end, nil
	}
	s.Forgetful = true
	if x, err = v.newSearch(s); err != nil {
		return nil, search.Stopped, err
	}
	return x, x.Run(ctx, d), nil
}

func (v *verifier) newSearch(s model.Subject) (*search.Search, error) {
	const usualMemory = 2e9
	m, err := model.New(s)
	if err != nil {
		return nil, err
	}
	buffering := !v.options.NoStoreBuffer && !s.GoMemoryModel && !s.Unbuffered
	x := &search.Search{
		Mover: model.Mover{State: m.Start(), Buffering: buffering, Attempts: s.Attempts},
		Room:  cmp.Or(v.options.Memory, usualMemory),
	}
	if s.Timed() && s.Threads > 2 {
		// A timed attempt need not time out, so leaving these out loses little.
		x.Attempts = slices.DeleteFunc(slices.Clone(s.Attempts), func(a model.Attempt) bool {
			return a == model.AttemptZero || a == model.AttemptLock && s.LockIsTimedAttempt
		})
	}
	x.Tick = func(states int) {
		if v.options.Progress != nil {
			v.options.Progress(s.Threads, states)
		}
	}
	return x, nil
}

// depth counts states, and not seconds, so that any machine covers the same bounds.
func (v *verifier) depth(s model.Subject) search.Depth {
	o, budget, mostByDefault := v.options, 400_000, 2_500_000
	if s.Interactive {
		budget, mostByDefault = budget/4, mostByDefault/4
	}
	d := search.Depth{Required: cmp.Or(o.Preemptions, s.Preemptions, 2), Most: search.MostStates, Budget: budget}
	switch {
	case s.Preemptions != 0:
		d.Budget /= 4
	case o.Exhaustive:
		d.Required, d.Budget = search.MostStates, 10*budget
	case s.Threads <= 2:
		d.Required = cmp.Or(o.Preemptions, 3)
	}
	// If two rounds do not fit, one round has to.
	isUnbounded := o.Rounds == 0 && o.Preemptions == 0 && !o.Exhaustive
	if isUnbounded && (s.Interactive || s.Threads > 2 && s.Rounds > 1 && s.Preemptions == 0) {
		d.Most = mostByDefault
	}
	return d
}

// noteReached remembers the accesses that a search has run.
func (v *verifier) noteReached(x *search.Search) {
	v.coverage.Add(x.Model)
	v.NewNodeAt = v.coverage.NewNode.String()
}

func blamedBy(err error) (at model.Position) {
	if lines := usercode.Blamed(err); lines != nil {
		at.File, at.Line = lines[0].File, lines[0].Number
	}
	return at
}
