// Keeps the holder in a variable of the package, so two locks disturb each other.

package lock

import (
	"sync"
	"sync/atomic"
)

var (
	owner atomic.Int64
	depth int
)

type Reentrant struct{ mu sync.Mutex }

func (r *Reentrant) Lock(me int64) {
	if owner.Load() != me {
		r.mu.Lock()
		owner.Store(me)
	}
	depth++
}

func (r *Reentrant) Unlock(me int64) {
	depth--
	if depth == 0 {
		owner.Store(0)
		r.mu.Unlock()
	}
}
