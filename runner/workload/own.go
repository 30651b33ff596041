package workload

import (
	"sync"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/locks"
)

// ownHandle makes a user's lock a Handle. The rest of that comes from a handle of the lock
// none, which is told of each call so that a Cond knows who holds.
type ownHandle struct {
	locks.Handle
	own sync.Locker
}

// standIn is the catalog's lock that does nothing.
const standIn = "none"

func (h *ownHandle) Lock() {
	h.own.Lock()
	h.Handle.Lock()
}

func (h *ownHandle) Unlock() {
	h.Handle.Unlock()
	h.own.Unlock()
}

func (h *ownHandle) TryLockFor(patience time.Duration) bool {
	got := h.own.(loop.TimedLocker).TryLockFor(patience)
	if got {
		h.Handle.Lock()
	}
	return got
}

func (h *ownHandle) RLock()   { h.own.(loop.ReadLocker).RLock() }
func (h *ownHandle) RUnlock() { h.own.(loop.ReadLocker).RUnlock() }

// Inlined also turns off the stand-in's checks, since that loop tells it nothing.
func (h *ownHandle) Inlined() func(*loop.Thread) {
	if inlinedLoop(h.Handle) == nil {
		return nil
	}
	return inlinedLoop(h.own)
}
