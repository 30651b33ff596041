// Has a flag in place of a count, so it nests only two deep.

package lock

import (
	"sync"
	"sync/atomic"
)

type Reentrant struct {
	mu     sync.Mutex
	owner  atomic.Int64
	nested bool
}

func (r *Reentrant) Lock(me int64) {
	if r.owner.Load() == me {
		r.nested = true
		return
	}
	r.mu.Lock()
	r.owner.Store(me)
}

func (r *Reentrant) Unlock(me int64) {
	if r.nested {
		r.nested = false
		return
	}
	r.owner.Store(0)
	r.mu.Unlock()
}
