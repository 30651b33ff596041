// Takes over the node ahead at each release, and so makes one node for each thread.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
}

type Handle struct {
	mine, ahead *node
}

type Lock struct {
	tail atomic.Pointer[node]
}

func New() *Lock {
	l := &Lock{}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock(h *Handle) {
	if h.mine == nil {
		h.mine = &node{}
	}
	h.mine.locked.Store(true)
	h.ahead = l.tail.Swap(h.mine)
	for h.ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.locked.Store(false)
	h.mine = h.ahead
}
