// Wakes one sleeper, which is enough only for two threads.

package lock

import "sync"

type Barrier struct {
	opened                       *sync.Cond
	threads, arrived, generation int
}

func NewBarrier(threads int) *Barrier {
	return &Barrier{opened: sync.NewCond(new(sync.Mutex)), threads: threads}
}

func (b *Barrier) Wait() {
	b.opened.L.Lock()
	defer b.opened.L.Unlock()
	mine := b.generation
	b.arrived++
	if b.arrived == b.threads {
		b.arrived = 0
		b.generation++
		b.opened.Signal()
	}
	for mine == b.generation {
		b.opened.Wait()
	}
}
