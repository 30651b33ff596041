// Clears the holder after the release, and so can wipe out the next holder.

package lock

import (
	"sync"
	"sync/atomic"
)

type Reentrant struct {
	mu    sync.Mutex
	owner atomic.Int64
	depth int
}

func (r *Reentrant) Lock(me int64) {
	if r.owner.Load() != me {
		r.mu.Lock()
		r.owner.Store(me)
	}
	r.depth++
}

func (r *Reentrant) Unlock(me int64) {
	r.depth--
	if r.depth == 0 {
		r.mu.Unlock()
		r.owner.Store(0)
	}
}
