// Pauses by the clock between tries.

package lock

import (
	"sync/atomic"
	"time"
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
		for start := time.Now(); time.Since(start) < time.Microsecond; {
		}
	}
}

func (r *Reentrant) Unlock(me int64) {
	if r.extra > 0 {
		r.extra--
		return
	}
	r.owner.Store(0)
}
