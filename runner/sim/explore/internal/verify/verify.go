package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
	"github.com/locklab/locklab/runner/sim/explore/internal/replay"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// Options change what Verify covers. The zero value gives the default bounds: two
// threads and then three, for two rounds each.
type Options struct {
	Threads int // this many only
	Rounds  int
	// Preemptions is the least that must be covered: by default 3 for two threads
	// and 2 for more. A search goes on past that while it is small.
	Preemptions   int
	Exhaustive    bool // cover any number of preemptions
	NoStoreBuffer bool
	// NonBlocking asks every lock with a timeout to give up without help from
	// other threads, whether or not it promises that.
	NonBlocking bool
	// AllowLeaks accepts goroutines that stay blocked for ever, as long as the function that is checked can return.
	AllowLeaks bool
	// AnyDelay counts a failed assertion even if it takes a goroutine to be held up for 100 ms or more.
	AnyDelay bool
	// Samples is how many random schedules to follow of a function that is too large to search. With 0, that is
	// as many as fit a fixed number of steps.
	Samples int
	// EndlessStates bounds each search of endless rounds, which looks for starvation. With 0, it is 500,000.
	EndlessStates int
	// CPUs is the one number of CPUs that a user's code is told of. With 0, several are tried if it matters.
	CPUs      int
	TimeLimit time.Duration // 0 for none
	Memory    int           // the bytes that a search may take; 0 for 2 GB

	// Progress, if set, is called often with the states seen so far. While it samples the schedules of a
	// function, threads is 0 and states counts those.
	Progress func(threads, states int)
}

// Result is what Verify found out about one lock.
type Result struct {
	Lock    string        `json:"lock"`
	Verdict model.Verdict `json:"verdict"`
	// Detail says what went wrong, or why there is no answer.
	Detail string `json:"detail,omitempty"`
	// Expected is the verdict that the catalog promises.
	Expected model.Verdict `json:"expected"`
	// Complete is false if time or memory ran out before the bounds were covered.
	Complete bool `json:"complete"`
	// Schedules counts those that were followed, each to its end or to a known state.
	Schedules int     `json:"schedules"`
	Bounds    *Bounds `json:"bounds"`
	Trace     *Trace  `json:"trace"`

	// Others are the lesser findings about a user's code, beside the one that is the verdict. It is nil if
	// there are none.
	Others *[]model.Finding `json:"others,omitempty"`
	// NotCalled lists the exported methods of a user's lock, and the other lock types in its file, that no
	// schedule exercised.
	NotCalled *[]string `json:"not_called"`

	// Starves says whether, under a fair scheduler, one thread can wait for ever while
	// others enter. It and Overtakes are nil if that is undecided.
	Starves   *bool             `json:"starves"`
	Overtakes *search.Overtakes `json:"overtakes"`
	// WhyOvertaken explains, in whole sentences, that overtaking has no bound only at a mutex inside a user's lock.
	// It is "" if that is not so.
	WhyOvertaken string `json:"-"`
	// Unreached has the file:line of each shared access that no schedule ran. It is nil
	// unless the lock holds.
	Unreached *[]string `json:"unreached"`
	// NewNodeAt is a file:line at which a call of a user's lock made a node, if any did.
	NewNodeAt string `json:"-"`
	// About is the line of a user's lock that Detail names, if there is no Trace. If the lock holds, it is
	// the line of NewNodeAt.
	About model.Position `json:"-"`
}

// Trace is a schedule that breaks a promise.
type Trace struct {
	Command  string          `json:"command"` // replays it
	Schedule string          `json:"schedule"`
	Steps    []picture.Event `json:"steps"`
	// Goroutines are those of a function, as they are at the end.
	Goroutines []picture.Thread `json:"goroutines,omitempty"`

	setup model.Setup
}

// Replay returns a session that has taken the schedule. It works on a trace that Verify returned.
func (t *Trace) Replay() (*picture.Session, error) {
	schedule, err := picture.ParseSchedule(t.Schedule)
	if err != nil {
		return nil, err
	}
	s, err := picture.NewSession(t.setup)
	if err != nil {
		return nil, err
	}
	return s, s.Run(schedule)
}

// Surprising reports whether the result contradicts the catalog, or the lock cannot
// be checked.
func (r Result) Surprising() bool {
	return r.Verdict != r.Expected && r.Verdict != model.Skipped && r.Verdict != model.Undecided
}

const (
	defaultRounds = 2
	// MaxVerifyRounds is far beyond what a search can finish for most locks.
	MaxVerifyRounds = 10
)

// Verify explores the schedules of a lock. If ctx ends first, it returns what it has
// with the context's error.
func Verify(ctx context.Context, lock experiment.LockChoice, options Options) (Result, error) {
	limited, cancel := context.WithTimeout(ctx, cmp.Or(options.TimeLimit, time.Duration(1<<62)))
	defer cancel()
	result, err := verifyAsRead(limited, lock, options)
	if err == nil && lock.Own != nil {
		result.compareReadings(limited, lock, options)
	}
	return result, cmp.Or(err, ctx.Err())
}

func verifyAsRead(ctx context.Context, lock experiment.LockChoice, options Options) (Result, error) {
	result := Result{
		Lock: lock.Label(), Verdict: model.Skipped, Expected: model.Holds, Complete: true, NotCalled: &[]string{},
	}
	entry, isKnown := model.EntryOf(lock)
	if entry.Broken() {
		result.Expected = model.Verdict(entry.Flaw)
	}
	if lock.Own != nil {
		*result.NotCalled = append(*result.NotCalled, lock.Own.NotCalled...)
	}
	if err := options.check(); err != nil {
		return result, err
	}
	subjects, err := options.subjects(ctx, lock, entry)
	_, isRefused := errors.AsType[load.Refusal](err)
	_, isStale := errors.AsType[model.StaleError](err)
	switch {
	case err == nil:
	case ctx.Err() != nil:
		result.Verdict, result.Complete, result.Detail = model.Undecided, false, timeRanOut+" before the search began"
		return result, nil
	case isRefused || isStale:
		result.Verdict, result.Detail, result.About = model.Unchecked, err.Error(), blamedBy(err)
		return result, nil
	case !isKnown && lock.Kind().IsLock:
		return result, err
	default:
		result.Detail = err.Error()
		return result, nil
	}
	v := &verifier{Result: result, options: options, coverage: model.NewCoverage(), lesser: map[model.Verdict]found{}}
	if hung := replay.Watch(func() Result { return v.verifyAll(ctx, subjects) }, &result); hung != "" {
		result.Verdict, result.Complete = model.Undecided, false
		if hung == lock.Lock {
			result.Verdict = model.Unchecked
		}
		result.Detail = hung + " loops or blocks without calling mem, so the explorer cannot stop it"
	}
	return result, nil
}

const timeRanOut = "time ran out"

const twoReadings = "the file can be read in two ways, since %s. With its integers as the thread's number and the " +
	"count of threads, the verdict is %s; with %s it is %s. Give that flag if it is what you mean, and otherwise " +
	"call those parameters me and threads"

// compareReadings takes back a verdict that rests on one way to read a file, if it shows signs of another.
func (r *Result) compareReadings(ctx context.Context, lock experiment.LockChoice, options Options) {
	own := lock.Own
	for _, reading := range own.Readings {
		if reading.IsLastResort && r.Trace == nil {
			continue
		}
		lock.Own = reading.Lock
		other, err := verifyAsRead(ctx, lock, options)
		if err == nil && other.Verdict == r.Verdict && other.Trace != nil && !reading.IsLastResort {
			// The first schedule may be quite legal for what the file seems to be.
			*r = other
			r.Detail += ". That is with " + reading.Flag + ", since " + reading.Sign + "; it also fails without"
			return
		}
		if err != nil || other.Verdict == r.Verdict || reading.IsLastResort && other.Verdict != model.Holds {
			continue
		}
		if ctx.Err() != nil {
			*r = Result{Lock: r.Lock, Verdict: model.Undecided, Expected: r.Expected, NotCalled: r.NotCalled,
				Detail: timeRanOut + " before it was also checked with " + reading.Flag}
			return
		}
		*r = Result{
			Lock: r.Lock, Verdict: model.Unchecked, Expected: r.Expected, Complete: true, NotCalled: r.NotCalled,
			Detail: fmt.Sprintf(twoReadings, reading.Sign, r.Verdict, reading.Flag, other.Verdict),
		}
		return
	}
}

func (o Options) check() error {
	switch {
	case o.Threads < 0 || o.Threads > model.MaxThreads:
		return fmt.Errorf("threads must be from 1 to %d, not %d", model.MaxThreads, o.Threads)
	case o.Rounds < 0 || o.Rounds > MaxVerifyRounds:
		return fmt.Errorf("rounds must be from 1 to %d, not %d", MaxVerifyRounds, o.Rounds)
	case o.CPUs < 0 || o.CPUs > model.MaxCPUs:
		return fmt.Errorf("CPUs must be from 1 to %d, not %d", model.MaxCPUs, o.CPUs)
	case o.Preemptions < 0 || o.Samples < 0 || o.EndlessStates < 0 || o.TimeLimit < 0 || o.Memory < 0:
		return errors.New("preemptions, samples and the limits on states, time and memory cannot be negative")
	}
	return nil
}
