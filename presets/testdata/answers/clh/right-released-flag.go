// The flag says released, so a new node needs no store; the tail starts nil, and waiters yield.

package lock

import (
	"runtime"
	"sync/atomic"
)

type node struct {
	released atomic.Bool
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail atomic.Pointer[node]
}

func (l *Lock) Lock(h *Handle) {
	mine := &node{}
	h.mine = mine
	if ahead := l.tail.Swap(mine); ahead != nil {
		for !ahead.released.Load() {
			runtime.Gosched()
		}
	}
}

func (l *Lock) Unlock(h *Handle) {
	mine := h.mine
	mine.released.Store(true)
}
