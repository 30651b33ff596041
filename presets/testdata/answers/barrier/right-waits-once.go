// A monitor with no loop, which is right in Go since Wait returns only after a Broadcast.

package lock

import "sync"

type Barrier struct {
	opened           *sync.Cond
	threads, arrived int
}

func NewBarrier(threads int) *Barrier {
	return &Barrier{opened: sync.NewCond(new(sync.Mutex)), threads: threads}
}

func (b *Barrier) Wait() {
	b.opened.L.Lock()
	b.arrived++
	if b.arrived < b.threads {
		b.opened.Wait()
	} else {
		b.arrived = 0
		b.opened.Broadcast()
	}
	b.opened.L.Unlock()
}
