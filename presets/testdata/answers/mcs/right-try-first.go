// Takes an empty queue with compare-and-swap, and otherwise joins, and pauses between looks at its flag.

package lock

import (
	"sync/atomic"
	"time"
)

type Node struct {
	next  atomic.Pointer[Node]
	state atomic.Int32
}

const (
	granted = iota
	waiting
)

type Lock struct {
	tail atomic.Pointer[Node]
}

func (l *Lock) Lock(mine *Node) {
	mine.next.Store(nil)
	if l.tail.Load() == nil && l.tail.CompareAndSwap(nil, mine) {
		return
	}
	mine.state.Store(waiting)
	ahead := l.tail.Swap(mine)
	if ahead == nil {
		return
	}
	ahead.next.Store(mine)
	for mine.state.Load() == waiting {
		pause(50 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(mine *Node) {
	if mine.next.Load() == nil && l.tail.CompareAndSwap(mine, nil) {
		return
	}
	for mine.next.Load() == nil {
	}
	mine.next.Load().state.Swap(granted)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
