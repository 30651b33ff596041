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
	options Options
	// lesser has the first failure of each verdict that counts only if nothing worse turns up.
	lesser   map[model.Verdict]found
	coverage *model.Coverage
}

// found is a failure, with the model whose steps it has.
type found struct {
	*search.Failure
	in *model.Model
	// again looks for a shorter way to it, or is nil.
	again func() *search.Failure
}

func (v *verifier) verifyAll(ctx context.Context, subjects []model.Subject) Result {
	v.Verdict, v.Bounds = model.Holds, newBounds(subjects[0], v.options)
	widest := subjects[0]
	for _, s := range subjects {
		isUsual := s.Threads <= 3 && !s.Unbuffered && maps.Equal(s.Lock.Knobs, widest.Lock.Knobs)
		if (isUsual || v.options.Threads != 0) && (s.CPUs == 0 || s.Threads > widest.Threads) {
			widest = s
		}
	}
	for i := 0; i < len(subjects) && v.Verdict == model.Holds; i++ {
		if widest.IsFunction() {
			v.coverFunction(ctx, subjects[i])
		} else if !v.cover(ctx, subjects[i]) {
			oneRound := subjects[i]
			oneRound.Rounds = 1
			subjects = append(subjects, oneRound)
		}
	}
	v.lookForRace(ctx, subjects[0])
	v.recordLesser(ctx, &widest)
	if widest.IsFunction() {
		v.judgeAssumptions(&widest)
	} else {
		v.doubtPermits(&widest)
	}
	mayHaveSkipped := !widest.IsFunction() || widest.Learnt.SkippedDraw
	if at, found := v.coverage.UntriedChance(); found && mayHaveSkipped && v.Verdict == model.Holds {
		v.Verdict, v.Complete, v.About = model.Undecided, false, at
		v.Detail = fmt.Sprintf("the condition at %v depends on chance or on how long a wait took, "+
			"and the values tried all sent it one way; for the check, write rand.Intn(2) == 0 in its place", at)
	}
	if v.Verdict == model.Holds && !widest.IsProgram() && v.Expected == model.Holds && someWait(&widest) {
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

// someWait reports whether the threads are enough for one to have to wait.
func someWait(s *model.Subject) bool {
	if own := s.Lock.Own; own != nil && !own.Weighted {
		return s.Threads > max(own.Permits, 1)
	}
	return s.Threads > 1
}

// noteLesser keeps the lesser findings of a search.
func (v *verifier) noteLesser(all search.Findings, adopt func(*search.Failure) found) {
	for verdict, f := range all.Lesser {
		if _, known := v.lesser[verdict]; !known {
			v.lesser[verdict] = adopt(f)
		}
	}
}

// lookForRace follows a worse failure of a lock, which a race often explains.
func (v *verifier) lookForRace(ctx context.Context, s model.Subject) {
	const mostStates = 5000
	if _, known := v.lesser[model.DataRace]; known || v.Trace == nil || !s.Races || s.IsFunction() {
		return
	}
	x, _, err := v.search(s, func(x *search.Search) search.Outcome {
		x.Wanted = model.DataRace
		return x.RunInOrder(ctx, mostStates)
	})
	if err == nil && x.Of(model.DataRace) != nil {
		v.lesser[model.DataRace] = found{Failure: x.Failure, in: x.Model}
	}
}

// recordLesser makes the worst of those the verdict if there is no other failure, and lists the rest.
func (v *verifier) recordLesser(ctx context.Context, s *model.Subject) {
	for _, verdict := range search.LesserVerdicts(s) {
		f, isFound := v.lesser[verdict]
		switch {
		case !isFound:
		case v.Verdict == model.Holds || v.Verdict == model.Undecided:
			v.recordFailure(ctx, f)
		default:
			other := &verifier{options: v.options}
			other.recordFailure(ctx, found{Failure: f.Failure, in: f.in})
			v.Others = cmp.Or(v.Others, new([]model.Finding))
			*v.Others = append(*v.Others, model.Finding{Verdict: verdict, Text: other.Detail})
			if verdict == model.DataRace && !s.IsFunction() {
				v.Detail += ". There is also a data race: " + f.Text
			}
		}
	}
}

// doubtPermits takes back a verdict on a semaphore that the threads were too few to exhaust.
func (v *verifier) doubtPermits(s *model.Subject) {
	own := s.Lock.Own
	if v.Verdict != model.Holds || own == nil || own.Weighted {
		return
	}
	most := slices.MaxFunc(v.Bounds.Searches, func(a, b Search) int { return a.Threads - b.Threads }).Threads
	if own.Permits >= most {
		v.Verdict, v.Complete = model.Undecided, false
		v.Detail = fmt.Sprintf("%d threads cannot use up %d permits; check it with fewer permits", most, own.Permits)
	}
}

// failedToBuild records why a model could not be made.
func (v *verifier) failedToBuild(ctx context.Context, s model.Subject, err error) {
	v.Verdict, v.Detail, v.About = model.Unchecked, err.Error(), blamedBy(err)
	if _, panics := errors.AsType[model.BuildPanic](err); panics {
		if s.IsFunction() {
			v.Detail = "while the packages are initialised, " + errors.Unwrap(err).Error()
		}
		v.Verdict, v.Detail = model.Panic, v.Detail+v.advice(s, model.Panic, nil)
	} else if ctx.Err() != nil {
		v.Verdict, v.Complete, v.Detail = model.Undecided, false, timeRanOut
	}
}

// foundBy returns a failure of a search.
func (v *verifier) foundBy(ctx context.Context, x *search.Search, f *search.Failure) found {
	m, buffering, attempts := x.Model, x.Buffering, x.Attempts // and not all the states
	again := func() *search.Failure { return v.byFewestMoves(ctx, m.Subject, buffering, attempts, f.Verdict) }
	return found{f, m, again}
}

// cover makes one search. It reports false if that is to be made again with one round.
func (v *verifier) cover(ctx context.Context, s model.Subject) (fits bool) {
	d := v.depth(s)
	x, end, err := v.searchWithin(ctx, s, d)
	if err != nil {
		v.failedToBuild(ctx, s, err)
		return true
	}
	if end >= search.Stopped {
		// Past that, only a search that ends by itself looks for deadlocks.
		x.Covered.Preemptions = min(x.Covered.Preemptions, d.Required)
	}
	v.Schedules += x.Schedules()
	v.Bounds.add(x, end)
	v.noteReached(x)
	v.noteLesser(x.Findings, func(f *search.Failure) found { return v.foundBy(ctx, x, f) })
	doubt := x.Doubt
	switch {
	case end == search.Failed:
		v.recordFailure(ctx, v.foundBy(ctx, x, x.Failure))
		return true
	case end < search.Stopped:
	case ctx.Err() != nil:
		doubt = timeRanOut
	case end == search.Full:
		doubt = fmt.Sprintf("a search needs more than %d MB; raise --memory, or lower the bounds", x.Room/1e6)
	case x.Growing() != nil:
		doubt = x.Growing().FullName() + " grows without end while a thread waits; " +
			"if it only keeps a count, leave it out for the check"
	case d.Most < search.MostStates && s.Rounds > 1:
		return false
	default:
		doubt = fmt.Sprintf("a search gave up after %d states; with --threads %d --rounds 1 it has no such limit",
			len(x.States), s.Threads)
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
	x, end, err := v.search(s, func(x *search.Search) search.Outcome {
		brief := search.Depth{Required: d.Required, Most: d.Budget, Budget: d.Budget, Work: workFor(s, d.Budget)}
		return x.Run(ctx, brief)
	})
	if err != nil || end < search.Stopped && x.Doubt == "" || end == search.Failed || ctx.Err() != nil {
		return x, end, err
	}
	s.Forgetful = true
	return v.search(s, func(x *search.Search) search.Outcome { return x.Run(ctx, d) })
}

// search runs a new search, and another for as long as they learn of words that may race.
func (v *verifier) search(
	s model.Subject, run func(*search.Search) search.Outcome,
) (*search.Search, search.Outcome, error) {
	for {
		s.Learnt.Revise()
		x, err := v.newSearch(s)
		if err != nil {
			return nil, search.Stopped, err
		}
		if end := run(x); end != search.Outdated {
			return x, end, nil
		}
	}
}

func (v *verifier) newSearch(s model.Subject) (*search.Search, error) {
	m, err := model.New(s)
	if err != nil {
		return nil, err
	}
	buffering := !v.options.NoStoreBuffer && !s.GoMemoryModel && !s.Unbuffered
	x := &search.Search{
		Mover: model.Mover{State: m.Start(), Buffering: buffering, Attempts: s.Attempts},
		Room:  v.options.room(),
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

func (o Options) room() int {
	const usualMemory = 2e9
	return cmp.Or(o.Memory, usualMemory)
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
		d.Most, d.Work = mostByDefault, workFor(s, mostByDefault)
	}
	return d
}

// workFor bounds the steps of a search too, since one move of a user's lock can take hundreds.
func workFor(s model.Subject, states int) int {
	const stepsEach = 80
	return stepsEach * states * int(model.Bit(s.Exact))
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
