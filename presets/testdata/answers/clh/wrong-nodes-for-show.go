// Lacks watching the node ahead: it swaps a node into the tail, and then waits for a ticket.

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
	tail    atomic.Pointer[node]
	next    atomic.Uint32
	_       [52]byte
	serving atomic.Uint32
}

func (l *Lock) Lock(h *Handle) {
	h.mine = &node{}
	h.mine.locked.Store(true)
	l.tail.Swap(h.mine)
	ticket := l.next.Add(1) - 1
	for {
		ahead := ticket - l.serving.Load()
		if ahead == 0 {
			return
		}
		pause(time.Duration(ahead-1) * 350 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.locked.Store(false)
	l.serving.Add(1)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
