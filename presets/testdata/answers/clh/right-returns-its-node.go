// The flag says released, so a new node needs no store; the tail starts nil, and waiters yield.

package lock

import (
	"runtime"
	"sync/atomic"
)

type node struct {
	released atomic.Bool
}

type Lock struct {
	tail atomic.Pointer[node]
}

func (l *Lock) Lock() *node {
	mine := new(node)
	if ahead := l.tail.Swap(mine); ahead != nil {
		for !ahead.released.Load() {
			runtime.Gosched()
		}
	}
	return mine
}

func (l *Lock) Unlock(mine *node) {
	mine.released.Store(true)
}
