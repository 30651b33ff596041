// Before it says free, it checks that nobody has joined since it loaded the tail.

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
	last := l.tail.Load()
	if last != nil && last.locked.Load() {
		return true
	}
	return l.tail.Load() != last
}
