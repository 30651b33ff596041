// Lacks waiting at home: it links its node and reads its own flag, but watches the node ahead.

package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	waiting, done atomic.Bool
	next          atomic.Pointer[node]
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
	ahead := l.tail.Swap(mine)
	if ahead == nil {
		return
	}
	mine.waiting.Store(true)
	ahead.next.Store(mine)
	for !ahead.done.Load() {
		mine.waiting.Load()
		pause(2400 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(h *Handle) {
	mine := h.mine
	if next := mine.next.Load(); next != nil {
		next.waiting.Store(false)
	}
	mine.done.Store(true)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
