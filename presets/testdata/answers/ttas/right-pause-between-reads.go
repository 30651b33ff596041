// Pauses briefly between reads, and its flag says free where others say held.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	free atomic.Bool
}

func New() *Lock {
	l := &Lock{}
	l.free.Store(true)
	return l
}

func (l *Lock) Lock() {
	for {
		for !l.free.Load() {
			pause(100 * time.Nanosecond)
		}
		if l.free.Swap(false) {
			return
		}
	}
}

func (l *Lock) Unlock() {
	l.free.Store(true)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
