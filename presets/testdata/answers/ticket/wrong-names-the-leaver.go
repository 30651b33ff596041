// Lacks numbers drawn from a counter: all watch one word, for the name of the thread ahead.

package lock

import "sync/atomic"

type Lock struct {
	last   atomic.Int64 // the name of the latest visit
	left   atomic.Int64 // the name of the latest visit that is over
	visits []int64
}

func New(threads int) *Lock { return &Lock{visits: make([]int64, threads)} }

func (l *Lock) name(me int) int64 { return int64(2*me) + l.visits[me] + 1 }

func (l *Lock) Lock(me int) {
	l.visits[me] ^= 1
	ahead := l.last.Swap(l.name(me))
	for l.left.Load() != ahead {
	}
}

func (l *Lock) Unlock(me int) {
	l.left.Store(l.name(me))
}
