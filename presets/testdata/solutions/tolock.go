package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	// news is nil while the node's thread waits or holds the lock,
	// and l.released once it has unlocked. Anything else means
	// "I have given up: watch this node instead".
	news atomic.Pointer[node]
}

// Each thread has a Handle, which it passes to every call.
type Handle struct {
	mine *node
}

type Lock struct {
	tail     atomic.Pointer[node] // nil if the queue is empty
	released *node
}

func New() *Lock { return &Lock{released: &node{}} }

func (l *Lock) Lock(h *Handle) {
	for !l.TryLockFor(h, time.Hour) {
	}
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	start := time.Now()
	h.mine = &node{}
	ahead := l.tail.Swap(h.mine)
	for ahead != nil {
		news := ahead.news.Load()
		if news == l.released {
			break
		}
		if news != nil {
			ahead = news
		} else if time.Since(start) >= patience {
			h.mine.news.Store(ahead)
			return false
		}
	}
	return true
}

func (l *Lock) Unlock(h *Handle) {
	if !l.tail.CompareAndSwap(h.mine, nil) {
		h.mine.news.Store(l.released)
	}
}
