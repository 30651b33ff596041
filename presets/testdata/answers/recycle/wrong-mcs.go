// Lacks a mended CLH: it is MCS, whose waiters watch their own nodes.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
	next   atomic.Pointer[node]
	_      [112]byte
}

type Lock struct {
	tail  atomic.Pointer[node]
	_     [120]byte
	nodes []node
}

func New(threads int) *Lock { return &Lock{nodes: make([]node, threads)} }

func (l *Lock) Lock(me int) {
	mine := &l.nodes[me]
	mine.next.Store(nil)
	mine.locked.Store(true)
	if ahead := l.tail.Swap(mine); ahead != nil {
		ahead.next.Store(mine)
		for mine.locked.Load() {
		}
	}
}

func (l *Lock) Unlock(me int) {
	mine := &l.nodes[me]
	if mine.next.Load() == nil && l.tail.CompareAndSwap(mine, nil) {
		return
	}
	for mine.next.Load() == nil {
	}
	mine.next.Load().locked.Store(false)
}
