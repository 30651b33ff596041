// Lock makes a padded node each time, and Unlock is one loop that tries link and tail.

package lock

import "sync/atomic"

type node struct {
	waiting atomic.Bool
	_       [60]byte
	next    atomic.Pointer[node]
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
		mine.waiting.Store(true)
		ahead.next.Store(mine)
		for mine.waiting.Load() {
		}
	}
}

func (l *Lock) Unlock(h *Handle) {
	mine := h.mine
	for {
		if next := mine.next.Load(); next != nil {
			next.waiting.Store(false)
			return
		}
		if l.tail.CompareAndSwap(mine, nil) {
			return
		}
	}
}
