// Lacks waiting for a number: it keeps both counters, but a queue of nodes decides.

package lock

import "sync/atomic"

type node struct {
	done atomic.Bool
}

type Lock struct {
	next, serving atomic.Uint32
	tail          atomic.Pointer[node]
}

func (l *Lock) Lock() *node {
	l.next.Add(1)
	mine := &node{}
	ahead := l.tail.Swap(mine)
	for ahead != nil && !ahead.done.Load() {
	}
	l.serving.Load()
	return mine
}

func (l *Lock) Unlock(mine *node) {
	l.serving.Add(1)
	mine.done.Store(true)
}
