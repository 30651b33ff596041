// Lacks exclusion by loads and stores: it sets the flags and the victim, but a ticket decides.

package lock

import "sync/atomic"

const MaxThreads = 2

type Lock struct {
	wants         [2]atomic.Bool
	victim        atomic.Int32
	next, serving atomic.Uint32
}

func (l *Lock) Lock(me int) {
	l.wants[me].Store(true)
	l.victim.Store(int32(me))
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
}

func (l *Lock) Unlock(me int) {
	l.wants[me].Store(false)
	l.serving.Store(l.serving.Load() + 1)
}
