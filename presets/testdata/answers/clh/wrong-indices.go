// Lacks a queue without an array: the nodes lie in a slice, with one for each thread.

package lock

import "sync/atomic"

type node struct {
	locked int32
	_      [60]byte
}

type thread struct {
	mine, ahead int32
	_           [56]byte
}

type Lock struct {
	tail    int32
	_       [60]byte
	nodes   []node
	threads []thread
}

func New(threads int) *Lock {
	l := &Lock{tail: int32(threads), nodes: make([]node, threads+1), threads: make([]thread, threads)}
	for i := range l.threads {
		l.threads[i].mine = int32(i)
	}
	return l
}

func (l *Lock) Lock(me int) {
	t := &l.threads[me]
	atomic.StoreInt32(&l.nodes[t.mine].locked, 1)
	t.ahead = atomic.SwapInt32(&l.tail, t.mine)
	for atomic.LoadInt32(&l.nodes[t.ahead].locked) == 1 {
	}
}

func (l *Lock) Unlock(me int) {
	t := &l.threads[me]
	atomic.StoreInt32(&l.nodes[t.mine].locked, 0)
	t.mine = t.ahead
}
