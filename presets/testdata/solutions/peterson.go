package lock

import "sync/atomic"

const MaxThreads = 2

type Lock struct {
	wants  [2]atomic.Bool
	victim atomic.Int32
}

func (l *Lock) Lock(me int) {
	l.wants[me].Store(true)
	l.victim.Store(int32(me))
	for l.wants[1-me].Load() && l.victim.Load() == int32(me) {
	}
}

func (l *Lock) Unlock(me int) {
	l.wants[me].Store(false)
}
