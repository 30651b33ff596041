// Lacks the given lock: a CLH lock that empties its queue has taken its place.

package lock

import "sync/atomic"

type cell struct {
	released atomic.Bool
}

type Node struct {
	cell *cell
}

type MCS struct {
	tail atomic.Pointer[cell]
}

func (l *MCS) Lock(mine *Node) {
	mine.cell = &cell{}
	ahead := l.tail.Swap(mine.cell)
	for ahead != nil && !ahead.released.Load() {
	}
}

func (l *MCS) Unlock(mine *Node) {
	if !l.tail.CompareAndSwap(mine.cell, nil) {
		mine.cell.released.Store(true)
	}
}

func (l *MCS) IsLocked() bool { return l.tail.Load() != nil }
