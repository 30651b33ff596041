// Lacks the queue: alone it makes the accesses of MCS, but waiters race for a nil tail.

package lock

import "sync/atomic"

type Node struct {
	waiting atomic.Bool
	next    atomic.Pointer[Node]
}

type MCS struct {
	tail atomic.Pointer[Node]
}

func (l *MCS) Lock(mine *Node) {
	mine.next.Store(nil)
	for !l.tail.CompareAndSwap(nil, mine) {
	}
}

func (l *MCS) Unlock(mine *Node) {
	if mine.next.Load() == nil {
		l.tail.CompareAndSwap(mine, nil)
	}
}

func (l *MCS) IsLocked() bool { return l.tail.Load() != nil }
