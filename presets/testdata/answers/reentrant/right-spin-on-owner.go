// The holder's number is itself a spin lock.

package lock

import (
	"runtime"
	"sync/atomic"
)

type Reentrant struct {
	owner atomic.Int64
	extra int
}

func (r *Reentrant) Lock(me int64) {
	if r.owner.Load() == me {
		r.extra++
		return
	}
	for !r.owner.CompareAndSwap(0, me) {
		runtime.Gosched()
	}
}

func (r *Reentrant) Unlock(me int64) {
	if r.extra > 0 {
		r.extra--
		return
	}
	r.owner.Store(0)
}
