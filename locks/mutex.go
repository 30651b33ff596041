//go:build simulated

package locks

import (
	"fmt"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// goMutex is the algorithm of sync.Mutex, for the simulator. Real cores run Go's own (native.go).
//
// Waking a goroutine takes far longer than most critical sections. So the mutex is not normally
// kept for the sleeper that a release wakes. It is left free, and goes to whoever asks first. That
// is nearly always a goroutine that is running, often the one that has just released it. This is
// called barging. It is fast, and a sleeper may lose again and again.
//
// A sleeper that loses after it has waited for a millisecond therefore turns on starvation mode.
// Each release then hands the mutex to the first sleeper, and every arrival joins the end of the
// queue. This is fair, and each acquisition pays for a wake-up. The mode ends with the first
// goroutine that is handed the mutex within its millisecond, or that has nobody behind it.
//
// Guarantee: mutual exclusion.
//
// Limit: a waiter may be overtaken for a millisecond, and for as long after that as it takes to get a CPU.
//
// Origin: the Go standard library.
type goMutex struct {
	state mem.Enum[mutexState]
	queue mem.Semaphore
}

// mutexState is three flags, and above them the number of goroutines that a release may have to wake.
type mutexState uint32

const (
	mutexHeld mutexState = 1 << iota
	// mutexRival says that some waiter is awake, and will try for the mutex. A release then wakes no other.
	mutexRival
	// mutexStarvation says that the mutex belongs to the first sleeper, even while it is not held.
	mutexStarvation
	mutexSleeper // one in the count
)

func (s mutexState) has(flags mutexState) bool { return s&flags != 0 }
func (s mutexState) sleepers() int             { return int(s / mutexSleeper) }
func (s mutexState) isUpForGrabs() bool        { return !s.has(mutexHeld | mutexStarvation) }

func (s mutexState) String() string {
	parts := []string{"free"}
	if s.has(mutexHeld) {
		parts[0] = "held"
	}
	if s.has(mutexRival) {
		parts = append(parts, "rival")
	}
	if s.has(mutexStarvation) {
		parts = append(parts, "starvation")
	}
	if s.sleepers() > 0 {
		parts = append(parts, fmt.Sprint(s.sleepers(), " asleep"))
	}
	return strings.Join(parts, "+")
}

// starvesAfter is how long a waiter puts up with being overtaken.
const starvesAfter = time.Millisecond

// mutexWaiter is what a goroutine remembers during one wait.
type mutexWaiter struct {
	isRival    bool // the flag mutexRival stands for this waiter
	isStarving bool
}

func (l *goMutex) lock(t *mem.Thread) {
	if !l.state.CAS(0, mutexHeld) {
		l.wait(t)
	}
}

// wait competes and sleeps by turns, until it wins the mutex or is handed it.
func (l *goMutex) wait(t *mem.Thread) {
	var w mutexWaiter
	if l.compete(t, &w, l.state.Load()) {
		return
	}
	t.Count(eventParked, 1)
	starvesAt := mem.Now().Add(starvesAfter)
	l.queue.Acquire(mem.AtBack)
	for {
		w.isStarving = w.isStarving || mem.Passed(starvesAt)
		seen := l.state.Load()
		if seen.has(mutexStarvation) {
			l.accept(t, w, seen)
			return
		}
		w.isRival = true // the release has set the flag for us
		if l.compete(t, &w, seen) {
			return
		}
		l.queue.Acquire(mem.AtFront) // a loser keeps its place
	}
}

// compete reports whether it won the mutex. If not, it has counted the caller as a sleeper.
func (l *goMutex) compete(t *mem.Thread, w *mutexWaiter, seen mutexState) (won bool) {
	for spins := 0; ; seen = l.state.Load() {
		mayComeFree := seen.has(mutexHeld) && !seen.has(mutexStarvation)
		if mayComeFree && t.MaySpin(spins) {
			l.spin(t, w, seen)
			spins++
			continue
		}
		next := w.bid(seen)
		if !l.state.CAS(seen, next) {
			continue
		}
		if next.has(mutexStarvation) && !seen.has(mutexStarvation) {
			t.Count(mutexStarved, 1)
		}
		return seen.isUpForGrabs()
	}
}

// spin waits a moment. It first tells the holder not to wake a sleeper, which would only lose to the spinner.
func (l *goMutex) spin(t *mem.Thread, w *mutexWaiter, seen mutexState) {
	if seen.sleepers() > 0 && !seen.has(mutexRival) {
		w.isRival = l.state.CAS(seen, seen|mutexRival)
	}
	t.Spin()
}

// bid returns the state in which the waiter holds the mutex, or else the one in which it sleeps.
func (w *mutexWaiter) bid(state mutexState) mutexState {
	if w.isRival {
		state &^= mutexRival
	}
	switch {
	case state.isUpForGrabs():
		return state | mutexHeld
	case w.isStarving && state.has(mutexHeld):
		return (state | mutexStarvation) + mutexSleeper
	}
	return state + mutexSleeper
}

// accept takes a mutex that was handed over. Others can only add sleepers meanwhile, so one addition does it all.
func (l *goMutex) accept(t *mem.Thread, w mutexWaiter, seen mutexState) {
	change := mutexHeld
	change -= mutexSleeper
	if !w.isStarving || seen.sleepers() == 1 {
		change -= mutexStarvation
	}
	l.state.FetchAdd(change)
	t.Count(mutexHandedOver, 1)
}

func (l *goMutex) unlock() {
	before := l.state.FetchAdd(negated(mutexHeld))
	switch {
	case before == mutexHeld:
	case !before.has(mutexHeld):
		panic(mem.Misuse("sync: unlock of unlocked mutex"))
	case before.has(mutexStarvation):
		l.queue.HandOver()
	default:
		l.wakeRival(before - mutexHeld)
	}
}

// wakeRival wakes the first sleeper to compete. It leaves that to any goroutine that has taken the mutex since.
func (l *goMutex) wakeRival(seen mutexState) {
	for seen.sleepers() > 0 && seen.isUpForGrabs() && !seen.has(mutexRival) {
		if l.state.CAS(seen, seen-mutexSleeper+mutexRival) {
			l.queue.Release()
			return
		}
		seen = l.state.Load()
	}
}

// negated returns what to add to a word to take n from it.
func negated[N ~uint32](n N) N { return -n }

func newGoMutex() *goMutex { return mem.New[goMutex]() }

func (l *goMutex) IsLocked() bool { return !l.state.Load().isUpForGrabs() }

type goMutexHandle struct {
	thread
	lock *goMutex
}

func (l *goMutex) NewHandle(options ...Option) Handle {
	h := newHandle[goMutexHandle](options)
	h.lock = l
	return h
}

func (h *goMutexHandle) Lock() {
	h.checkLock()
	h.lock.lock(&h.Thread)
}

func (h *goMutexHandle) Unlock() {
	h.checkUnlock()
	h.lock.unlock()
}
