// Lacks the queue: a waiter stays outside until the tail is nil, so it has no address to leave.

package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	news atomic.Pointer[node]
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail atomic.Pointer[node]
}

func (l *Lock) Lock(h *Handle) {
	for !l.TryLockFor(h, time.Hour) {
	}
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	start := time.Now()
	h.mine = &node{}
	for l.tail.Load() != nil || !l.tail.CompareAndSwap(nil, h.mine) {
		if time.Since(start) >= patience {
			return false
		}
	}
	return true
}

func (l *Lock) Unlock(h *Handle) {
	l.tail.Store(nil)
}
