// The K42 form: a node is needed only while waiting, and the lock stands in for the holder's.

package lock

import "sync/atomic"

type node struct {
	waiting atomic.Bool
	next    atomic.Pointer[node]
}

type Lock struct {
	tail   atomic.Pointer[node]
	holder node
}

func (l *Lock) Lock() {

	var mine node
	mine.waiting.Store(true)
	if ahead := l.tail.Swap(&mine); ahead != nil {
		ahead.next.Store(&mine)
		for mine.waiting.Load() {
		}
	}
	next := mine.next.Load()
	if next == nil {
		l.holder.next.Store(nil)
		if l.tail.CompareAndSwap(&mine, &l.holder) {
			return
		}
		for next == nil {
			next = mine.next.Load()
		}
	}
	l.holder.next.Store(next)
}

func (l *Lock) Unlock() {
	next := l.holder.next.Load()
	if next == nil && l.tail.CompareAndSwap(&l.holder, nil) {
		return
	}
	for next == nil {
		next = l.holder.next.Load()
	}
	next.waiting.Store(false)
}
