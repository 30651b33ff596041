// Lacks waiting at home: it is CLH, and pauses between looks so that it seldom goes to far memory.

package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	locked atomic.Bool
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
	mine.locked.Store(true)
	ahead := l.tail.Swap(mine)
	for ahead != nil && ahead.locked.Load() {
		pause(2000 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(h *Handle) {
	mine := h.mine
	mine.locked.Store(false)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
