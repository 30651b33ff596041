// Lacks a mended CLH: it is an array lock, whose slots are called nodes.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
	_      [124]byte
}

type Lock struct {
	tail  atomic.Uint64
	_     [120]byte
	nodes []node
}

func New(threads int) *Lock {
	l := &Lock{nodes: make([]node, threads)}
	for i := 1; i < threads; i++ {
		l.nodes[i].locked.Store(true)
	}
	return l
}

func (l *Lock) Lock() int {
	mine := int((l.tail.Add(1) - 1) % uint64(len(l.nodes)))
	for l.nodes[mine].locked.Load() {
	}
	return mine
}

func (l *Lock) Unlock(mine int) {
	l.nodes[mine].locked.Store(true)
	l.nodes[(mine+1)%len(l.nodes)].locked.Store(false)
}
