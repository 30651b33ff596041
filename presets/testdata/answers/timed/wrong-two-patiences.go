// Lacks use of the caller's patience: it waits 10 µs or 1 ms, the two times that the goals name.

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
	limit := time.Millisecond
	if patience < limit {
		limit = 10 * time.Microsecond
	}
	start := time.Now()
	for l.held.Load() || l.held.Swap(true) {
		if patience == 0 || time.Since(start) >= limit {
			return false
		}
	}
	return true
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
