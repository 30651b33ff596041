// Backs off in a counted loop, whose cap is small beside the patience.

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
	for rounds := 16; l.held.Load() || l.held.Swap(true); rounds = min(2*rounds, 512) {
		if time.Since(start) >= patience {
			return false
		}
		for i := 0; i < rounds; i++ {
		}
	}
	return true
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
