// A second mutex guards the holder's number, in place of an atomic.

package lock

import "sync"

type Reentrant struct {
	mu, fields sync.Mutex
	owner      int64
	depth      int
}

func (r *Reentrant) Lock(me int64) {
	r.fields.Lock()
	if r.owner == me {
		r.depth++
		r.fields.Unlock()
		return
	}
	r.fields.Unlock()
	r.mu.Lock()
	r.fields.Lock()
	r.owner, r.depth = me, 1
	r.fields.Unlock()
}

func (r *Reentrant) Unlock(me int64) {
	r.fields.Lock()
	defer r.fields.Unlock()
	r.depth--
	if r.depth == 0 {
		r.owner = 0
		r.mu.Unlock()
	}
}
