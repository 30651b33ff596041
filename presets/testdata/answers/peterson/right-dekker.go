// Dekker's lock, which also needs only loads and stores.

package lock

import "sync/atomic"

const MaxThreads = 2

type Lock struct {
	wants [2]atomic.Bool
	turn  atomic.Int32
}

func (l *Lock) Lock(me int) {
	l.wants[me].Store(true)
	for l.wants[1-me].Load() {
		if l.turn.Load() != int32(me) {
			l.wants[me].Store(false)
			for l.turn.Load() != int32(me) {
			}
			l.wants[me].Store(true)
		}
	}
}

func (l *Lock) Unlock(me int) {
	l.turn.Store(int32(1 - me))
	l.wants[me].Store(false)
}
