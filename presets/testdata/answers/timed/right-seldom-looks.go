// Looks at the clock only after every eighth try.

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
	for {
		for range 8 {
			if !l.held.Load() && !l.held.Swap(true) {
				return true
			}
		}
		if time.Since(start) > patience {
			return false
		}
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
