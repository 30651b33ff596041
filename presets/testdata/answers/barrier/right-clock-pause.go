// Pauses by the clock between looks.

package lock

import (
	"sync/atomic"
	"time"
)

type Barrier struct {
	threads int32
	left    atomic.Int32
	sense   atomic.Bool
}

func NewBarrier(threads int) *Barrier {
	b := &Barrier{threads: int32(threads)}
	b.left.Store(b.threads)
	return b
}

func (b *Barrier) Wait() {
	mine := !b.sense.Load()
	if b.left.Add(-1) == 0 {
		b.left.Store(b.threads)
		b.sense.Store(mine)
		return
	}
	for b.sense.Load() != mine {
		for start := time.Now(); time.Since(start) < time.Microsecond; {
		}
	}
}
