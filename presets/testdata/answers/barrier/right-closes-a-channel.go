// Each phase has a channel, which the last thread closes.

package lock

import "sync"

type Barrier struct {
	mu               sync.Mutex
	threads, arrived int
	gate             chan struct{}
}

func NewBarrier(threads int) *Barrier {
	return &Barrier{threads: threads, gate: make(chan struct{})}
}

func (b *Barrier) Wait() {
	b.mu.Lock()
	gate := b.gate
	b.arrived++
	if b.arrived == b.threads {
		b.arrived, b.gate = 0, make(chan struct{})
		close(gate)
	}
	b.mu.Unlock()
	<-gate
}
