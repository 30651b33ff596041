package lock

import "sync/atomic"

type Barrier struct {
	threads int32
	arrived atomic.Int32
	phase   atomic.Int32
}

func NewBarrier(threads int) *Barrier {
	return &Barrier{threads: int32(threads)}
}

func (b *Barrier) Wait() {
	phase := b.phase.Load()
	if b.arrived.Add(1) == b.threads {
		b.arrived.Store(0)
		b.phase.Add(1)
	}
	for b.phase.Load() == phase {
	}
}
