package explore

import (
	"context"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
	"github.com/locklab/locklab/runner/sim/explore/internal/verify"
)

// Verify explores the schedules of a lock. If ctx ends first, it returns what it has
// with the context's error.
func Verify(ctx context.Context, lock experiment.LockChoice, options Options) (Result, error) {
	return verify.Verify(ctx, lock, options)
}

// MaxVerifyRounds is far beyond what a search can finish for most locks.
const MaxVerifyRounds = verify.MaxVerifyRounds

// Options change what Verify covers. The zero value gives the default bounds: two
// threads and then three, for two rounds each.
type Options = verify.Options

// Result is what Verify found out about one lock.
type Result = verify.Result

// Trace is a schedule that breaks a promise.
type Trace = verify.Trace

// Bounds say what a verdict rests on.
type Bounds = verify.Bounds

// Search is what was covered for one number of threads.
type Search = verify.Search

// Overtakes is the most entries by other threads while one waits.
type Overtakes = search.Overtakes

// Unbounded says that there is no most.
const Unbounded = search.Unbounded

// Finding is a broken promise.
type Finding = model.Finding

// Verdict says that a lock kept its promises, or names one that it broke.
type Verdict = model.Verdict

// The verdicts.
const (
	Holds           = model.Holds
	Exclusion       = model.Exclusion       // two threads are inside, and one is a writer
	Deadlock        = model.Deadlock        // unfinished threads spin or sleep for ever
	Livelock        = model.Livelock        // threads can keep each other out for ever, though all keep running
	DataRace        = model.DataRace        // two accesses to a word meet, one writes, and one is plain
	FIFO            = model.FIFO            // a thread overtook one that had passed its doorway
	NodeReuse       = model.NodeReuse       // a node was touched after it was given up
	NodeLeak        = model.NodeLeak        // a node is neither given back nor linked
	ZeroPatience    = model.ZeroPatience    // an attempt failed on the idle lock, or with patience left
	BlockingTimeout = model.BlockingTimeout // giving up needed a step from another thread
	Panic           = model.Panic
	Failed          = model.Failed      // a test called t.Error, t.Fatal or the like
	WrongResult     = model.WrongResult // of a Scene's small program, or of an optimistic read
	Unchecked       = model.Unchecked   // the lock does something that the explorer cannot follow
	Skipped         = model.Skipped     // the lock cannot run in the simulator, or with these threads
	Undecided       = model.Undecided   // no failure was found, but the bounds were not covered
)
