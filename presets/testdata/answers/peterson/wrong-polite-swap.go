// Lacks exclusion by loads and stores: a swap decides, and the flags only make it take turns.

package lock

import "sync/atomic"

const MaxThreads = 2

type Lock struct {
	wants  [2]atomic.Bool
	victim atomic.Int32
	held   atomic.Bool
}

func (l *Lock) Lock(me int) {
	l.wants[me].Store(true)
	for l.wants[1-me].Load() && l.victim.Load() == int32(me) {
	}
	for l.held.Swap(true) {
	}
}

func (l *Lock) Unlock(me int) {
	l.victim.Store(int32(me))
	l.wants[me].Store(false)
	l.held.Store(false)
}
