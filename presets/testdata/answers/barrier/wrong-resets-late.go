// Moves the phase on before it resets the count, which can wipe out an arrival.

package lock

import "sync/atomic"

type Barrier struct {
	threads        int32
	arrived, phase atomic.Int32
}

func NewBarrier(threads int) *Barrier { return &Barrier{threads: int32(threads)} }

func (b *Barrier) Wait() {
	phase := b.phase.Load()
	if b.arrived.Add(1) == b.threads {
		b.phase.Add(1)
		b.arrived.Store(0)
	}
	for b.phase.Load() == phase {
	}
}
