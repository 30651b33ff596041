// Lacks a look at the tail: Lock is changed to publish the holder's node for IsLocked.

package lock

import "sync/atomic"

type Node struct {
	released atomic.Bool
}

type CLH struct {
	tail, holder atomic.Pointer[Node]
}

func (l *CLH) Lock() *Node {
	mine := &Node{}
	ahead := l.tail.Swap(mine)
	for ahead != nil && !ahead.released.Load() {
	}
	l.holder.Store(mine)
	return mine
}

func (l *CLH) Unlock(mine *Node) { mine.released.Store(true) }

func (l *CLH) IsLocked() bool {
	holder := l.holder.Load()
	return holder != nil && !holder.released.Load()
}
