// Looks at the victim before the flag, and yields between looks.

package lock

import (
	"runtime"
	"sync/atomic"
)

const MaxThreads = 2

type Lock struct {
	wants  [2]atomic.Bool
	victim atomic.Int32
}

func (l *Lock) mayEnter(me int) bool {
	return l.victim.Load() != int32(me) || !l.wants[1-me].Load()
}

func (l *Lock) Lock(me int) {
	l.wants[me].Store(true)
	l.victim.Store(int32(me))
	for !l.mayEnter(me) {
		runtime.Gosched()
	}
}

func (l *Lock) Unlock(me int) {
	l.wants[me].Store(false)
}
