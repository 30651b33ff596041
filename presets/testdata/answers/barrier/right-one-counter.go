// One count that only grows: a thread waits for the next multiple of the number of threads.

package lock

import "sync/atomic"

type Barrier struct {
	threads int64
	arrived atomic.Int64
}

func NewBarrier(threads int) *Barrier { return &Barrier{threads: int64(threads)} }

func (b *Barrier) Wait() {
	goal := (b.arrived.Add(1) + b.threads - 1) / b.threads * b.threads
	for b.arrived.Load() < goal {
	}
}
