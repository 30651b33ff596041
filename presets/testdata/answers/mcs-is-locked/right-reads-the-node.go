// Also reads the last node, and looks at the tail again unless that node is waiting.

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
	pred := l.tail.Swap(mine)
	if pred == nil {
		return
	}
	mine.waiting.Store(true)
	pred.next.Store(mine)
	for mine.waiting.Load() {
	}
}

func (l *MCS) Unlock(mine *Node) {
	if mine.next.Load() == nil {
		if l.tail.CompareAndSwap(mine, nil) {
			return
		}
		for mine.next.Load() == nil {
		}
	}
	mine.next.Load().waiting.Store(false)
}

func (l *MCS) IsLocked() bool {
	last := l.tail.Load()
	if last == nil {
		return false
	}
	return last.waiting.Load() || l.tail.Load() != nil
}
