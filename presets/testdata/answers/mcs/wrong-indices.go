// Lacks a queue without an array: the nodes lie in a slice, with one for each thread.

package lock

import "sync/atomic"

type node struct {
	waiting atomic.Bool
	next    atomic.Int32
	_       [56]byte
}

type Lock struct {
	tail  atomic.Int32
	_     [60]byte
	nodes []node
}

func New(threads int) *Lock { return &Lock{nodes: make([]node, threads)} }

func (l *Lock) Lock(me int) {
	mine := &l.nodes[me]
	mine.next.Store(0)
	if ahead := l.tail.Swap(int32(me + 1)); ahead != 0 {
		mine.waiting.Store(true)
		l.nodes[ahead-1].next.Store(int32(me + 1))
		for mine.waiting.Load() {
		}
	}
}

func (l *Lock) Unlock(me int) {
	mine := &l.nodes[me]
	if mine.next.Load() == 0 && l.tail.CompareAndSwap(int32(me+1), 0) {
		return
	}
	for mine.next.Load() == 0 {
	}
	l.nodes[mine.next.Load()-1].waiting.Store(false)
}
