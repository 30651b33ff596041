// Lacks watching the node ahead: it reads that node once, and then waits on its own, as MCS does.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
	next   atomic.Pointer[node]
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
	if ahead == nil {
		return
	}
	ahead.locked.Load()
	ahead.next.Store(h.mine)
	for h.mine.locked.Load() {
	}
}

func (l *Lock) Unlock(h *Handle) {
	if l.tail.CompareAndSwap(h.mine, nil) {
		return
	}
	for h.mine.next.Load() == nil {
	}
	h.mine.next.Load().locked.Store(false)
}
