// Lacks the forwarding address: a leaver marks its node released, and a flag keeps the lock safe.

package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	released atomic.Bool
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail atomic.Pointer[node]
	_    [56]byte
	held atomic.Bool
}

func (l *Lock) Lock(h *Handle) {
	for !l.TryLockFor(h, time.Hour) {
	}
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	start := time.Now()
	h.mine = &node{}
	ahead := l.tail.Swap(h.mine)
	for ahead != nil && !ahead.released.Load() && time.Since(start) < patience {
	}
	for l.held.Load() || l.held.Swap(true) {
		if time.Since(start) >= patience {
			h.mine.released.Store(true)
			return false
		}
	}
	return true
}

func (l *Lock) Unlock(h *Handle) {
	l.held.Store(false)
	h.mine.released.Store(true)
}
