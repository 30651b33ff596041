// Lacks the forwarding address: it is MCS, whose holder walks past the nodes of those who left.

package lock

import (
	"sync/atomic"
	"time"
)

const (
	waiting = iota
	granted
	gone
)

type node struct {
	state atomic.Int32
	next  atomic.Pointer[node]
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
	ahead := l.tail.Swap(h.mine)
	if ahead == nil {
		return true
	}
	ahead.next.Store(h.mine)
	for h.mine.state.Load() == waiting {
		if time.Since(start) >= patience {
			return !h.mine.state.CompareAndSwap(waiting, gone)
		}
	}
	return true
}

func (l *Lock) Unlock(h *Handle) {
	for n := h.mine; ; {
		if n.next.Load() == nil && l.tail.CompareAndSwap(n, nil) {
			return
		}
		for n.next.Load() == nil {
		}
		n = n.next.Load()
		if n.state.CompareAndSwap(waiting, granted) {
			return
		}
	}
}
