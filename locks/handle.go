package locks

import (
	"math"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Handle is one goroutine's way to one lock. It may move to another goroutine,
// but two must never use it at once.
//
// A call out of turn panics, and leaves the lock as it was: a release by a handle
// that does not hold the lock, an acquire or a Close by one that does, and any use
// after Close. The holder of a reentrant lock may of course acquire it again.
type Handle interface {
	sync.Locker
	// Close gives the handle's slot and nodes back to the lock. The handle must
	// not hold the lock, and cannot be used again. A second Close does nothing.
	Close()
	mem.Handle
	checkState(call string, wanted handleState)
}

// TimedHandle is a Handle whose attempts can give up.
type TimedHandle interface {
	Handle
	// TryLockFor waits at most about patience for the lock, and reports whether
	// it got it. With zero patience it still gets a lock that is free and idle.
	TryLockFor(patience time.Duration) bool
}

// RWHandle is a Handle that can also share the lock with other readers.
type RWHandle interface {
	Handle
	RLock()
	RUnlock()
}

// OptimisticHandle is a Handle that can also read without keeping writers out:
//
//	for done := false; !done; done = h.EndRead() {
//		h.BeginRead()
//		x, y = sharedX.Load(), sharedY.Load()
//	}
//
// The shared data must be atomic. Until EndRead has returned true, what was read
// may be half written, and must not be acted on. Every BeginRead needs its EndRead.
type OptimisticHandle interface {
	Handle
	BeginRead()
	// EndRead reports whether no writer has held the lock since BeginRead returned.
	EndRead() bool
}

// Option sets up a handle.
type Option func(*mem.Config)

// InCluster says which cluster of CPUs, counted from 0, the goroutine runs in.
// Only the hierarchical locks and [Fissile] care. It is true of the hardware only if the
// goroutine is locked to a thread that is pinned there.
func InCluster(cluster int) Option {
	return func(c *mem.Config) { c.Cluster = min(max(cluster, 0), math.MaxInt32-1) }
}

// InGroups tells an [HMCS] lock where the goroutine runs at each level of the
// machine, outermost first: its socket, say, its cache and its core.
func InGroups(groups ...int) Option {
	return func(c *mem.Config) { c.Groups = append([]int{}, groups...) }
}

// SpinOnly makes the handle wait without ever letting another goroutine run.
// Use it only with a CPU for each goroutine.
func SpinOnly() Option {
	return func(c *mem.Config) { c.Policy = mem.Spin }
}

// thread is the part that every handle embeds.
type thread struct {
	mem.Thread
	usage usage
}

// Close serves the handles that have nothing to give back.
func (t *thread) Close() { t.closing() }

// stayed takes back Abandoned: the node is still queued, and ours again.
func (t *thread) stayed() {
	t.Cleared()
	t.Enqueued()
}

// newHandle returns an H on cache lines of its own, with the options applied.
func newHandle[H any, P interface {
	*H
	mem.Handle
}](options []Option) P {
	h := P(mem.New[H]())
	for _, option := range options {
		option(&mem.ThreadOf(h).Config)
	}
	return h
}

// waitFor spins until a flag that was just seen otherwise has the wanted value.
// It is a call of its own so that the path that never waits saves no registers.
//
//go:noinline
func (t *thread) waitFor(flag *mem.Bool, wanted bool) {
	for t.Pause(); flag.Load() != wanted; {
		t.Pause()
	}
}
