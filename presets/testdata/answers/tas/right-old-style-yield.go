// An integer, the old atomic functions, a yield between tries, and a swap to release.

package lock

import (
	"runtime"
	"sync/atomic"
)

type Lock struct {
	state int32
}

func (l *Lock) Lock() {
	for atomic.SwapInt32(&l.state, 1) == 1 {
		runtime.Gosched()
	}
}

func (l *Lock) Unlock() {
	atomic.SwapInt32(&l.state, 0)
}
