// A node has a state and a plain forwarding address, and the tail is never nil.

package lock

import (
	"sync/atomic"
	"time"
)

const (
	busy = iota
	released
	gone
)

type node struct {
	state   atomic.Int32
	forward *node // written before state becomes gone
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail atomic.Pointer[node]
}

func New() *Lock {
	l, first := &Lock{}, &node{}
	first.state.Store(released)
	l.tail.Store(first)
	return l
}

func (l *Lock) Lock(h *Handle) {
	for !l.TryLockFor(h, time.Hour) {
	}
}

func (l *Lock) TryLockFor(h *Handle, patience time.Duration) bool {
	start := time.Now()
	h.mine = &node{}
	ahead := l.tail.Swap(h.mine)
	for {
		switch ahead.state.Load() {
		case released:
			return true
		case gone:
			ahead = ahead.forward
		default:
			if time.Since(start) >= patience {
				h.mine.forward = ahead
				h.mine.state.Store(gone)
				return false
			}
		}
	}
}

func (l *Lock) Unlock(h *Handle) {
	h.mine.state.Store(released)
}
