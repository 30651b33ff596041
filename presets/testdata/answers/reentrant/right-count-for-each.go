// A map holds a count for each thread, and there is no holder's number.

package lock

import "sync"

type Reentrant struct {
	mu, table sync.Mutex
	depth     map[int64]int
}

func (r *Reentrant) change(me int64, by int) int {
	r.table.Lock()
	defer r.table.Unlock()
	if r.depth == nil {
		r.depth = map[int64]int{}
	}
	r.depth[me] += by
	return r.depth[me]
}

func (r *Reentrant) Lock(me int64) {
	if r.change(me, 1) == 1 {
		r.mu.Lock()
	}
}

func (r *Reentrant) Unlock(me int64) {
	if r.change(me, -1) == 0 {
		r.mu.Unlock()
	}
}
