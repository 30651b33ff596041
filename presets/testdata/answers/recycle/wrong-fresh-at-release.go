// Lacks recycling: it notes the node ahead, but Unlock makes a new node.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
}

type thread struct {
	mine, ahead *node
	_           [112]byte
}

type Lock struct {
	tail    atomic.Pointer[node]
	_       [120]byte
	threads []thread
}

func New(threads int) *Lock {
	l := &Lock{threads: make([]thread, threads)}
	for i := range l.threads {
		l.threads[i].mine = &node{}
	}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock(me int) {
	t := &l.threads[me]
	t.mine.locked.Store(true)
	t.ahead = l.tail.Swap(t.mine)
	for t.ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(me int) {
	t := &l.threads[me]
	t.mine.locked.Store(false)
	t.mine = &node{}
}
