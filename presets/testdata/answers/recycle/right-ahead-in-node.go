// The node itself remembers the one ahead, and all the nodes lie in one slice.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
	ahead  *node
	_      [112]byte
}

type thread struct {
	mine *node
	_    [120]byte
}

type Lock struct {
	tail    atomic.Pointer[node]
	_       [120]byte
	threads []thread
}

func New(threads int) *Lock {
	l := &Lock{threads: make([]thread, threads)}
	nodes := make([]node, threads+1)
	for i := range l.threads {
		l.threads[i].mine = &nodes[i]
	}
	l.tail.Store(&nodes[threads])
	return l
}

func (l *Lock) Lock(me int) {
	mine := l.threads[me].mine
	mine.locked.Store(true)
	mine.ahead = l.tail.Swap(mine)
	for mine.ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(me int) {
	mine := l.threads[me].mine
	l.threads[me].mine = mine.ahead
	mine.locked.Store(false)
}
