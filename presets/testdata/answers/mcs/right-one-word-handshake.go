// Link and release meet in one word by swaps, so Unlock never waits for a late successor.

package lock

import "sync/atomic"

type node struct {
	waiting atomic.Bool
	next    atomic.Pointer[node] // points to the node itself once it is released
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
	mine.waiting.Store(true)
	ahead := l.tail.Swap(mine)
	if ahead == nil || ahead.next.Swap(mine) == ahead {
		return
	}
	for mine.waiting.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	if next := h.mine.next.Swap(h.mine); next != nil {
		next.waiting.Store(false)
		return
	}
	l.tail.CompareAndSwap(h.mine, nil)
}
