// Takes over the node ahead as soon as it has the lock, and hands its old node to Unlock.

package lock

import (
	"runtime"
	"sync/atomic"
)

type node struct {
	locked atomic.Bool
}

type Handle struct {
	spare, inUse *node
}

type Lock struct {
	tail    atomic.Pointer[node]
	_       [120]byte
	threads []*Handle
}

func New(threads int) *Lock {
	l := &Lock{}
	for range threads {
		l.threads = append(l.threads, &Handle{spare: &node{}})
	}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock(me int) {
	t := l.threads[me]
	mine := t.spare
	mine.locked.Store(true)
	ahead := l.tail.Swap(mine)
	for ahead.locked.Load() {
		runtime.Gosched()
	}
	t.spare, t.inUse = ahead, mine
}

func (l *Lock) Unlock(me int) {
	l.threads[me].inUse.locked.Store(false)
}
