// Has a count for each of four phases, and no more.

package lock

import "sync/atomic"

type Barrier struct {
	threads int32
	calls   atomic.Int32
	arrived [4]atomic.Int32
}

func NewBarrier(threads int) *Barrier { return &Barrier{threads: int32(threads)} }

func (b *Barrier) Wait() {
	count := &b.arrived[(b.calls.Add(1)-1)/b.threads%4]
	count.Add(1)
	for count.Load() < b.threads {
	}
}
