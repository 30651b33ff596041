// A released node points to itself, waiters yield, and Lock never looks at the clock.

package lock

import (
	"runtime"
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

func (l *Lock) acquire(h *Handle, expired func() bool) bool {
	h.mine = &node{}
	ahead := l.tail.Swap(h.mine)
	for ahead != nil {
		news := ahead.news.Load()
		if news == ahead {
			break
		}
		if news != nil {
			ahead = news
			continue
		}
		if expired() {
			h.mine.news.Store(ahead)
			return false
		}
		runtime.Gosched()
	}
	return true
}

func (l *Lock) Lock(h *Handle) {
	l.acquire(h, func() bool { return false })
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	start := time.Now()
	return l.acquire(h, func() bool { return time.Since(start) >= patience })
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.news.Store(h.mine)
}
