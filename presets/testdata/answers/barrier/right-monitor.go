// A mutex, a condition and a count of generations.

package lock

import "sync"

type Barrier struct {
	mu                           sync.Mutex
	opened                       *sync.Cond
	threads, arrived, generation int
}

func NewBarrier(threads int) *Barrier {
	b := &Barrier{threads: threads}
	b.opened = sync.NewCond(&b.mu)
	return b
}

func (b *Barrier) Wait() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.arrived++
	if b.arrived == b.threads {
		b.arrived = 0
		b.generation++
		b.opened.Broadcast()
		return
	}
	for mine := b.generation; mine == b.generation; {
		b.opened.Wait()
	}
}
