package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
}

// Each thread has a Handle, which it passes to every call.
type Handle struct {
	mine *node
}

type Lock struct {
	tail atomic.Pointer[node]
}

// New starts the queue with a node that is not locked.
func New() *Lock {
	l := &Lock{}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock(h *Handle) {
	h.mine = &node{}
	h.mine.locked.Store(true)
	ahead := l.tail.Swap(h.mine)
	for ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.locked.Store(false)
}
