// Lacks a bound on waiting: it joins by compare-and-swap, which a thread can lose for ever.

package lock

import "sync/atomic"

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
	h.mine = &node{}
	h.mine.locked.Store(true)
	ahead := l.tail.Load()
	for !l.tail.CompareAndSwap(ahead, h.mine) {
		ahead = l.tail.Load()
	}
	for ahead != nil && ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.locked.Store(false)
}
