// Lacks a queue: Lock waits for a nil tail and Unlock restores it, so the tail alone tells.

package lock

import "sync/atomic"

type Node struct {
	locked atomic.Bool
}

type CLH struct {
	tail atomic.Pointer[Node]
}

func (l *CLH) Lock() *Node {
	mine := &Node{}
	mine.locked.Store(true)
	for !l.tail.CompareAndSwap(nil, mine) {
	}
	return mine
}

func (l *CLH) Unlock(mine *Node) { l.tail.Store(nil) }

func (l *CLH) IsLocked() bool { return l.tail.Load() != nil }
