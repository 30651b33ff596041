package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Reentrant is a lock that its holder may take again. It notes the owner and a
// depth beside an inner [TTAS] lock, and frees that after as many releases as
// there were acquires. The owner is a handle, since goroutines have no names.
//
// Guarantee: mutual exclusion, and some thread always gets in. A release by a
// handle that is not the owner panics.
//
// Limit: as TTAS.
//
// Origin: folklore; the rule of Java's monitors and of POSIX's recursive mutex.
type Reentrant struct {
	inner   spinWord
	owner   mem.Uint32
	depth   mem.Uint32 // acquires beyond the first
	_       mem.Pad
	handles slots
}

// NewReentrant returns a free lock.
func NewReentrant() *Reentrant { return mem.New[Reentrant]() }

// IsLocked reports whether the lock is held at this moment.
func (l *Reentrant) IsLocked() bool { return l.inner.held.Load() }

type reentrantHandle struct {
	numbered
	lock *Reentrant
}

// NewHandle returns a handle for one goroutine.
func (l *Reentrant) NewHandle(options ...Option) TimedHandle {
	h := newHandle[reentrantHandle](options)
	h.lock, h.slot = l, l.handles.takeUnlimited()
	h.usage.nests = stateWriting
	return h
}

func (h *reentrantHandle) Lock() { h.TryLockFor(mem.Forever) }

func (h *reentrantHandle) TryLockFor(patience time.Duration) (got bool) {
	h.checkLock()
	defer h.checkGot(&got)
	switch l := h.lock; {
	case l.owner.Load() == h.name():
		l.depth.StoreRelease(l.depth.Load() + 1)
	case l.inner.acquireWithin(&h.Thread, patience):
		l.owner.StoreRelease(h.name())
	default:
		return false
	}
	return true
}

func (h *reentrantHandle) Unlock() {
	h.checkUnlock()
	l := h.lock
	if l.owner.Load() != h.name() {
		panic(notHolder)
	}
	if depth := l.depth.Load(); depth > 0 {
		l.depth.StoreRelease(depth - 1)
		return
	}
	// In this order, or the store could wipe out the next owner's name.
	l.owner.StoreRelease(nobody)
	l.inner.release()
}

// notHolder ends the check of the owner that reentrant designs pay for in every release.
const notHolder = "locks: Unlock by a handle that is not the owner"

func (h *reentrantHandle) unlockAll() (depth uint32) {
	depth = h.lock.depth.Load()
	h.lock.depth.StoreRelease(0)
	h.Unlock()
	return depth
}

func (h *reentrantHandle) relock(depth uint32) {
	h.Lock()
	h.lock.depth.StoreRelease(depth)
}
