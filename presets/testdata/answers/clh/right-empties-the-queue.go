// A holder with nobody behind it sets the tail back to nil.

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
	ahead := l.tail.Swap(h.mine)
	for ahead != nil && ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	if !l.tail.CompareAndSwap(h.mine, nil) {
		h.mine.locked.Store(false)
	}
}
