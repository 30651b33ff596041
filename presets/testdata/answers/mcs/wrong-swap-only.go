// Lacks a bound on waiting: its release uses only swaps, so newcomers can overtake a waiter for ever.

package lock

import "sync/atomic"

type Node struct {
	waiting atomic.Bool
	next    atomic.Pointer[Node]
}

type Lock struct {
	tail atomic.Pointer[Node]
}

func (l *Lock) Lock(mine *Node) {
	mine.next.Store(nil)
	if ahead := l.tail.Swap(mine); ahead != nil {
		mine.waiting.Store(true)
		ahead.next.Store(mine)
		for mine.waiting.Load() {
		}
	}
}

func (l *Lock) Unlock(mine *Node) {
	if mine.next.Load() == nil {
		last := l.tail.Swap(nil)
		if last == mine {
			return
		}
		usurper := l.tail.Swap(last)
		for mine.next.Load() == nil {
		}
		if usurper != nil {
			usurper.next.Store(mine.next.Load())
			return
		}
	}
	mine.next.Load().waiting.Store(false)
}
