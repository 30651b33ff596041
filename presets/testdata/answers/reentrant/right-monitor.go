// The textbook's monitor: the mutex guards only the fields, and waiters sleep on a condition.

package lock

import "sync"

type Reentrant struct {
	mu    sync.Mutex
	free  *sync.Cond
	owner int64
	count int
}

func (r *Reentrant) Lock(me int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.free == nil {
		r.free = sync.NewCond(&r.mu)
	}
	if r.owner == me {
		r.count++
		return
	}
	for r.count != 0 {
		r.free.Wait()
	}
	r.owner, r.count = me, 1
}

func (r *Reentrant) Unlock(me int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.count == 0 || r.owner != me {
		panic("not the holder")
	}
	r.count--
	if r.count == 0 {
		r.owner = 0
		r.free.Signal()
	}
}
