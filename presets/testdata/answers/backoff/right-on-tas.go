// Doubles a delay that is not random, on a lock that never reads.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for delay := 4 * time.Microsecond; l.held.Swap(true); delay = min(2*delay, 32*time.Microsecond) {
		pause(delay)
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
