package model

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/programs"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
)

// Limits of a Setup.
const (
	MaxThreads = 6
	MaxRounds  = 1000
	MaxCPUs    = 64
	// MaxSearched bounds the goroutines that exist at once in a search, and MaxGoroutines those of one schedule.
	MaxSearched   = 16
	MaxGoroutines = 2000
)

// Setup is what a schedule runs on.
type Setup struct {
	// Lock is a user's own, or names a lock of the catalog, or the small program of a Scene. Knobs that
	// count something and are not set here are lowered to 2, so that a few threads
	// reach the lock's limits.
	Lock     experiment.LockChoice
	Threads  int
	Rounds   int // attempts by each thread; 0 for no end
	Clusters int // thread i is in cluster i modulo this; 0 means 2 for a hierarchical lock, and else 1
	CPUs     int // that a user's code is told of; 0 means one for each thread, and at least 2
	// NonBlocking asks that giving up never needs a step by another thread, even if the lock does not promise that.
	NonBlocking bool
}

// smallCount is what a knob that counts slots or turns is lowered to.
const smallCount = 2

// Subject is a Setup that has been checked.
type Subject struct {
	Setup
	Entry   locks.Entry
	Program *programs.Program
	traits
	newEngine func(*Model) Engine
	// Races says that the code has plain accesses to shared words, which may race.
	Races bool
	// heedsPatience says that the code computes with its patience, so it may rightly give up before the clock says so.
	heedsPatience bool
	// These say what the code's behaviour may depend on.
	CountsCPUs, ReadsClock, HasTimers, HashesAddresses bool
	patience                                           time.Duration // of a timed attempt on a user's lock
	// Learnt is shared by all searches of a user's code.
	Learnt *Learnt
	// Attempts are the ways in which a round may start. The first is the usual one.
	Attempts        []Attempt
	Preemptions     int // to cover, if not the usual number
	Unbuffered      bool
	Forgetful       bool // threads forget the waiting rounds that changed nothing
	Pictured        bool // places keep what the picture needs
	IgnoresStranded bool // a search goes on where a goroutine is stranded, to see what else is stuck
	CountsStalled   bool // an assertion fails even in a schedule that is stalled
	AllowsLeaks     bool // a goroutine may stay blocked, if the function can return
	Recycles        bool // a node that nothing names is used again, so that endless rounds come full circle
	// TellsAnyBlockedTimeout makes it a finding that giving up has to wait, even where the lock allows itself that.
	TellsAnyBlockedTimeout bool
}

// Attempt is a way to ask for the lock.
type Attempt uint8

// The attempts.
const (
	AttemptLock Attempt = iota
	AttemptTimed
	AttemptRead
	AttemptNested
	AttemptZero // with no patience
	AttemptTry
	AttemptContext
	AttemptTryRead
	AttemptTimedRead
	AttemptContextRead
	AttemptQuit // none, now or later
)

func (a Attempt) MayGiveUp() bool { return a == AttemptTimed || a >= AttemptZero && a < AttemptQuit }
func (a Attempt) Reads() bool     { return a == AttemptRead || a >= AttemptTryRead && a < AttemptQuit }

func (a Attempt) HasContext() bool { return a == AttemptContext || a == AttemptContextRead }
func (a Attempt) IsPatient() bool {
	return a == AttemptTimed || a == AttemptTimedRead || a.HasContext()
}

var methods = map[Attempt]string{
	AttemptLock:        "Lock",
	AttemptTimed:       "TryLockFor",
	AttemptRead:        "RLock",
	AttemptNested:      "nested Lock",
	AttemptZero:        "TryLockFor(0)",
	AttemptTry:         "TryLock",
	AttemptContext:     "LockContext",
	AttemptTryRead:     "TryRLock",
	AttemptTimedRead:   "TryRLockFor",
	AttemptContextRead: "RLockContext",
}

// Method names the call that begins the attempt.
func (a Attempt) Method() string { return methods[a] }

// Patience is that of a timed attempt. The clock stands still, so the length
// only serves to tell an attempt's deadline from a lock's own timers.
const Patience = time.Hour

// NewSubject checks a setup, and chooses the engine for its lock. Subjects of one user's lock may share
// what is learnt of it. The replayer makes the engine for the catalog and the small programs.
func NewSubject(ctx context.Context, setup Setup, learnt *Learnt, replayer func(*Model) Engine) (Subject, error) {
	s := Subject{Setup: setup, Attempts: []Attempt{AttemptLock}, traits: replayerTraits, newEngine: replayer}
	if program, found := programs.Lookup(setup.Lock.Lock); found {
		s.Program, s.Threads, s.Rounds, s.Clusters = &program, program.Threads, 1, 1
		return s, nil
	}
	entry, found := EntryOf(setup.Lock)
	if s.IsFunction() {
		s.Threads, s.Rounds = 1, 0
	}
	switch {
	case !setup.Lock.Kind().IsLock:
		return s, fmt.Errorf("%s takes no lock, so there is nothing to step through or verify", setup.Lock.Lock)
	case !found:
		return s, fmt.Errorf("the simulator has no lock %s; if it is new, run go generate ./... and build again",
			words.Quote(setup.Lock.Lock))
	case s.Threads < 1 || s.Threads > MaxThreads:
		return s, fmt.Errorf("a schedule takes 1 to %d threads, not %d", MaxThreads, s.Threads)
	case entry.MaxThreads != 0 && s.Threads > entry.MaxThreads:
		return s, fmt.Errorf("%s takes at most %d threads, not %d", entry.Name, entry.MaxThreads, s.Threads)
	case s.Rounds < 0 || s.Rounds > MaxRounds:
		return s, fmt.Errorf("a schedule takes at most %d rounds, not %d", MaxRounds, s.Rounds)
	case s.CPUs < 0 || s.CPUs > MaxCPUs:
		return s, fmt.Errorf("a schedule takes 1 to %d CPUs, not %d", MaxCPUs, s.CPUs)
	case s.Clusters < 0 || s.Clusters > MaxThreads:
		return s, fmt.Errorf("a schedule takes 1 to %d clusters, not %d", MaxThreads, s.Clusters)
	}
	s.Entry, s.Lock.Lock, s.Lock.Knobs = entry, entry.Name, WithSmallKnobs(entry, setup.Lock.Knobs)
	s.Clusters = cmp.Or(s.Clusters, UsualClusters(entry))
	if s.Timed() {
		s.Attempts = []Attempt{AttemptTimed, AttemptLock, AttemptZero}
	}
	if entry.Readers || entry.Optimistic {
		s.Attempts = append(s.Attempts, AttemptRead)
	}
	if entry.Reentrant {
		s.Attempts = append(s.Attempts, AttemptNested)
	}
	if setup.Lock.Kind().FromFile {
		return s.interpreted(ctx, cmp.Or(learnt, new(Learnt)))
	}
	// A lock can call into any file of its package, so one edited file puts every lock in doubt.
	if edited := rebuild.Stale(); len(edited) > 0 {
		return s, StaleError{edited[0]}
	}
	return s, nil
}

// StaleError refuses a lock of the catalog, since the simulator's copy may not be what the source now says.
type StaleError struct{ file string }

func (e StaleError) Error() string {
	return words.Line(e.file) + " has changed since the simulator's copy was made; " +
		"run go generate ./... and build again"
}

// EntryOf returns the simulator's own copy of an entry.
func EntryOf(lock experiment.LockChoice) (entry locks.Entry, found bool) {
	if !lock.Kind().FromFile {
		return locks.Lookup(lock.Lock)
	}
	e := lock.Entry()
	return locks.Entry{
		Name:       e.Name,
		MaxThreads: e.MaxThreads,
		Timeout:    locks.Timeout(e.Timeout),
		Readers:    e.Readers,
	}, true
}

// Probe returns the attempt to make on the idle lock at the end, after the given place.
// It is attemptQuit if there is none left.
func (s Subject) Probe(after *Place) Attempt {
	for _, how := range []Attempt{AttemptZero, AttemptTry, AttemptTryRead} {
		if after.Thread == 0 && slices.Contains(s.Attempts, how) && (!after.Last || after.Attempt < how) {
			return how
		}
	}
	return AttemptQuit
}

// UsualThreads returns a number of threads that shows a lock well.
func UsualThreads(lock experiment.LockChoice) int {
	const usual = 3
	return min(cmp.Or(lock.Entry().MaxThreads, usual), usual)
}

// UsualClusters returns the fewest clusters that show what a lock does.
func UsualClusters(entry locks.Entry) int {
	if entry.Clusters {
		return 2
	}
	return 1
}

// WithSmallKnobs returns the given knobs, and smallCount for each other one that counts something.
func WithSmallKnobs(entry locks.Entry, given map[string]int64) map[string]int64 {
	knobs := map[string]int64{}
	for _, knob := range entry.Knobs {
		if !knob.IsTime && knob.Default > smallCount {
			knobs[knob.Name] = max(smallCount, knob.Min)
		}
	}
	maps.Copy(knobs, given)
	return knobs
}

func (s Subject) Timed() bool { return s.Entry.Timeout != locks.NoTimeout }

// IsFunction reports whether the subject is a user's function, with the goroutines that it starts.
func (s *Subject) IsFunction() bool { return s.Lock.Own.IsFunction() }

// IsProgram reports whether the subject is the small program of a scene, and no lock.
func (s Subject) IsProgram() bool { return s.Program != nil }
