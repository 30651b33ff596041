package lock

import (
	"sync"
	"sync/atomic"
)

type Reentrant struct {
	mu     sync.Mutex
	holder atomic.Int64 // 0 for nobody
	depth  int
}

func (r *Reentrant) Lock(me int64) {
	if r.holder.Load() != me {
		r.mu.Lock()
		r.holder.Store(me)
	}
	r.depth++
}

func (r *Reentrant) Unlock(me int64) {
	r.depth--
	if r.depth == 0 {
		r.holder.Store(0)
		r.mu.Unlock()
	}
}
