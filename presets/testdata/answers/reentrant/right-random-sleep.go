// Sleeps for a random time between tries.

package lock

import (
	"math/rand/v2"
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
		time.Sleep(rand.N(time.Millisecond))
	}
}

func (r *Reentrant) Unlock(me int64) {
	if r.extra > 0 {
		r.extra--
		return
	}
	r.owner.Store(0)
}
