// The old atomic functions, a yield between looks, and a load and a store to release.

package lock

import (
	"runtime"
	"sync/atomic"
)

type Lock struct {
	next, serving uint64
}

func (l *Lock) Lock() {
	mine := atomic.AddUint64(&l.next, 1) - 1
	for atomic.LoadUint64(&l.serving) < mine {
		runtime.Gosched()
	}
}

func (l *Lock) Unlock() {
	atomic.StoreUint64(&l.serving, atomic.LoadUint64(&l.serving)+1)
}
