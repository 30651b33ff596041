package explore

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/programs"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
)

// Limits of a Setup.
const (
	MaxThreads = 6
	MaxRounds  = 1000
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
}

// smallCount is what a knob that counts slots or turns is lowered to.
const smallCount = 2

// subject is a Setup that has been checked.
type subject struct {
	Setup
	entry   locks.Entry
	program *programs.Program
	traits
	newEngine func(*model) engine
	// races says that the code has plain accesses to shared words, which may race.
	races bool
	// heedsPatience says that the code computes with its patience, so it may rightly give up before the clock says so.
	heedsPatience bool
	// attempts are the ways in which a round may start. The first is the usual one.
	attempts    []attempt
	preemptions int // to cover, if not the usual number
	unbuffered  bool
	nonBlocking bool // giving up must need no other thread
	forgetful   bool // threads forget the waiting rounds that changed nothing
	pictured    bool // places keep what the picture needs
	recycles    bool // a node that nothing names is used again, so that endless rounds come full circle
}

// attempt is a way to ask for the lock.
type attempt uint8

const (
	attemptLock attempt = iota
	attemptTimed
	attemptRead
	attemptNested
	attemptZero // with no patience
	attemptTry
	attemptQuit // none, now or later
)

func (a attempt) mayGiveUp() bool { return a == attemptTimed || a == attemptZero || a == attemptTry }

// patience is that of a timed attempt. The clock stands still, so the length
// only serves to tell an attempt's deadline from a lock's own timers.
const patience = time.Hour

func newSubject(setup Setup) (subject, error) {
	s := subject{Setup: setup, attempts: []attempt{attemptLock}, traits: replayerTraits, newEngine: newReplayer}
	if program, found := programs.Lookup(setup.Lock.Lock); found {
		s.program, s.Threads, s.Rounds, s.Clusters = &program, program.Threads, 1, 1
		return s, nil
	}
	entry, found := entryOf(setup.Lock)
	switch {
	case !setup.Lock.Kind().IsLock:
		return s, fmt.Errorf("%s takes no lock, so there is nothing to step through or verify", setup.Lock.Lock)
	case !found:
		return s, fmt.Errorf("the simulator has no lock %s; if it is new, run go generate ./... and build again", words.Quote(setup.Lock.Lock))
	case entry.Native:
		return s, fmt.Errorf("%s %s", entry.Name, nativeReason)
	case s.Threads < 1 || s.Threads > MaxThreads:
		return s, fmt.Errorf("a schedule takes 1 to %d threads, not %d", MaxThreads, s.Threads)
	case entry.MaxThreads != 0 && s.Threads > entry.MaxThreads:
		return s, fmt.Errorf("%s takes at most %d threads, not %d", entry.Name, entry.MaxThreads, s.Threads)
	case s.Rounds < 0 || s.Rounds > MaxRounds:
		return s, fmt.Errorf("a schedule takes at most %d rounds, not %d", MaxRounds, s.Rounds)
	case s.Clusters < 0 || s.Clusters > MaxThreads:
		return s, fmt.Errorf("a schedule takes 1 to %d clusters, not %d", MaxThreads, s.Clusters)
	}
	s.entry, s.Lock.Lock, s.Lock.Knobs = entry, entry.Name, withSmallKnobs(entry, setup.Lock.Knobs)
	s.Clusters = cmp.Or(s.Clusters, usualClusters(entry))
	s.nonBlocking = entry.Timeout == locks.NonBlockingTimeout
	if s.timed() {
		s.attempts = []attempt{attemptTimed, attemptLock, attemptZero}
	}
	if entry.Readers || entry.Optimistic {
		s.attempts = append(s.attempts, attemptRead)
	}
	if entry.Reentrant {
		s.attempts = append(s.attempts, attemptNested)
	}
	if setup.Lock.Kind().FromFile {
		return s.interpreted()
	}
	return s, nil
}

// entryOf returns the simulator's own copy of an entry.
func entryOf(lock experiment.LockChoice) (entry locks.Entry, found bool) {
	if !lock.Kind().FromFile {
		return locks.Lookup(lock.Lock)
	}
	e := lock.Entry()
	return locks.Entry{Name: e.Name, MaxThreads: e.MaxThreads, Timeout: locks.Timeout(e.Timeout), Readers: e.Readers}, true
}

// probe returns the attempt to make on the idle lock at the end, after the given place.
// It is attemptQuit if there is none left.
func (s subject) probe(after *place) attempt {
	for _, how := range []attempt{attemptZero, attemptTry} {
		if after.thread == 0 && slices.Contains(s.attempts, how) && (!after.last || after.attempt < how) {
			return how
		}
	}
	return attemptQuit
}

// UsualThreads returns a number of threads that shows a lock well.
func UsualThreads(lock experiment.LockChoice) int {
	const usual = 3
	return min(cmp.Or(lock.Entry().MaxThreads, usual), usual)
}

func usualClusters(entry locks.Entry) int {
	if entry.Clusters {
		return 2
	}
	return 1
}

const nativeReason = "is part of Go, so the simulator cannot see inside it"

func withSmallKnobs(entry locks.Entry, given map[string]int64) map[string]int64 {
	knobs := map[string]int64{}
	for _, knob := range entry.Knobs {
		if !knob.IsTime && knob.Default > smallCount {
			knobs[knob.Name] = max(smallCount, knob.Min)
		}
	}
	maps.Copy(knobs, given)
	return knobs
}

func (s subject) timed() bool { return s.entry.Timeout != locks.NoTimeout }

// isProgram reports whether the subject is the small program of a scene, and no lock.
func (s subject) isProgram() bool { return s.program != nil }
