// The flag says granted, the node is reset before the swap, and Unlock tries the tail first.

package lock

import "sync/atomic"

type Node struct {
	granted atomic.Bool
	next    atomic.Pointer[Node]
}

type Lock struct {
	tail atomic.Pointer[Node]
}

func (l *Lock) Lock(mine *Node) {
	mine.granted.Store(false)
	mine.next.Store(nil)
	if ahead := l.tail.Swap(mine); ahead != nil {
		ahead.next.Store(mine)
		for !mine.granted.Load() {
		}
	}
}

func (l *Lock) Unlock(mine *Node) {
	if l.tail.CompareAndSwap(mine, nil) {
		return
	}
	next := mine.next.Load()
	for next == nil {
		next = mine.next.Load()
	}
	next.granted.Store(true)
}
