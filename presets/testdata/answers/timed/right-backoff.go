// Backs off between tries, and never for longer than the patience that is left.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Load() || l.held.Swap(true) {
	}
}

func (l *Lock) TryLockFor(patience time.Duration) bool {
	start := time.Now()
	for delay := 100 * time.Nanosecond; ; delay = min(2*delay, 2*time.Microsecond) {
		if !l.held.Load() && !l.held.Swap(true) {
			return true
		}
		left := patience - time.Since(start)
		if left <= 0 {
			return false
		}
		pause(min(delay, left))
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
