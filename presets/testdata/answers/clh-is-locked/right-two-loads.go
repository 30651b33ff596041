// Loads the tail twice, which is safe because it never returns to nil.

package lock

import "sync/atomic"

type Node struct {
	locked atomic.Bool
}

type CLH struct {
	tail atomic.Pointer[Node] // nil until the first Lock
}

func (l *CLH) Lock() *Node {
	mine := &Node{}
	mine.locked.Store(true)
	ahead := l.tail.Swap(mine)
	for ahead != nil && ahead.locked.Load() {
	}
	return mine
}

func (l *CLH) Unlock(mine *Node) { mine.locked.Store(false) }

func (l *CLH) IsLocked() bool {
	if l.tail.Load() == nil {
		return false
	}
	return l.tail.Load().locked.Load()
}
