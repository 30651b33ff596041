// An integer, the old atomic functions, and a slow path that yields between reads.

package lock

import (
	"runtime"
	"sync/atomic"
)

type Lock struct {
	state int32
}

func (l *Lock) Lock() {
	if !atomic.CompareAndSwapInt32(&l.state, 0, 1) {
		l.lockSlow()
	}
}

func (l *Lock) lockSlow() {
	for {
		if atomic.LoadInt32(&l.state) == 0 && atomic.SwapInt32(&l.state, 1) == 0 {
			return
		}
		runtime.Gosched()
	}
}

func (l *Lock) Unlock() {
	atomic.StoreInt32(&l.state, 0)
}
