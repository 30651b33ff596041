// Lacks a slot for each waiter: all watch one padded counter, and pause to keep the misses down.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	next    atomic.Uint32
	_       [60]byte
	serving atomic.Uint32
	_       [60]byte
}

func (l *Lock) Lock() int {
	mine := l.next.Add(1) - 1
	for {
		ahead := mine - l.serving.Load()
		if ahead == 0 {
			return int(mine)
		}
		pause(time.Duration(ahead-1) * 350 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(mine int) {
	l.serving.Store(uint32(mine) + 1)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
