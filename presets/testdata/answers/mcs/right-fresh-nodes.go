// Lock makes a padded node each time, and returns it for Unlock.

package lock

import "sync/atomic"

type node struct {
	waiting atomic.Bool
	_       [60]byte
	next    atomic.Pointer[node]
}

type Lock struct {
	tail atomic.Pointer[node]
}

func (l *Lock) Lock() *node {
	mine := &node{}
	if ahead := l.tail.Swap(mine); ahead != nil {
		mine.waiting.Store(true)
		ahead.next.Store(mine)
		for mine.waiting.Load() {
		}
	}
	return mine
}

func (l *Lock) Unlock(mine *node) {
	for {
		if next := mine.next.Load(); next != nil {
			next.waiting.Store(false)
			return
		}
		if l.tail.CompareAndSwap(mine, nil) {
			return
		}
	}
}
