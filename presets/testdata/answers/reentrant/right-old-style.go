// Old-style atomic functions, an atomic count, and -1 for nobody.

package lock

import (
	"sync"
	"sync/atomic"
)

type Reentrant struct {
	mu    sync.Mutex
	owner int64
	depth int32
}

func (r *Reentrant) Lock(me int64) {
	if atomic.LoadInt64(&r.owner) != me {
		r.mu.Lock()
		atomic.StoreInt64(&r.owner, me)
	}
	atomic.AddInt32(&r.depth, 1)
}

func (r *Reentrant) Unlock(me int64) {
	if atomic.AddInt32(&r.depth, -1) == 0 {
		atomic.StoreInt64(&r.owner, -1)
		r.mu.Unlock()
	}
}
