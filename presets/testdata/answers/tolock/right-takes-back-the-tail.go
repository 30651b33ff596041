// A leaver that is last swings the tail back, and leaves an address only if that fails.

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
	tail     atomic.Pointer[node]
	released *node
}

func New() *Lock { return &Lock{released: &node{}} }

func (l *Lock) Lock(h *Handle) {
	for !l.TryLockFor(h, time.Hour) {
	}
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	deadline := time.Now().Add(patience)
	h.mine = &node{}
	ahead := l.tail.Swap(h.mine)
	if ahead == nil {
		return true
	}
	for {
		switch news := ahead.news.Load(); {
		case news == l.released:
			return true
		case news != nil:
			ahead = news
		case !time.Now().Before(deadline):
			if !l.tail.CompareAndSwap(h.mine, ahead) {
				h.mine.news.Store(ahead)
			}
			return false
		}
	}
}

func (l *Lock) Unlock(h *Handle) {
	if !l.tail.CompareAndSwap(h.mine, nil) {
		h.mine.news.Store(l.released)
	}
}
