package lock

import (
	"sync/atomic"
	"time"
)

type node struct {
	pred atomic.Pointer[node]
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail     atomic.Pointer[node]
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
	pred := l.tail.Swap(h.mine)
	for pred != nil {
		news := pred.pred.Load()
		if news == l.released {
			break
		}
		if news != nil {
			pred = news
		} else if time.Since(start) >= patience {
			h.mine.pred.Store(pred)
			return false
		}
	}
	return true
}

func (l *Lock) Unlock(h *Handle) {
	if !l.tail.CompareAndSwap(h.mine, nil) {
		h.mine.pred.Store(l.released)
	}
}
