// Each thread uses two nodes by turns: when it holds the lock with one, nobody watches the other.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
}

type thread struct {
	mine, other *node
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
		l.threads[i].mine, l.threads[i].other = &node{}, &node{}
	}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock(me int) {
	t := &l.threads[me]
	t.mine.locked.Store(true)
	ahead := l.tail.Swap(t.mine)
	for ahead.locked.Load() {
	}
}

func (l *Lock) Unlock(me int) {
	t := &l.threads[me]
	t.mine.locked.Store(false)
	t.mine, t.other = t.other, t.mine
}
