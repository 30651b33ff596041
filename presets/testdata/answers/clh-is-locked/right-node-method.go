// Asks the last node through a method that accepts nil.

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

func (n *Node) released() bool { return n == nil || !n.locked.Load() }

func (l *CLH) IsLocked() bool { return !l.tail.Load().released() }
