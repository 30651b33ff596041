// Lacks the queue that needs no array: a ticket picks its node, and the one ahead, from a ring.

package lock

import "sync/atomic"

const MaxThreads = 32

type node struct {
	locked atomic.Bool
}

type Handle struct {
	mine *node
}

type Lock struct {
	next atomic.Uint64
	_    [56]byte
	ring []*node
}

func New() *Lock {
	l := &Lock{ring: make([]*node, MaxThreads+1)}
	for i := range l.ring {
		l.ring[i] = &node{}
		l.ring[i].locked.Store(i > 0)
	}
	return l
}

func (l *Lock) Lock(h *Handle) {
	ticket, size := l.next.Add(1), uint64(len(l.ring))
	h.mine = l.ring[ticket%size]
	ahead := l.ring[(ticket-1)%size]
	for ahead.locked.Load() {
	}
	ahead.locked.Store(true)
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.locked.Store(false)
}
